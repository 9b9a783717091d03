"""Fig. 2: the standard and the modified cancellation filter.

Drawn from the circuit files. The claim is tested on one trial of each mistuning.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge
from .findings import NO_SHIFT


def measure(seed: int) -> xr.Dataset:
    def counts(circuit: str, **values: float) -> xr.DataArray:
        return st.mistuned(
            circuit, parameters=values, engine="event", trials=1, seed=seed, compare=False
        )["counts"]

    return xr.Dataset(
        {
            "standard": counts("cancellation"),
            "modified": counts("three-pathway", window0=0),
            "open": counts("three-pathway"),
        }
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    def is_standard(counts: xr.DataArray) -> Outcome:
        different = int((counts != data["standard"]).sum())
        return Outcome(f"{different} of {counts.size} counts differ", different == 0)

    yield judge(
        "With the T0 window closed, the counts are the standard filter's",
        NO_SHIFT,
        is_standard,
        data["modified"],
        Control("With a window of 50 us", data["open"]),
        identity="A window of no width stops nothing, so the two circuits are the same.",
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
