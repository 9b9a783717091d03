"""Fig. 6: the pitch of shifted partials.

Six partials 100 Hz apart, as Grossberg (1996) gives them; the highest mode between 80 and 120 Hz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import GREY, Claim, Control, Outcome, judge, listed
from .functions import best, near_spacing

LOWEST = np.round(np.arange(1, 10.01, 0.05), 2)


def measure(seed: int) -> xr.Dataset:
    return xr.Dataset(
        {"pitch_hz": ("lowest", [best(near_spacing(100, x)) for x in LOWEST])}, {"lowest": LOWEST}
    )


def _at_100(pitch_hz: xr.DataArray) -> Outcome:
    close = abs(pitch_hz - 100) <= 1
    return Outcome(listed(pitch_hz, 1, "Hz"), close, partly=close[:6])


def _jumps_halfway(pitch_hz: xr.DataArray) -> Outcome:
    jumps = (LOWEST[1:] - 0.025)[np.diff(pitch_hz) < -4][:6]
    one_a_gap = np.array_equal(jumps.astype(int), np.arange(1, 7))
    halfway = abs(jumps % 1 - 0.5) <= 0.15
    return Outcome(f"at {listed(jumps, 2)}", [one_a_gap, halfway], partly=one_a_gap)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "Harmonic partials give 100 Hz, within 1 Hz",
        "There the pitch is unambiguous and near 100 Hz.",
        _at_100,
        data["pitch_hz"].sel(lowest=np.arange(1, 11)),
        Control("25 Hz beyond each", data["pitch_hz"].sel(lowest=np.arange(1, 10) + 0.25)),
        why="For high harmonics, a neighbouring mode is higher than the one at 100 Hz.",
    )
    yield judge(
        "The pitch jumps down within 0.15 of halfway between harmonics",
        "Shifted partials move the pitch, which jumps back halfway between harmonics.",
        _jumps_halfway,
        data["pitch_hz"],
        why="There is one jump in each gap, but it comes ever later.",
        headline=True,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4, 5.0)
    ax = figure.subplots()
    ax.axhline(100, color=GREY, linewidth=0.5)
    ax.plot(LOWEST, data["pitch_hz"], "o", markersize=2)
    ax.set(xlabel="Lowest partial / spacing", ylabel="Pitch (Hz)")
    return figure
