"""Fig. 6: the pitch of shifted partials.

Six partials 100 Hz apart (the number is our choice); the highest mode between 80 and 120 Hz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import GREY, Claim, judge, listed
from .functions import best, near_spacing

LOWEST = np.round(np.arange(1, 10.01, 0.05), 2)


def measure(seed: int) -> xr.Dataset:
    return xr.Dataset(
        {"pitch_hz": ("lowest", [best(near_spacing(100, x)) for x in LOWEST])}, {"lowest": LOWEST}
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    harmonic = data["pitch_hz"].sel(lowest=np.arange(1, 11))
    yield judge(
        "Harmonic partials give 100 Hz, within 1 Hz",
        "There the pitch is unambiguous and near 100 Hz.",
        listed(harmonic, 1, "Hz"),
        abs(harmonic - 100) <= 1,
        partly=abs(harmonic[:6] - 100) <= 1,
        why="For high harmonics, a neighbouring mode is higher than the one at 100 Hz.",
    )
    jumps = (LOWEST[1:] - 0.025)[np.diff(data["pitch_hz"]) < -4][:6]
    yield judge(
        "The pitch jumps down within 0.15 of halfway between harmonics",
        "It jumps at 1.5, 2.5 and so on.",
        f"at {listed(jumps, 2)}",
        [len(jumps) == 6, *(abs(jumps % 1 - 0.5) <= 0.15)],
        partly=np.array_equal(jumps.astype(int), np.arange(1, 7)),
        why="There is one jump in each gap, but it comes ever later.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4, 5.0)
    ax = figure.subplots()
    ax.axhline(100, color=GREY, linewidth=0.5)
    ax.plot(LOWEST, data["pitch_hz"], "o", markersize=2)
    ax.set(xlabel="Lowest partial / spacing", ylabel="Pitch (Hz)")
    return figure
