"""Section I D 1: reading the pitch from a later valley.

Partial 5, read at a multiple of the period; 50 trials a point. The fifth valley is left out: there
tau meets T0.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed, tagged, untagged
from . import curves
from .findings import LATER_VALLEYS

VALLEYS = (1, 2, 4, 8)


def measure(seed: int) -> xr.Dataset:
    modified = {}
    standard = {}
    for n in VALLEYS:
        modified[n] = curves.curve(seed, valley=n, trials=50)
        standard[n] = curves.curve(seed, "cancellation", valley=n, trials=50)
    return curves.family("valley", modified).assign(
        tagged("standard", curves.family("valley", standard))
    )


def _divided(family: xr.Dataset) -> Outcome:
    divisor = curves.peak(family.sel(valley=1)) / curves.peak(family)
    value = f"by {listed(divisor[1:], 1)} for valleys 2, 4, 8"
    return Outcome(value, abs(divisor / family["valley"] - 1) < 0.25, partly=divisor[1:] > 1.25)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    from_in_tune = untagged("standard", data) + data["mistuning_pct"]
    yield judge(
        "Valley n divides the shift by n, within a quarter",
        LATER_VALLEYS,
        _divided,
        data,
        Control("The mistuning itself, as the standard filter reads it", from_in_tune),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8, 4.4)
    curves.draw_family(data, "valley", figure.subplots(), "Valley")
    return figure
