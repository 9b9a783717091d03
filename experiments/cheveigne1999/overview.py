"""The main job, beside SPINET.

What `spiketime mistuned` draws: the paper's 11 mistunings and 10 trials. The event engine gives the
same counts as Brian2 does there.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, judge, tagged, untagged
from . import curves
from .findings import OUTWARD


def measure(seed: int) -> xr.Dataset:
    standard = curves.curve(seed, "cancellation", trials=10)
    return st.mistuned(engine="event", seed=seed).assign(tagged("standard", standard))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "Ten trials show outward shifts at 2 and 4 %, by three standard errors",
        OUTWARD,
        curves.shifts_outward,
        data,
        Control(curves.NO_T0, untagged("standard", data)),
    )


def draw(data: xr.Dataset) -> Figure:
    return plot.mistuned_figure(data)
