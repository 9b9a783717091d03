"""Beyond the paper: the listeners' 400 ms.

The author's memory allowed only 100 ms. Here are both lengths, with 20 trials a point at 400 ms and
50 at 100 ms.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, judge, listed
from . import curves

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
    alike = xr.corr(short["shift_pct"], long["shift_pct"], "mistuning_pct")
    yield judge(
        "The short sounds give the long ones' pattern (r above 0.95)",
        "Using 100 ms in place of 400 ms does not affect the conclusions.",
        f"r = {listed(alike, 3)} for partials 1, 3, 5; the peaks grow "
        f"{listed(curves.peak(long) / curves.peak(short), 2)} times",
        alike > 0.95,
        partly=alike > 0.8,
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
