"""Fig. 2: residue pitch as stripes.

Harmonics 10 and up, to 7.7 kHz, in the channels above 1.4 kHz. The pictures are for 70 Hz: in
cosine phase (the paper's A), in random phase (its B), and in cosine phase with our added latency
of 10 ms an octave.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, either, judge
from .findings import ADDED_LATENCY, STRIPES, has_stripes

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


def _synchronised(correlation: xr.DataArray) -> Outcome:
    return Outcome(f"r = {correlation.item():.2f}", correlation > 0.6)


def _has_no_stripe(stripe: xr.DataArray) -> Outcome:
    return Outcome(has_stripes(stripe).value, stripe.isnull())


def _inverse(stripe: xr.DataArray) -> Outcome:
    power = np.polyfit(np.log(1 / np.array(F0S_HZ)), np.log(stripe), 1)[0]
    return Outcome(f"to the power {power:+.2f}", abs(power + 1) < 0.1)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    cosine, random = data["diagonals"].sel(f0_hz=70, apart=12)[:2]
    yield judge(
        "In cosine phase, channels half an octave apart correlate above 0.6",
        "Unresolved harmonics synchronise the channels, and random phases destroy that.",
        _synchronised,
        cosine,
        Control("In random phase", random),
        headline=True,
    )
    published, _, added, added_random = data["stripe"]
    claim = "There is a stripe for each fundamental from 50 to 200 Hz"
    yield either(
        judge(
            claim,
            STRIPES,
            has_stripes,
            published,
            why="A stripe needs two channels whose latencies differ by a period. Among unresolved "
            "channels they never differ that much, so there is one broad band.",
            headline=True,
        ),
        judge(
            claim,
            STRIPES,
            has_stripes,
            added,
            Control("In random phase", added_random),
            departure=ADDED_LATENCY,
        ),
    )
    yield judge(
        "In random phase there is none",
        "Random phases destroy the stripe.",
        _has_no_stripe,
        added_random,
        Control("In cosine phase", added),
        departure=ADDED_LATENCY,
        why="A random-phase complex still has a periodic envelope, which chance can line up.",
    )
    yield judge(
        "With our added latency, its distance goes as the period to the power -1",
        "It is inversely proportional to the period.",
        _inverse,
        added,
        departure=ADDED_LATENCY,
        why="It is directly proportional: a longer period takes more channels to make up.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(6.0)
    axes = figure.subplots(3, 2, width_ratios=[1.7, 1])
    for (left, right), name in zip(axes, CASES, strict=False):
        one = data.sel(case=name)
        pulses = one["pulses"].rolling(time_s=16, min_periods=1).max()
        plot.correlogram(pulses / pulses.max("time_s"), left).set_title(name.capitalize())
        plot.matrix(one["correlation"], right, cmap="PuOr", vmin=-1, vmax=1).set_title("Its matrix")
    scale = axes[0, 1].collections[0]
    figure.colorbar(scale, ax=axes[:, 1], label="Correlation", ticks=[-1, 0, 1], shrink=0.4)
    plot.letter(axes.ravel())
    return figure
