"""Fig. 10: the pitch of six partials 100 Hz apart.

The highest peak between 80 and 125 Hz, as the partials move up in steps of 25 Hz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, judge, listed
from . import series
from .summaries import SOURCES


def measure(seed: int) -> xr.Dataset:
    return xr.Dataset({"pitch_hz": series.pitches(100, 6, seed)})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for source in SOURCES:
        harmonic = data["pitch_hz"].sel(source=source, lowest=np.arange(1, 9))
        yield judge(
            f"The pitch returns to 100 Hz, within 1 Hz, at every harmonic case, from {source}",
            "It swings about 100 Hz, and always returns there.",
            listed(harmonic, 1, "Hz"),
            abs(harmonic - 100) < 1,
            partly=abs(harmonic[:4] - 100) < 1,
        )
    slopes = series.slopes(data["pitch_hz"].sel(source=SOURCES[0]), 100)
    yield judge(
        "The slope falls as the lowest harmonic rises",
        "Each segment is shallower than the last.",
        f"{listed(slopes, 3)} at harmonics {listed(series.WHOLE, 0)}",
        [*(np.diff(slopes) < 0), slopes[-1] > 0],
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5, 5.0)
    series.draw_series(data["pitch_hz"], 100, figure.subplots())
    return figure
