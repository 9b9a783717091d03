"""Fig. 10: the pitch of six partials 100 Hz apart.

The highest peak between 80 and 125 Hz, as the partials move up in steps of 25 Hz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed
from . import series
from .findings import SHIFTED
from .summaries import exact, from_spikes


def measure(seed: int) -> xr.Dataset:
    slopes = series.slopes(series.pitches_without("fine structure", 100), 100)
    data = xr.Dataset({"pitch_hz": series.pitches(100, 6, seed)})
    return data.assign(envelope_slope=slopes.rename(lowest="harmonic"))


def _at_100(pitch_hz: xr.DataArray) -> Outcome:
    close = abs(pitch_hz - 100) < 1
    return Outcome(
        f"{float(pitch_hz.min()):.1f} to {float(pitch_hz.max()):.1f} Hz", close, partly=close[:4]
    )


def _ever_shallower(slopes: xr.DataArray) -> Outcome:
    value = f"{listed(slopes, 3)} at harmonics {listed(series.WHOLE, 0)}"
    return Outcome(value, np.diff(slopes) < -0.005)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    whole = np.arange(1, 9)
    harmonic = data["pitch_hz"].sel(lowest=whole)
    yield judge(
        "The pitch returns to 100 Hz, within 1 Hz, at all eight harmonic cases",
        SHIFTED,
        _at_100,
        exact(harmonic),
        Control("25 Hz beyond each", exact(data["pitch_hz"].sel(lowest=whole + 0.25))),
        variants=from_spikes(harmonic),
        identity="These sounds repeat every 10 ms, so any autocorrelation peaks there.",
    )
    yield judge(
        "The slope falls by 0.005 at each step of the lowest harmonic",
        "Each segment is shallower than the last.",
        _ever_shallower,
        series.slopes(exact(data["pitch_hz"]), 100),
        Control("The envelope alone", data["envelope_slope"]),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5, 5.0)
    series.draw_series(data["pitch_hz"], 100, figure.subplots())
    return figure
