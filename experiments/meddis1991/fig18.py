"""Fig. 18: the dominance of low harmonics.

Twelve harmonics of 300 Hz: the lowest m are 10 % flat and the rest 10 % sharp. Dotted lines are 330
and 270 Hz. The paper gives no level, so we try both 50 dB (drawn) and a fitted 40 dB.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, judge, listed
from . import plomp
from .summaries import SOURCES, draw_rows, highest

LEVELS_DB = [50, 40]


def measure(seed: int) -> xr.Dataset:
    acfs = [plomp.summaries(300, db, seed) for db in LEVELS_DB]
    return xr.Dataset({"summary": xr.concat(acfs, "level_db")}, {"level_db": LEVELS_DB})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for source in SOURCES:
        acfs = data["summary"].sel(source=source, level_db=50)
        hz = np.array([highest(acfs.sel(lowered=m), 240, 375)[0] for m in (1, 4)])
        yield judge(
            f"The highest peak moves from 330 to 270 Hz, within 2 %, from {source}",
            "It is at 330 Hz for m = 1 and at 270 Hz for m = 4.",
            listed(hz, 1, "Hz"),
            abs(hz / [330, 270] - 1) < 0.02,
            partly=[hz[0] > 300, hz[1] < 300],
        )
    usual, fitted = (plomp.crossover(x, 300) for x in data["summary"].sel(source=SOURCES[0]))
    yield judge(
        "The crossover is within 0.15 of m = 2.4",
        "It lies at 2.4.",
        f"{usual:.2f} at 50 dB; {fitted:.2f} at the fitted 40 dB",
        abs(usual - 2.4) < 0.15,
        partly=abs(fitted - 2.4) < 0.15,
        why="It depends on the level, and matches only at a fitted one.",
    )


def draw(data: xr.Dataset) -> Figure:
    acfs = data["summary"].sel(level_db=50, lag_s=slice(0, 8e-3))
    return draw_rows(acfs, "lowered", "m = {}", [330, 270])
