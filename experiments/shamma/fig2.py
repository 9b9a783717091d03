"""Fig. 2: residue pitch as stripes.

Harmonics 10 and up, to 7.7 kHz, in the channels above 1.4 kHz. The pictures are for 70 Hz: in
cosine phase (the paper's A), in random phase (its B), and in cosine phase with our added latency
of 10 ms an octave. The matrices run from -1 (orange) to 1 (purple).
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge, listed

F0S_HZ = [50, 70, 100, 140, 200]
CASES = {
    "cosine": ("cosine", 0),
    "random": ("random", 0),
    "cosine, added latency": ("cosine", 0.01),
    "random, added latency": ("random", 0.01),
}


def unresolved(f0_hz: float, phase: str, seed: int) -> st.Sound:
    ranks = range(10, int(7700 / f0_hz) + 1)
    return st.harmonic_complex(f0_hz, ranks, phase=phase, duration_s=0.5, rate_hz=32_000, seed=seed)


def measure(seed: int) -> xr.Dataset:
    def case(phase: str, latency_s: float) -> xr.Dataset:
        each = [
            st.residue(unresolved(hz, phase, seed), latency_s_per_octave=latency_s) for hz in F0S_HZ
        ]
        shown = each[F0S_HZ.index(70)].sel(time_s=slice(0.2, 0.24))
        data = xr.concat([x[["diagonals", "stripe"]] for x in each], "f0_hz")
        return data.assign(shown[["pulses", "correlation"]])

    data = xr.concat([case(*each) for each in CASES.values()], "case", combine_attrs="drop")
    return data.assign_coords(case=list(CASES), f0_hz=F0S_HZ)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    cosine, random = data["diagonals"].sel(f0_hz=70, apart=12)[:2].values
    yield judge(
        "Channels half an octave apart correlate above 0.6 in cosine phase, under 0.2 in random",
        "Such sounds synchronise the channels, and random phases destroy that.",
        f"{cosine:.2f} and {random:.2f}",
        [cosine > 0.6, random < 0.2],
    )
    published, _, added, added_random = data["stripe"].values
    yield judge(
        "With the filters' own latencies there is a stripe for each fundamental",
        "Stripes run parallel to the diagonal.",
        f"for {np.isfinite(published).sum()} of {len(F0S_HZ)}",
        np.isfinite(published),
        why="A stripe needs two channels whose latencies differ by a period. Among unresolved "
        "channels they never differ that much, so there is one broad band.",
    )
    yield judge(
        "With our added latency there is, and random phases remove it",
        "Random phases destroy the stripe.",
        f"cosine: {listed(added, 1)} channels; random: for {np.isfinite(added_random).sum()} of 5",
        [*np.isfinite(added), *np.isnan(added_random)],
        partly=np.isfinite(added),
        why="A random-phase complex still has a periodic envelope, which chance can line up.",
    )
    power = np.polyfit(np.log(1 / np.array(F0S_HZ)), np.log(added), 1)[0]
    yield judge(
        "The stripe's distance goes as the period to the power -1 (added latency)",
        "It is inversely proportional to the period.",
        f"to the power {power:+.2f}",
        abs(power + 1) < 0.1,
        why="It is directly proportional: a longer period takes more channels to make up.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(6.0, 6.0)
    axes = figure.subplots(3, 2, width_ratios=[1.7, 1])
    for (left, right), name in zip(axes, CASES, strict=False):
        one = data.sel(case=name)
        pulses = one["pulses"].rolling(time_s=16, min_periods=1).max()
        plot.correlogram(pulses / pulses.max("time_s"), left).set_title(name.capitalize())
        plot.matrix(one["correlation"], right, cmap="PuOr", vmin=-1, vmax=1).set_title("Its matrix")
    plot.letter(axes.ravel())
    return figure
