"""Fig. 14: noise plus itself 2 ms later.

Six of 200 draws of white noise, at an assumed 50 dB overall. The dotted line is 2 ms. We also tried
40 dB, noise cut off at 4 kHz, 400 ms of it, and a pitch range of 200-1000 Hz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, judge, listed
from .ripples import DELAY_S, SINGLE_TOKENS, draw_six, rippled, share_with_peak
from .summaries import highest


def _wins(acfs: xr.DataArray, low_hz: float = 60) -> float:
    return 100 * float(np.mean([abs(highest(x, low_hz)[0] * DELAY_S - 1) < 0.05 for x in acfs]))


def measure(seed: int) -> xr.Dataset:
    changes: list[dict[str, float]] = [{"level_db": 40}, {"high_hz": 4000}, {"duration_s": 0.4}]
    others = [_wins(rippled(DELAY_S, 1, seed, SINGLE_TOKENS, **x)) for x in changes]
    acfs = rippled(DELAY_S, 1, seed, SINGLE_TOKENS)
    plain = rippled(DELAY_S, 0, seed, SINGLE_TOKENS)
    return xr.Dataset(
        {"summary": acfs, "plain_summary": plain, "wins_otherwise_pct": ("change", others)}
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    acfs = data["summary"]
    present = share_with_peak(acfs)
    yield judge(
        "At least 95 % of draws have a peak within 5 % of 500 Hz",
        "The peak is consistently there.",
        f"{present:.0f} %; for plain noise {share_with_peak(data['plain_summary']):.0f} %",
        present >= 95,
        partly=present > 50,
    )
    yield judge(
        "It is the highest peak in at least 95 % of draws",
        "It is the largest in every sample tried.",
        f"{_wins(acfs):.0f} %; with the four changes "
        f"{listed([*data['wins_otherwise_pct'].values, _wins(acfs, 200)], 0, '%')}",
        _wins(acfs) >= 95,
        why="A window of 7.5 ms holds so little noise that chance peaks often win.",
    )


def draw(data: xr.Dataset) -> Figure:
    return draw_six(data)
