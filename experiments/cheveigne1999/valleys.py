"""Section I D 1: reading the pitch from a later valley.

Partial 5, read at a multiple of the period; 50 trials a point. The fifth valley is left out: there
tau meets T0.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, judge, listed
from . import curves

VALLEYS = (1, 2, 4, 8)


def measure(seed: int) -> xr.Dataset:
    return curves.family("valley", {n: curves.curve(seed, valley=n, trials=50) for n in VALLEYS})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    divisor = curves.peak(data.sel(valley=1)) / curves.peak(data)
    yield judge(
        "Valley n divides the shift by n, within a quarter",
        "Later valleys shift less in proportion, which could explain k = 8.",
        f"by {listed(divisor[1:], 1)} for valleys 2, 4, 8",
        abs(divisor / data["valley"] - 1) < 0.25,
        partly=divisor[1:] > 1,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8, 4.4)
    curves.draw_family(data, "valley", figure.subplots(), "Valley")
    return figure
