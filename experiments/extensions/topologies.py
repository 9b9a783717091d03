"""Every circuit of up to two gates and three delayed pathways.

The default run of `spiketime explore`. The outward shift is half the difference between the shifts
at a positive and a negative mistuning. The search judges the shape of the curve for partial 5, and
not its size. Many survivors are copies or complements of each other, so their number says nothing
about how many mechanisms there are.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge

LOWER_PARTIALS = [4, 3]


def measure(seed: int) -> xr.Dataset:
    lower = [st.explore(["three-pathway"], seed=seed, partial=n) for n in LOWER_PARTIALS]
    outcomes = xr.concat([each["outcome"].isel(rank=0, drop=True) for each in lower], "partial")
    return st.explore(seed=seed).assign(
        lower_outcome=outcomes.assign_coords(partial=LOWER_PARTIALS)
    )


def _survives(outcomes: xr.DataArray) -> Outcome:
    missed = outcomes["criterion"].values[outcomes.values != "pass"]
    return Outcome(
        f"misses {', '.join(missed)}" if missed.size else "meets all four", not missed.size
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    outcomes = data["outcome"].assign_coords(rank=data["name"].values)
    yield judge(
        "For partial 5, the three-pathway circuit meets the search's criteria",
        "This topology accounts for the shifts, and the cascade does not.",
        _survives,
        outcomes.sel(rank="three-pathway"),
        Control("The cascade", outcomes.sel(rank="cascade")),
        variants={f"Partial {n}": data["lower_outcome"].sel(partial=n) for n in LOWER_PARTIALS},
        why="Lower partials' shifts fall later than the criteria ask.",
    )


def draw(data: xr.Dataset) -> Figure:
    return plot.explore_figure(data)
