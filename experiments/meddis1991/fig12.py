"""Fig. 12: the slopes of Figs. 10 and 11.

Six partials; the change of pitch over the shift, within a quarter spacing of each harmonic case.
Open symbols are from spikes.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import BLUE, MARKERS, RED, Claim, Control, Outcome, judge, listed
from . import series
from .summaries import SOURCES, exact, from_spikes

SPACINGS_HZ = [100, 400]


def measure(seed: int) -> xr.Dataset:
    slopes = [series.slopes(series.pitches(hz, 6, seed), hz) for hz in SPACINGS_HZ]
    flat = [series.slopes(series.pitches_without("ear filter", hz), hz) for hz in SPACINGS_HZ]
    return xr.Dataset(
        {"slope": xr.concat(slopes, "spacing_hz"), "flat_ear_slope": xr.concat(flat, "spacing_hz")},
        {"spacing_hz": SPACINGS_HZ},
    )


def _converge(slopes: xr.DataArray) -> Outcome:
    ratio = (slopes.sel(spacing_hz=400) / slopes.sel(spacing_hz=100)).values
    value = f"{listed(ratio, 2)} times as steep"
    return Outcome(value, [ratio[0] > 1.1, abs(ratio[-1] - 1) < 0.1], partly=ratio[0] > 1)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "400 Hz starts over 10 % steeper than 100 Hz, and ends within 10 %",
        "Its slopes begin higher, and the two become alike.",
        _converge,
        exact(data["slope"]),
        Control("Without the outer and middle ear", data["flat_ear_slope"]),
        variants=from_spikes(data["slope"]),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5, 4.2)
    ax = figure.subplots()
    for hz, color, marker in zip(SPACINGS_HZ, (BLUE, RED), MARKERS, strict=False):
        exact, spikes = (data["slope"].sel(spacing_hz=hz, source=x) for x in SOURCES)
        ax.plot(series.WHOLE, exact, marker=marker, color=color, label=f"{hz} Hz apart")
        ax.plot(series.WHOLE, spikes, marker, color=color, markerfacecolor="none", markersize=7)
    ax.set(xlabel="Lowest harmonic", ylabel="Slope (Hz/Hz)", ylim=(0, None))
    ax.legend()
    return figure
