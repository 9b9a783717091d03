"""Fig. 5: the shifts of partials 2 to 5.

Each is divided by the k that the paper fitted by eye. To draw your own listeners and fit k to them,
add `--listeners FILE.csv`.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed, tagged, untagged
from . import curves

PAPER_K = {2: 8, 3: 8, 4: 11, 5: 8}
overlay = curves.overlay


def measure(seed: int) -> xr.Dataset:
    shifts = curves.family("partial", {n: curves.curve(seed, partial=n) for n in PAPER_K})
    standard = {n: curves.curve(seed, "cancellation", trials=20, partial=n) for n in PAPER_K}
    return curves.with_k(shifts, PAPER_K).assign(
        tagged("standard", curves.family("partial", standard))
    )


def _has_listeners_shape(family: xr.Dataset) -> Outcome:
    greatest_at = curves.outward(family).idxmax("mistuning_pct")
    outward = curves.follows_mistuning(family)
    value = f"peaks of {curves.peaks_text(family)} before k, at {listed(greatest_at, 0, '%')}"
    return Outcome(value, [outward, greatest_at == 4], partly=outward)


def _upward_is_larger(shifts: xr.DataArray) -> Outcome:
    ratio = shifts.max("mistuning_pct") / -shifts.min("mistuning_pct")
    value = f"{listed(ratio, 2)} times the downward peak"
    return Outcome(value, (ratio > 1.05) & (ratio < 1.5), partly=ratio > 1)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "Partials 2 to 5 shift outwards, and most at 4 %, as listeners' are said to",
        "With a divisor k, one model matches listeners for partials 2 to 5.",
        _has_listeners_shape,
        data,
        Control(curves.NO_T0, untagged("standard", data)),
        departure="the shape alone judged, since k is fitted and we lack the listeners' points",
        why="Not all peak there. Nor can the size be judged: k is fitted, and we lack the points.",
        headline=True,
    )
    upper = data["shift_pct"].sel(partial=[4, 5])
    true_pct = 100 + upper["mistuning_pct"]
    shorter_pct = 1e4 * (1 / true_pct - 1 / (true_pct + upper))
    yield judge(
        "For partials 4 and 5 the upward peak is the larger, by 5 to 50 %",
        "Positive mistunings give slightly larger shifts.",
        _upward_is_larger,
        upper,
        Control("As shifts of the period, not of its reciprocal", shorter_pct),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.4)
    axes = figure.subplots(2, 2, sharey=True).ravel()
    for ax, partial in zip(axes, sorted(PAPER_K, reverse=True), strict=True):
        curves.draw_partial(data, partial, ax)
    plot.letter(axes)
    return figure
