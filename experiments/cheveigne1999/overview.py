"""The main job, beside SPINET.

What `spiketime mistuned` draws: the paper's 11 mistunings and 10 trials. The event engine gives the
same counts as Brian2 does there.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge
from .curves import at, follows_mistuning, shifts_at


def measure(seed: int) -> xr.Dataset:
    return st.mistuned(engine="event", seed=seed)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "Ten trials show the effect",
        "The estimate of a mistuned partial exaggerates its mistuning.",
        shifts_at(data, -4, 4),
        follows_mistuning(at(data, -4, -2, 2, 4)),
    )


def draw(data: xr.Dataset) -> Figure:
    return plot.mistuned_figure(data)
