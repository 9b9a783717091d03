"""Roberts & Brunstrom (1998, 2001): series that are regular, but not harmonic.

Every partial is raised by 15 % of F0, or each gap is 3 % wider than the one below. The paper's
model still gets the period of 200 Hz as its T0.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, Outcome, listed, tagged, untagged
from .outward import (
    LEAST_PCT,
    POPULATION,
    VETO_OFF,
    Subject,
    judge_all,
    of_subject,
    one_row,
    outward,
    over,
)

SERIES: dict[str, dict[str, Any]] = {
    "harmonic": {},
    "shifted": {"shift_hz": 30},
    "stretched": {"stretch_pct": 3},
}
GRID: dict[str, list[Any]] = {"series": list(SERIES), "partial": [2, 3, 4, 5, 6, 7]}


def measure(seed: int, subject: Subject = POPULATION) -> xr.Dataset:
    def within(seed: int, series: str, **options: Any) -> xr.Dataset:
        return outward(seed, subject=subject, **SERIES[series], **options)

    off = over(seed, partial(within, model=subject.no_t0, trials=2), GRID)
    return over(seed, within, GRID).assign(tagged("off", off))


def _much_the_same(data: xr.Dataset) -> Outcome:
    shares = data["outward_pct"] / data["harmonic_pct"]
    alike = (shares > 0.5) & (shares < 2) & (data["outward_pct"] > LEAST_PCT)
    return Outcome(listed(data["outward_pct"], 2, "%"), alike, alike.mean() > 0.5)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    harmonic_pct = data["outward_pct"].sel(series="harmonic", drop=True)
    data = data.assign(harmonic_pct=harmonic_pct)
    off = untagged("off", data).assign(harmonic_pct=of_subject(data)["harmonic_pct"])
    for series in ("shifted", "stretched"):
        yield judge_all(
            f"In the {series} series, partials 2 to 7 keep half to twice their outward shift",
            f"A {series} series gives much the same shift.",
            _much_the_same,
            data.sel(series=series),
            Control(VETO_OFF, off.sel(series=series)),
            why="At the higher partials, the channels within reach share no one period.",
        )


def draw(data: xr.Dataset) -> Figure:
    return one_row(data, "partial", "Partial", "series", "Series")
