"""Fig. 11: the dominance region.

Twelve cosines, of which the lowest m are 10 % flat and the rest 10 % sharp (Eq. 13); partials above
8 kHz are left out. The ratio is that of the strengths within 0.03 of 0.9 and 1.1 times the
fundamental. We also tried sounds of 100 ms.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import MARKERS, Claim, judge, listed
from .functions import function, sines

F0S_HZ = [100, 200, 400, 800, 1400]
LOWERED = [1, 2, 3, 4, 5]
DURATIONS_MS = [25, 100]


def measure(seed: int) -> xr.Dataset:
    def relative(f0_hz: float, lowered: int, ms: float) -> xr.DataArray:
        ranks = np.arange(1, 13)
        hz = f0_hz * ranks * np.where(ranks <= lowered, 0.9, 1.1)
        strength = function(
            sines(hz, phase="cosine", duration_s=ms / 1e3), 0.8 * f0_hz, 1.2 * f0_hz
        )
        return strength.assign_coords(pitch_hz=np.geomspace(0.8, 1.2, len(strength)))

    nested = [[[relative(hz, m, ms) for m in LOWERED] for hz in F0S_HZ] for ms in DURATIONS_MS]
    strength = xr.combine_nested(nested, ["duration_ms", "f0_hz", "lowered"])
    coords = {"duration_ms": DURATIONS_MS, "f0_hz": F0S_HZ, "lowered": LOWERED}
    return xr.Dataset({"strength": strength}, coords).rename(pitch_hz="ratio")


def claims(data: xr.Dataset) -> Iterator[Claim]:
    low, high = (
        data["strength"].sel(ratio=slice(x - 0.03, x + 0.03)).max("ratio") for x in (0.9, 1.1)
    )
    ratio = low / high.clip(1e-9)
    short, long = (ratio.sel(f0_hz=100, duration_ms=ms).values for ms in DURATIONS_MS)
    yield judge(
        "At 100 Hz the flat peak reaches 80 % of the sharp one only at m = 4 or 5",
        "It does not come near until m passes 4.",
        f"ratios {listed(short, 2)}; with 100 ms {listed(long, 2)}",
        [*(short[:3] < 0.8), short[-1] >= 0.8],
        partly=[*(short[:3] < 0.8), long[-1] >= 0.8],
        why="In 25 ms the low harmonics are not yet resolved, so the flat peak never comes near.",
    )
    first = (
        data["lowered"].where(ratio.sel(duration_ms=25) > 1).min("lowered").sel(f0_hz=F0S_HZ[1:])
    )
    yield judge(
        "The flat peak wins sooner for higher fundamentals, and by m = 2 at 1400 Hz",
        "Dominance moves towards the lowest harmonic.",
        f"first at m = {listed(first, 0)} for 200, 400, 800, 1400 Hz",
        [*(np.diff(first) <= 0), first[-1] <= 2, first[0] > first[-1]],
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
