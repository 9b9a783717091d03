"""Roberts & Holmes (2006): the other partials jittered.

Each is moved at random by up to so much of F0, afresh in each of 12 trials.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, Outcome, listed
from .outward import LEAST_PCT, POPULATION, Subject, judge_all, of_subject, one_row, outward, over

GRID: dict[str, list[Any]] = {"partial": [3, 4, 5], "jitter_pct": [0, 10, 20, 30, 40]}


def measure(seed: int, subject: Subject = POPULATION) -> xr.Dataset:
    return over(seed, partial(outward, trials=12, subject=subject), GRID)


def _fades(data: xr.Dataset) -> Outcome:
    mean_pct = data["outward_pct"].mean("partial")
    none, little, much = mean_pct.values[[0, 1, -1]]
    holds = none > LEAST_PCT and much < none / 2 < little
    return Outcome(listed(mean_pct, 2, "%"), holds, none > LEAST_PCT and much < 0.75 * none)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge_all(
        "The mean shift keeps over half its size at 10 % jitter, and under half at 40 %",
        "The shift fades gradually as the other partials are jittered, up to 40 %.",
        _fades,
        data,
        Control("Up to 10 % only", of_subject(data).sel(jitter_pct=[0, 10])),
    )


def draw(data: xr.Dataset) -> Figure:
    return one_row(data, "jitter_pct", "Jitter (% of F0)", "partial", "Partial")
