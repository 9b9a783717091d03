"""Section I D 5: excitation in place of inhibition.

The paper does not say whether one delayed pathway suffices (`excitatory`) or both are required
(`conjunction`), so we run both. Panel (b) is as Fig. 7, with a 50 us window.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, tagged, untagged
from . import curves, fig7


def measure(seed: int) -> xr.Dataset:
    names = ("three-pathway", "excitatory", "conjunction")
    data = curves.family("circuit", {name: curves.curve(seed, name) for name in names})
    data = data.assign(tagged("cascade", curves.curve(seed, "cascade")))
    return data.assign(
        counts=fig7.escaping("coincidence", seed).sel(window0_us=50),
        inhibitory_counts=fig7.escaping("cancellation", seed).sel(window0_us=50),
    )


def _disfavours(counts: xr.DataArray) -> Outcome:
    ratio = float(fig7.contrast(counts))
    return Outcome(f"{ratio:.2f} of that in in-tune channels", ratio < 0.9)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    def same_shifts(curve: xr.Dataset) -> Outcome:
        inhibitory = data["shift_pct"].sel(circuit="three-pathway")
        apart = abs(curve["shift_pct"] - inhibitory)
        return Outcome(f"apart by up to {float(apart.max()):.2f} %", apart < 1e-6)

    yield judge(
        "Excitatory pathways give the inhibitory circuit's shifts, if either suffices",
        "Reversing the sign of the interaction gives exactly the same shifts.",
        same_shifts,
        data.sel(circuit="excitatory"),
        Control("The cascade", untagged("cascade", data)),
        variants={"If both are required": data.sel(circuit="conjunction")},
        why="The first reading passes exactly what the vetoes stop, so it agrees by construction. "
        "The second reverses the shift.",
    )
    yield judge(
        "An excitatory T0 branch passes a tenth less in the mistuned partial's channel",
        "Its output would be smaller there.",
        _disfavours,
        data["counts"],
        Control("An inhibitory one", data["inhibitory_counts"]),
        identity="It passes just what the inhibitory branch stops, so this restates Fig. 7.",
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
