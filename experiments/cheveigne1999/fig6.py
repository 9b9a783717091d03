"""Fig. 6: the seventh partial and the fundamental.

As Fig. 5. The dashed line is for reversed polarity. The fundamental's curve steps across 0 %: there
tau meets T0, where the second veto adds nothing, and that splits the valley in two. The level is
assumed, so the claims are also tested at 60 and 70 dB.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import RED, Claim, Control, Outcome, judge, listed, tagged, untagged
from . import curves
from .findings import PHASE_MATTERS

PAPER_K = {7: 8, 1: 4}
LOUDER_DB = [60, 70]
overlay = curves.overlay


def measure(seed: int) -> xr.Dataset:
    def both(**settings: Any) -> xr.Dataset:
        members = {n: curves.curve(seed, partial=n, **settings) for n in PAPER_K}
        return curves.family("partial", members)

    louder = curves.family("level_db", {db: both(level_db=db) for db in LOUDER_DB})
    return curves.with_k(both(), PAPER_K).assign(
        tagged("inverted", curves.curve(seed, partial=1, inverted=True))
        | tagged("again", curves.curve(seed + curves.FRESH, partial=1))
        | tagged("fifth", curves.curve(seed))
        | tagged("louder", louder)
    )


def _reverses_at_8(curve: xr.Dataset) -> Outcome:
    far = curves.at(curve, -8, 8)
    outward = curves.follows_mistuning(curve.sel(mistuning_pct=slice(-4, 4)))
    inward = curves.follows_mistuning(far.assign(shift_pct=-far["shift_pct"]))
    return Outcome(curves.shifts_at(curve, -8, -4, 4, 8), [outward, inward], cases=inward)


def _rises(curve: xr.Dataset) -> Outcome:
    rest = curve.drop_sel(mistuning_pct=[1, 2])
    errors = np.hypot(rest["sem_pct"].values[1:], rest["sem_pct"].values[:-1])
    never_falls = np.diff(rest["shift_pct"]) > -curves.SURE * errors
    coarse = curves.at(curve, -8, -4, 0, 4, 8)["shift_pct"]
    rises = np.diff(coarse) > 0
    value = f"{listed(coarse, 1, '%')} at -8, -4, 0, 4, 8 %"
    return Outcome(value, [never_falls, coarse[-1] > 0 > coarse[0]], partly=rises)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    louder = untagged("louder", data)
    fifth = Control("Partial 5", untagged("fifth", data))
    first = data.sel(partial=1)
    yield judge(
        "Partial 7 shifts outwards up to 4 % and the other way at 8 %",
        "At 8 % it is nearer the next harmonic, which repels it.",
        _reverses_at_8,
        data.sel(partial=7),
        fifth,
        variants={f"At {db} dB": louder.sel(partial=7, level_db=db) for db in LOUDER_DB},
        why="The paper gives no level.",
    )
    yield judge(
        "The fundamental's shift never surely falls as mistuning rises, 1 and 2 % apart",
        "It is monotonic but for a glitch there.",
        _rises,
        first,
        fifth,
        variants={f"At {db} dB": louder.sel(partial=1, level_db=db) for db in LOUDER_DB},
        why="The paper gives no level.",
    )
    yield judge(
        "Reversing the polarity changes the fundamental's curve, beyond sampling error",
        PHASE_MATTERS,
        curves.differs_surely,
        (first, untagged("inverted", data)),
        Control("The same polarity, on other spikes", (first, untagged("again", data))),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    axes = figure.subplots(1, 2)
    for ax, partial in zip(axes, PAPER_K, strict=True):
        curves.draw_partial(data, partial, ax)
    line = {"color": RED, "linestyle": "--", "marker": "s", "label": "reversed polarity"}
    plot.shift_curve(untagged("inverted", data), axes[1], k=data["k"].sel(partial=1).item(), **line)
    axes[1].set_ylabel(axes[0].get_ylabel())
    axes[1].legend(loc="lower right")
    plot.letter(axes)
    return figure
