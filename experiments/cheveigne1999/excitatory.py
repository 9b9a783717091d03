"""Section I D 5: excitation in place of inhibition.

The paper does not say whether one delayed pathway suffices (`excitatory`) or both are required
(`conjunction`), so we run both. Panel (b) is as Fig. 7, with a 50 us window.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, judge
from . import curves, fig7


def measure(seed: int) -> xr.Dataset:
    names = ("three-pathway", "excitatory", "conjunction")
    data = curves.family("circuit", {name: curves.curve(seed, name) for name in names})
    return data.assign(counts=fig7.escaping("coincidence", seed).sel(window0_us=50))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for name, reading in (("excitatory", "either suffices"), ("conjunction", "both are required")):
        largest, _ = curves.gap(data.sel(circuit=name), data.sel(circuit="three-pathway"))
        yield judge(
            f"Excitatory pathways give the inhibitory circuit's shifts, if {reading}",
            "Reversing the sign of the interaction gives exactly the same shifts.",
            f"{curves.shifts_at(data.sel(circuit=name), -4, 4)}; apart by up to {largest:.2f} %",
            largest < 1e-6,
            why="Only the circuit where either suffices passes exactly what the vetoes stop. "
            "Requiring both reverses the shift.",
        )
    ratio = float(fig7.contrast(data["counts"]))
    yield judge(
        "An excitatory T0 branch disfavours the mistuned partial's channel",
        "Its output would be smaller there.",
        f"{ratio:.2f} of that in in-tune channels",
        ratio < 1,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.7)
    left, right = figure.subplots(1, 2)
    curves.draw_family(data, "circuit", left, loc="lower left")
    left.lines[2].set(markersize=7, markerfacecolor="none")  # or the second curve hides the first
    left.set_title("Shift")
    right.plot(data["cf_hz"], data["counts"])
    right.set(title="An excitatory T0 branch", xlabel="CF (Hz)", ylabel="Spikes that pass")
    right.set_ylim(bottom=0)
    plot.letter([left, right])
    return figure
