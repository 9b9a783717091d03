"""Fig. 15: noise minus itself 2 ms later.

As Fig. 14. The side peaks are the highest within 0.7-1 and 1-1.4 times 500 Hz, in the mean of all
draws. We also tried noise cut to 1-4 kHz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, judge, listed
from .ripples import DELAY_S, SINGLE_TOKENS, draw_six, rippled, share_with_peak
from .summaries import highest


def measure(seed: int) -> xr.Dataset:
    band = rippled(DELAY_S, -1, seed, SINGLE_TOKENS, low_hz=1000, high_hz=4000).mean("token")
    return xr.Dataset({"summary": rippled(DELAY_S, -1, seed, SINGLE_TOKENS), "band_summary": band})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    present = share_with_peak(-data["summary"])
    yield judge(
        "At least 95 % of draws have a dip within 5 % of 500 Hz",
        "The dip is consistently there.",
        f"{present:.0f} %",
        present >= 95,
        partly=present > 50,
    )
    white, band = (
        np.array([highest(acf, 350, 500)[0], highest(acf, 500, 700)[0]])
        for acf in (data["summary"].mean("token"), data["band_summary"])
    )
    yield judge(
        "The side peaks are within 20 Hz",
        "They lie at about 450 and 550 Hz.",
        f"{listed(white, 0, 'Hz')}; for the band of noise {listed(band, 0, 'Hz')}",
        abs(white - [450, 550]) < 20,
        why="They lie a half period of the dominant channels from the dip, and for white noise "
        "those channels are too low. The paper's noise is not described.",
    )


def draw(data: xr.Dataset) -> Figure:
    return draw_six(data)
