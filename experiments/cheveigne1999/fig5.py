"""Fig. 5: the shifts of partials 2 to 5.

Each is divided by the k that the paper fitted by eye. To draw your own listeners and fit k to them,
add `--listeners FILE.csv`.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, judge, listed
from . import curves

PAPER_K = {2: 8, 3: 8, 4: 11, 5: 8}
overlay = curves.overlay


def measure(seed: int) -> xr.Dataset:
    shifts = curves.family("partial", {n: curves.curve(seed, partial=n) for n in PAPER_K})
    return curves.with_k(shifts, PAPER_K)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "Partials 2 to 5 all shift with the mistuning's sign",
        "One set of parameters, k apart, matches listeners for all four.",
        f"peaks of {curves.peaks_text(data)}, before k",
        curves.follows_mistuning(data),
    )
    upper = data["shift_pct"].sel(partial=[4, 5])
    ratio = upper.max("mistuning_pct") / -upper.min("mistuning_pct")
    yield judge(
        "For partials 4 and 5 the upward peak is the larger, by under half",
        "Positive mistunings give slightly larger shifts.",
        f"{listed(ratio, 2)} times the downward peak",
        (ratio > 1) & (ratio < 1.5),
        partly=ratio > 1,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.4)
    axes = figure.subplots(2, 2, sharey=True).ravel()
    for ax, partial in zip(axes, sorted(PAPER_K, reverse=True), strict=True):
        curves.draw_partial(data, partial, ax)
    plot.letter(axes)
    return figure
