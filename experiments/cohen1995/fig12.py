"""Fig. 12: octave drops.

Four partials 200 Hz apart; the highest mode between 75 and 300 Hz (our choice).
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import GREY, Claim, judge, listed
from .functions import best, function, sines, top

LOWEST = np.round(np.arange(1, 8.01, 0.1), 1)
HALVES = [1.5, 2.5, 3.5, 4.5, 5.5]


def measure(seed: int) -> xr.Dataset:
    functions = [function(sines(200 * (x + np.arange(4))), 50, 300) for x in LOWEST]
    return xr.Dataset(
        {
            "pitch_hz": ("lowest", [best(x, 75) for x in functions]),
            "free_pitch_hz": ("lowest", list(map(best, functions))),
            "lower_octave": ("lowest", [top(x, 97, 103) / top(x, 160, 250) for x in functions]),
        },
        {"lowest": LOWEST},
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    halves = data.sel(lowest=HALVES)
    yield judge(
        "Halfway between low harmonics the pitch drops to 100 Hz, within 2 %",
        "With no window on the search, the model drops an octave there.",
        f"{listed(halves['pitch_hz'][:2], 0, 'Hz')} at 1.5 and 2.5; searching down to 50 Hz, "
        f"{listed(halves['free_pitch_hz'][:2], 0, 'Hz')}",
        abs(halves["free_pitch_hz"][:2] - 100) < 2,
        partly=abs(halves["pitch_hz"][:2] - 100) < 2,
        why="It needs a floor on the search, or a pitch at the bottom of the range can win.",
    )
    yield judge(
        "The lower octave weakens as the partials rise",
        "The drop becomes less likely.",
        f"{listed(halves['lower_octave'], 2)} of the strength near 200 Hz",
        np.diff(halves["lower_octave"]) < 0,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4, 5.0)
    ax = figure.subplots()
    ax.hlines([100, 200], LOWEST[0], LOWEST[-1], color=GREY, linewidth=0.5)
    ax.plot(LOWEST, data["pitch_hz"], "o", markersize=2.5)
    ax.set(xlabel="Lowest partial / spacing", ylabel="Pitch (Hz)")
    return figure
