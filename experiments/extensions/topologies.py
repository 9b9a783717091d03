"""Every circuit of up to two gates and three delayed pathways.

The default run of `spiketime explore`. The outward shift is half the difference between the shifts
at a positive and a negative mistuning.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge


def measure(seed: int) -> xr.Dataset:
    return st.explore(seed=seed)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    survives = data["verdict"] == "survives"
    verdicts = dict(zip(data["name"].values, data["verdict"].values, strict=True))
    smallest = survives & (data["gates"] == 1) & (data["pathways"] <= 2)
    yield judge(
        "The three-pathway circuit survives, and the cascade fails",
        "One topology accounts for the shifts, and another is ruled out.",
        f"three-pathway {verdicts['three-pathway']}; cascade {verdicts['cascade']}",
        [verdicts["three-pathway"] == "survives", verdicts["cascade"] == "fails"],
    )
    yield judge(
        "Other circuits survive too",
        "It is not proved that this topology is the only one.",
        f"of {data.sizes['rank']} circuits {int(survives.sum())} survive, {int(smallest.sum())} of "
        f"them with one gate and two pathways; {list(verdicts.values()).count('unclear')} unclear",
        survives.sum() > 1,
    )


def draw(data: xr.Dataset) -> Figure:
    return plot.explore_figure(data)
