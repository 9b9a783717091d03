"""Fig. 12: octave drops.

Four partials 200 Hz apart; the highest mode between 75 and 300 Hz (our choice).
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import GREY, Claim, Control, Outcome, either, judge, listed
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


def _drops(pitch_hz: xr.DataArray) -> Outcome:
    return Outcome(listed(pitch_hz, 0, "Hz"), abs(pitch_hz - 100) < 2)


def _weakens(strength: xr.DataArray) -> Outcome:
    value = f"{listed(strength, 2)} of the strength near 200 Hz"
    return Outcome(value, [np.diff(strength) < 0, strength[-1] < 0.75 * strength[0]])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    halves = data.sel(lowest=HALVES)
    whole = data.sel(lowest=np.floor(HALVES))
    harmonic = "With harmonic partials"
    statement = (
        "At 1.5 and 2.5 the pitch drops to 100 Hz, within 2 %",
        "With no window on the search, the model drops an octave halfway between harmonics.",
    )
    yield either(
        judge(
            *statement,
            _drops,
            halves["free_pitch_hz"][:2],
            Control(harmonic, whole["free_pitch_hz"][:2]),
            why="A pitch at the bottom of the range, 50 Hz, can win.",
        ),
        judge(
            *statement,
            _drops,
            halves["pitch_hz"][:2],
            Control(harmonic, whole["pitch_hz"][:2]),
            departure="a floor of 75 Hz on the search",
        ),
    )
    yield judge(
        "The lower octave weakens at each step from 1.5 to 5.5, by a quarter in all",
        "The drop becomes less likely.",
        _weakens,
        halves["lower_octave"],
        Control(harmonic, whole["lower_octave"]),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4, 5.0)
    ax = figure.subplots()
    ax.hlines([100, 200], LOWEST[0], LOWEST[-1], color=GREY, linewidth=0.5)
    ax.plot(LOWEST, data["pitch_hz"], "o", markersize=2.5)
    ax.set(xlabel="Lowest partial / spacing", ylabel="Pitch (Hz)")
    return figure
