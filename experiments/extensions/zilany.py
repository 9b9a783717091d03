"""The shift with the nerve of Bruce, Zilany and Carney.

Partial 5 through the three-pathway circuit, 20 trials a point. That nerve has compression,
suppression and relative refractoriness, and its rate is not scaled. It needs the brucezilany extra.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..cheveigne1999 import curves
from ..kit import MARKERS, Claim, Outcome, judge

NERVES = ("meddis", "zilany")
MISTUNINGS_PCT = [-8, -4, -2, 0, 2, 4, 8]


def measure(seed: int) -> xr.Dataset:
    runs = [
        st.mistuned(
            mistuning_pct=MISTUNINGS_PCT,
            trials=20,
            seed=seed,
            engine="event",
            compare=False,
            nerve=x,
        )[["shift_pct", "sem_pct"]]
        for x in NERVES
    ]
    return xr.concat(runs, "nerve").assign_coords(nerve=list(NERVES)).drop_attrs()


def _has_the_shape(curve: xr.Dataset) -> Outcome:
    near, far = (curves.at(curve, -size, size) for size in (4, 8))
    smaller = abs(far["shift_pct"].values) < abs(near["shift_pct"].values)
    return Outcome(curves.shifts_at(curve, -8, -4, 4, 8), [curves.follows_mistuning(near), smaller])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "The shift is outward at 4 % either way, by three standard errors, and smaller at 8 %",
        "The shift arises from the randomness of the nerve's spikes.",
        _has_the_shape,
        data.sel(nerve="zilany"),
        departure="another nerve than the paper's",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6, 4.4)
    ax = figure.subplots()
    for nerve, marker in zip(NERVES, MARKERS, strict=False):
        plot.shift_curve(data.sel(nerve=nerve), ax, marker=marker, label=nerve)
    ax.legend(title="Nerve")
    return figure
