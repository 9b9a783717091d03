"""Fig. 8: two filters in cascade.

The circuit, and its shifts beside those of the three-pathway circuit, on the same spikes.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge
from . import curves


def measure(seed: int) -> xr.Dataset:
    return curves.family(
        "circuit", {x: curves.curve(seed, x) for x in ("three-pathway", "cascade")}
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    cascade = data.sel(circuit="cascade")
    errors = cascade["shift_pct"] / cascade["sem_pct"]
    yield judge(
        "The cascade has no shift beyond sampling error",
        "It produces no shifts.",
        curves.shifts_at(cascade, -4, 4),
        abs(errors) < curves.SURE + 1,
        why="It has a small shift, of the opposite sign, which ten trials would hardly show.",
    )
    yield judge(
        "The cascade does not shift outwards",
        "Listeners' shifts rule this topology out.",
        f"at most {float(curves.peak(cascade)):+.2f} % outwards",
        errors * np.sign(cascade["mistuning_pct"]) < curves.SURE,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    left, right = figure.subplots(1, 2, width_ratios=[1.3, 1])
    plot.diagram(st.load_circuit("cascade"), left).set(title="The cascade", anchor="N")
    curves.draw_family(data, "circuit", right)
    right.set_title("Its shift")
    plot.letter([left, right])
    return figure
