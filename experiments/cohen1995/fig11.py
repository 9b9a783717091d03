"""Fig. 11: the dominance region.

Twelve cosines, of which the lowest m are 10 % flat and the rest 10 % sharp (Eq. 13); partials above
8 kHz are left out. The ratio is that of the strengths within 0.03 of 0.9 and 1.1 times the
fundamental. We also tried sounds of 100 ms.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import MARKERS, Claim, Control, Outcome, judge, listed
from .functions import MODEL, function, sines

F0S_HZ = [100, 200, 400, 800, 1400]
LOWERED = [1, 2, 3, 4, 5]
DURATIONS_MS = [25, 100]


def measure(seed: int) -> xr.Dataset:
    def relative(f0_hz: float, lowered: int, ms: float, model: st.Spinet = MODEL) -> xr.DataArray:
        ranks = np.arange(1, 13)
        hz = f0_hz * ranks * np.where(ranks <= lowered, 0.9, 1.1)
        strength = function(
            sines(hz, phase="cosine", duration_s=ms / 1e3), 0.8 * f0_hz, 1.2 * f0_hz, model
        )
        return strength.assign_coords(pitch_hz=np.geomspace(0.8, 1.2, len(strength)))

    nested = [[[relative(hz, m, ms) for m in LOWERED] for hz in F0S_HZ] for ms in DURATIONS_MS]
    strength = xr.combine_nested(nested, ["duration_ms", "f0_hz", "lowered"])
    coords = {"duration_ms": DURATIONS_MS, "f0_hz": F0S_HZ, "lowered": LOWERED}
    rising = st.Spinet(bandpass_peak_hz=1e6)
    unfiltered = [[relative(hz, m, 25, rising) for m in LOWERED] for hz in F0S_HZ]
    data = xr.Dataset(
        {"strength": strength, "unfiltered": xr.combine_nested(unfiltered, ["f0_hz", "lowered"])},
        coords,
    )
    return data.rename(pitch_hz="ratio")


def _flat_over_sharp(strength: xr.DataArray) -> xr.DataArray:
    flat, sharp = (strength.sel(ratio=slice(x - 0.03, x + 0.03)).max("ratio") for x in (0.9, 1.1))
    return flat / sharp.clip(1e-9)


def _comes_near_late(strength: xr.DataArray) -> Outcome:
    ratio = _flat_over_sharp(strength).values
    not_early = ratio[:3] < 0.8
    return Outcome(f"ratios {listed(ratio, 2)}", [not_early, ratio[-1] >= 0.8], partly=not_early)


def _wins_sooner(strength: xr.DataArray) -> Outcome:
    wins = _flat_over_sharp(strength.sel(f0_hz=F0S_HZ[1:])) > 1
    first = strength["lowered"].where(wins).min("lowered").values
    value = f"first at m = {listed(first, 0)} for 200, 400, 800, 1400 Hz"
    return Outcome(value, [np.diff(first) <= 0, first[-1] <= 2, first[0] > first[-1]])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    short, long = (data["strength"].sel(duration_ms=ms) for ms in DURATIONS_MS)
    yield judge(
        "At 100 Hz the flat peak reaches 80 % of the sharp one only at m = 4 or 5",
        "It does not come near until m passes 4.",
        _comes_near_late,
        short.sel(f0_hz=100),
        variants={"With 100 ms": long.sel(f0_hz=100)},
        why="In 25 ms the low harmonics are not yet resolved, so the flat peak never comes near.",
    )
    yield judge(
        "The flat peak wins sooner for higher fundamentals, and by m = 2 at 1400 Hz",
        "At higher fundamentals, the band-pass moves dominance towards the lowest harmonic.",
        _wins_sooner,
        short,
        Control("Without the band-pass's fall at high frequencies", data["unfiltered"]),
        headline=True,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    axes = figure.subplots(1, 2)
    for ax, hz in zip(axes, (100, 1400), strict=True):
        for m, marker in zip(LOWERED, MARKERS, strict=False):
            strength = data["strength"].sel(duration_ms=25, f0_hz=hz, lowered=m)
            ax.plot(
                hz * data["ratio"], strength, marker=marker, markevery=(8 * m, 45), label=f"m = {m}"
            )
        ax.set(title=f"Fundamental {hz} Hz", xlabel="Pitch (Hz)", ylabel="Strength P")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    plot.letter(axes)
    return figure
