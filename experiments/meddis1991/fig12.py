"""Fig. 12: the slopes of Figs. 10 and 11.

Six partials; the change of pitch over the shift, within a quarter spacing of each harmonic case.
Open symbols are from spikes.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import BLUE, MARKERS, RED, Claim, judge, listed
from . import series
from .summaries import SOURCES

SPACINGS_HZ = [100, 400]


def measure(seed: int) -> xr.Dataset:
    slopes = [series.slopes(series.pitches(hz, 6, seed), hz) for hz in SPACINGS_HZ]
    return xr.Dataset({"slope": xr.concat(slopes, "spacing_hz")}, {"spacing_hz": SPACINGS_HZ})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for source in SOURCES:
        low, high = (data["slope"].sel(source=source, spacing_hz=hz) for hz in SPACINGS_HZ)
        yield judge(
            f"400 Hz starts over 10 % steeper and ends within 10 %, from {source}",
            "Its slopes begin higher, and the two become alike.",
            f"100 Hz: {listed(low, 3)}; 400 Hz: {listed(high, 3)}",
            [high[0] > 1.1 * low[0], abs(high[-1] / low[-1] - 1) < 0.1],
            partly=high[0] > low[0],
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
