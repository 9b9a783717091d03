"""Fig. 2: the outer and middle ear.

The filter of footnote 1 as printed, and ours, which is designed for any sample rate.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, ORANGE, Claim, Outcome, judge, listed
from .summaries import RATE_HZ


def _response(back: np.ndarray, ear_filter: bool) -> np.ndarray:
    """Return the frequency response of one very broad channel, from its response to a click."""
    cochlea = st.Cochlea(2000, bandwidth_hz=8000, ear_filter=ear_filter)
    ringing = cochlea.motion(st.Sound(np.eye(1, 400)[0], RATE_HZ)).values[0]
    return np.polyval(ringing[::-1], back)


def measure(seed: int) -> xr.Dataset:
    hz = np.geomspace(50, 9500, 200)
    back = np.exp(-2j * np.pi * hz / RATE_HZ)
    printed = 0.8878 * (1 - back**2) / (1 + 0.2243 * back - 0.7757 * back**2)
    ours = _response(back, ear_filter=True) / _response(back, ear_filter=False)
    gains = {"printed_db": printed, "ours_db": ours}
    return xr.Dataset({k: ("hz", 20 * np.log10(abs(x))) for k, x in gains.items()}, {"hz": hz})


def _falls_at_both_ends(gain_db: xr.DataArray) -> Outcome:
    ends = gain_db[[0, -1]] - gain_db.max()
    return Outcome(f"{listed(ends, 1, 'dB')} at 50 and 9500 Hz", ends < -3)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "The printed filter falls by 3 dB or more at both ends",
        "It is a flat-topped band-pass.",
        _falls_at_both_ends,
        data["printed_db"],
        why="A pole cancels the zero at the Nyquist frequency, which leaves a high-pass at 800 Hz.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4, 4.2)
    ax = figure.subplots()
    ax.plot(data["hz"], data["printed_db"], color=ORANGE, linewidth=3, label="as printed")
    ax.plot(data["hz"], data["ours_db"], color=BLUE, label="ours")
    plot.log_axis(ax.xaxis, [100, 300, 1000, 3000, 10_000])
    ax.set(xlabel="Frequency (Hz)", ylabel="Gain (dB)")
    ax.legend(loc="lower right")
    return figure
