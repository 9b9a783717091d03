"""Holmes & Roberts (2012): an in-tune partial added back.

It has the others' level. The model is cued to the mistuned partial's own frequency.
"""

from collections.abc import Iterator
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, Outcome, listed
from .outward import (
    LEAST_PCT,
    POPULATION,
    Subject,
    is_outward,
    judge_all,
    of_subject,
    one_row,
    outward,
    over,
)

GRID: dict[str, list[Any]] = {"in_tune": ["absent", "added back"], "partial": [2, 3, 4]}


def measure(seed: int, subject: Subject = POPULATION) -> xr.Dataset:
    def beside(seed: int, in_tune: str, partial: int) -> xr.Dataset:
        return outward(seed, partial=partial, add_back=in_tune != "absent", subject=subject)

    return over(seed, beside, GRID)


def _removed(data: xr.Dataset) -> Outcome:
    shift_pct = data["outward_pct"]
    return Outcome(listed(shift_pct, 2, "%"), abs(shift_pct) < LEAST_PCT, shift_pct < LEAST_PCT)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    merged = "The two partials share their channels, so the valley lies between them."
    added = data.sel(in_tune="added back")
    yield judge_all(
        "Partials 3 and 4 are shifted by under 0.3 % either way",
        "An in-tune partial added back removes the shift for harmonics 3 and 4.",
        _removed,
        added.sel(partial=[3, 4]),
        Control("None added", of_subject(data).sel(in_tune="absent", partial=[3, 4])),
        why=merged,
    )
    yield judge_all(
        "Partial 2 is still shifted outward",
        "It does not remove it for harmonic 2.",
        is_outward,
        added.sel(partial=2),
        why=merged,
    )


def draw(data: xr.Dataset) -> Figure:
    return one_row(data, "partial", "Partial", "in_tune", "In-tune partial")
