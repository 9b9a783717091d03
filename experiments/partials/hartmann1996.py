"""Hartmann & Doty (1996): the shift against mistuning.

Their harmonics, mistuned by 1 to 8 % either way. A model has no point where the partial has no
pitch of its own.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, Outcome, listed, tagged, untagged
from .outward import (
    CHOSEN,
    POPULATION,
    VETO_OFF,
    Subject,
    exceeds,
    is_outward,
    judge_all,
    of_subject,
    one_row,
    outward,
    over,
)

PARTIALS = [1, 2, 3, 4, 5, 7, 9, 11]


def measure(seed: int, subject: Subject = POPULATION) -> xr.Dataset:
    data = over(
        seed, partial(outward, subject=subject), {"partial": PARTIALS, "size_pct": [1, 2, 3, 4, 8]}
    )
    off = over(seed, partial(outward, model=subject.no_t0), {"partial": PARTIALS})
    return data.assign(tagged("off", off))


def _peaks_midway(data: xr.Dataset) -> Outcome:
    shift_pct = data["outward_pct"]
    peak_pct = shift_pct.fillna(-np.inf).idxmax("size_pct")
    left = shift_pct.sel(size_pct=8) / shift_pct.max("size_pct")
    value = f"peaks at {listed(peak_pct, 0, '%')}, with {listed(left, 2)} of that left at 8 %"
    return Outcome(value, peak_pct.isin([3, 4]) & (left < 0.7) & (left > 0), left < 0.7)


def _still_rises(data: xr.Dataset) -> Outcome:
    return exceeds(data.sel(size_pct=8), data.sel(size_pct=2))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    sign = "The shift has the mistuning's sign, for harmonics 1 to 11."
    for name, ranks in (("2 to 7", PARTIALS[1:6]), ("1, 9 and 11", [1, 9, 11])):
        yield judge_all(
            f"At 4 %, partials {name} are shifted outward",
            sign,
            is_outward,
            data.sel(partial=ranks, size_pct=4),
            Control(VETO_OFF, untagged("off", data).sel(partial=ranks)),
            CHOSEN,
            "The fundamental's shift at 4 % lies near our criterion of 0.3 %. As the control "
            "shows, about half the shift of partials 9 and 11 is their neighbours' doing.",
        )
    yield judge_all(
        "Partials 4 and 5 peak at 3 or 4 %, and keep under 0.7 of that at 8 %",
        "It is greatest near 4 %, and smaller by 8 %.",
        _peaks_midway,
        data.sel(partial=[4, 5]),
        Control("The fundamental", of_subject(data).sel(partial=[1])),
        CHOSEN,
    )
    yield judge_all(
        "The fundamental's shift is greater at 8 % than at 2 %",
        "For the fundamental it is monotonic.",
        _still_rises,
        data.sel(partial=1),
        Control("Partial 5", of_subject(data).sel(partial=5)),
        CHOSEN,
    )


def draw(data: xr.Dataset) -> Figure:
    return one_row(data, "size_pct", "Mistuning (%)", "partial", "Partial")
