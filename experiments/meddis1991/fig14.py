"""Fig. 14: noise plus itself 2 ms later.

Six of 200 draws of white noise, at an assumed 50 dB overall. The dotted line is 2 ms. We also tried
40 dB, noise cut off at 4 kHz, 400 ms of it, and a pitch range of 200-1000 Hz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, Outcome, judge, listed
from .findings import RIPPLED
from .ripples import DELAY_S, SINGLE_TOKENS, always_peaks, draw_six, rippled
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


def _always_wins(acfs: xr.DataArray) -> Outcome:
    return Outcome(f"{_wins(acfs):.0f} %", _wins(acfs) >= 95)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    acfs = data["summary"]
    plain = Control("Plain noise", data["plain_summary"])
    yield judge(
        "At least 95 % of draws have a peak within 5 % of 500 Hz",
        RIPPLED,
        always_peaks,
        acfs,
        plain,
    )
    otherwise = listed([*data["wins_otherwise_pct"].values, _wins(acfs, 200)], 0, "%")
    yield judge(
        "It is the highest peak in at least 95 % of draws",
        "It is the largest in every sample tried.",
        _always_wins,
        acfs,
        plain,
        why="A window of 7.5 ms holds so little noise that chance peaks often win. The four "
        f"changes give {otherwise}.",
    )


def draw(data: xr.Dataset) -> Figure:
    return draw_six(data)
