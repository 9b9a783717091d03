"""Fig. 15: noise minus itself 2 ms later.

As Fig. 14. The side peaks are the highest within 0.7-1 and 1-1.4 times 500 Hz, in the mean of all
draws. We also tried noise cut to 1-4 kHz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, Outcome, judge, listed
from .findings import SIDE_PEAKS
from .ripples import DELAY_S, SINGLE_TOKENS, always_peaks, draw_six, rippled
from .summaries import highest


def measure(seed: int) -> xr.Dataset:
    band = rippled(DELAY_S, -1, seed, SINGLE_TOKENS, low_hz=1000, high_hz=4000).mean("token")
    subtracted, plain = (rippled(DELAY_S, gain, seed, SINGLE_TOKENS) for gain in (-1, 0))
    return xr.Dataset({"summary": subtracted, "band_summary": band, "plain_summary": plain})


def _side_peaks(acf: xr.DataArray) -> Outcome:
    hz = np.array([highest(acf, 350, 500)[0], highest(acf, 500, 700)[0]])
    return Outcome(listed(hz, 0, "Hz"), abs(hz - [450, 550]) < 20)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "At least 95 % of draws have a dip within 5 % of 500 Hz",
        "The dip is consistently there.",
        always_peaks,
        -data["summary"],
        Control("Plain noise", -data["plain_summary"]),
    )
    yield judge(
        "The side peaks are within 20 Hz of 450 and 550 Hz",
        SIDE_PEAKS,
        _side_peaks,
        data["summary"].mean("token"),
        variants={"For the band of noise": data["band_summary"]},
        why="They lie a half period of the dominant channels from the dip, and for white noise "
        "those channels are too low. The paper's noise is not described.",
    )


def draw(data: xr.Dataset) -> Figure:
    return draw_six(data)
