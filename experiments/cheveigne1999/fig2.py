"""Fig. 2: the standard and the modified cancellation filter.

Drawn from the circuit files. The claim is tested on one trial of each mistuning.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge


def measure(seed: int) -> xr.Dataset:
    standard, closed = (
        st.mistuned(name, parameters=values, engine="event", trials=1, seed=seed, compare=False)
        for name, values in (("cancellation", {}), ("three-pathway", {"window0": 0}))
    )
    return xr.Dataset({"standard": standard["counts"], "modified": closed["counts"]})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    different = int((data["standard"] != data["modified"]).sum())
    yield judge(
        "Closing the T0 window leaves the standard filter",
        "With that window at 0 the two circuits are equivalent.",
        f"{different} of {data['standard'].size} counts differ",
        different == 0,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(1.8)
    axes = figure.subplots(1, 2)
    for ax, name, title in zip(
        axes, ("cancellation", "three-pathway"), ("Standard", "Modified"), strict=True
    ):
        plot.diagram(st.load_circuit(name), ax).set_title(title)
    axes[0].set(xlim=axes[1].get_xlim(), ylim=axes[1].get_ylim())  # one scale for both
    plot.letter(axes)
    return figure
