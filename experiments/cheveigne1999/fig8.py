"""Fig. 8: two filters in cascade.

The circuit, and its shifts beside those of the three-pathway circuit, on the same spikes.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge
from . import curves


def measure(seed: int) -> xr.Dataset:
    return curves.family(
        "circuit", {x: curves.curve(seed, x) for x in ("three-pathway", "cascade")}
    )


def _no_shift(curve: xr.Dataset) -> Outcome:
    errors = abs(curve["shift_pct"]) / curve["sem_pct"]
    return Outcome(curves.shifts_at(curve, -4, 4), errors < curves.SURE + 1)


def _never_outward(curve: xr.Dataset) -> Outcome:
    errors = np.sign(curve["mistuning_pct"]) * curve["shift_pct"] / curve["sem_pct"]
    return Outcome(f"at most {float(curves.peak(curve)):+.2f} % outwards", errors < curves.SURE)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    cascade = data.sel(circuit="cascade")
    joined = Control("The three-pathway circuit", data.sel(circuit="three-pathway"))
    yield judge(
        "The cascade has no shift beyond sampling error",
        "It produces no shifts.",
        _no_shift,
        cascade,
        joined,
        why="It shifts the other way, by up to a quarter as much as the three-pathway circuit.",
    )
    yield judge(
        "The cascade never shifts outwards by three standard errors",
        "Two filters in cascade cannot give the listeners' shifts.",
        _never_outward,
        cascade,
        joined,
        headline=True,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    left, right = figure.subplots(1, 2, width_ratios=[1.3, 1])
    plot.diagram(st.load_circuit("cascade"), left).set(title="The cascade", anchor="N")
    curves.draw_family(data, "circuit", right)
    right.set_title("Its shift")
    plot.letter([left, right])
    return figure
