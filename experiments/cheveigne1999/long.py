"""Beyond the paper: the listeners' 400 ms.

The author's memory allowed only 100 ms. Here are both lengths, with 20 trials a point at 400 ms and
50 at 100 ms.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, judge
from . import curves
from .findings import PATTERN_STAYS

PARTIALS = (1, 3, 5)
TRIALS = {100: 50, 400: 20}


def measure(seed: int) -> xr.Dataset:
    def lengths(partial: int) -> xr.Dataset:
        members = {
            ms: curves.curve(seed, partial=partial, duration_s=ms / 1e3, trials=trials)
            for ms, trials in TRIALS.items()
        }
        return curves.family("duration_ms", members)

    return curves.family("partial", {partial: lengths(partial) for partial in PARTIALS})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    short, long = (data.sel(duration_ms=ms, drop=True) for ms in TRIALS)
    yield judge(
        "For partials 1, 3 and 5, 100 ms gives the pattern of 400 ms (r above 0.95)",
        PATTERN_STAYS,
        curves.same_pattern,
        (short, long),
        Control("Each against another partial's", (short, long.roll(partial=1))),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    axes = figure.subplots(1, len(PARTIALS), sharey=True)
    for ax, partial in zip(axes, PARTIALS, strict=True):
        curves.draw_family(data.sel(partial=partial), "duration_ms", ax, "Length (ms)")
        ax.set_title(f"Partial {partial}")
        ax.label_outer()
    plot.letter(axes)
    return figure
