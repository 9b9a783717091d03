"""Fig. 6: the seventh partial and the fundamental.

As Fig. 5. The dashed line is for reversed polarity. The fundamental's curve steps across 0 %: there
tau meets T0, where the second veto adds nothing, and that splits the valley in two.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import RED, Claim, judge, listed
from . import curves

PAPER_K = {7: 8, 1: 4}
overlay = curves.overlay


def measure(seed: int) -> xr.Dataset:
    shifts = curves.family("partial", {n: curves.curve(seed, partial=n) for n in PAPER_K})
    inverted = curves.curve(seed, partial=1, inverted=True)
    return curves.with_k(shifts, PAPER_K).assign({f"inverted_{x}": inverted[x] for x in inverted})


def _inverted(data: xr.Dataset) -> xr.Dataset:
    return xr.Dataset({name: data[f"inverted_{name}"] for name in ("shift_pct", "sem_pct")})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    seventh = data.sel(partial=7)
    first = data.sel(partial=1)
    far = curves.at(seventh, -8, 8)
    yield judge(
        "Partial 7 shifts outwards up to 4 % and the other way at 8 %",
        "At 8 % it is nearer the next harmonic, which repels it.",
        curves.shifts_at(seventh, -8, -4, 4, 8),
        [
            curves.follows_mistuning(seventh.sel(mistuning_pct=slice(-4, 4))),
            curves.follows_mistuning(far.assign(shift_pct=-far["shift_pct"])),
        ],
    )
    rest = first.drop_sel(mistuning_pct=[1, 2])
    error = np.hypot(rest["sem_pct"].values[1:], rest["sem_pct"].values[:-1])
    yield judge(
        "The fundamental's shift never surely falls as mistuning rises, 1 and 2 % apart",
        "It is monotonic but for a glitch there.",
        listed(first["shift_pct"], 1, "%"),
        np.diff(rest["shift_pct"]) > -curves.SURE * error,
        partly=np.diff(curves.at(first, -8, -4, 0, 4, 8)["shift_pct"]) > 0,
    )
    largest, sure = curves.gap(first, _inverted(data))
    yield judge(
        "Reversing the polarity changes the fundamental's curve",
        "Its irregularities depend on phase.",
        f"by up to {largest:.1f} %",
        sure,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    axes = figure.subplots(1, 2)
    for ax, partial in zip(axes, PAPER_K, strict=True):
        curves.draw_partial(data, partial, ax)
    line = {"color": RED, "linestyle": "--", "marker": "s", "label": "reversed polarity"}
    plot.shift_curve(_inverted(data), axes[1], k=data["k"].sel(partial=1).item(), **line)
    axes[1].set_ylabel(axes[0].get_ylabel())
    axes[1].legend(loc="lower right")
    plot.letter(axes)
    return figure
