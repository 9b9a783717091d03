"""How figures look, and the small steps that they share."""

from __future__ import annotations

import re
import string
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.figure import Figure

from spiketime.errors import InputError
from spiketime.models.separation import Separation

# The palette of Okabe & Ito, which stays distinct under the common colour blindnesses.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
BLACK = "#000000"
GREY = "#8C8C8C"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, BLACK)
MARKERS = ("o", "s", "^", "v", "D", "P", "X")
PAGE_WIDTH_IN = 7.0  # two columns of a journal

_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": mpl.cycler(color=COLOURS),  # type: ignore[attr-defined]
    "figure.titlesize": 9.5,
    "legend.fontsize": 7,
    "legend.title_fontsize": 7,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.2,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "text.parse_math": False,  # a dollar sign in a user's name is a dollar sign
    "pdf.fonttype": 42,  # journals refuse Type 3
    "ps.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "spiketime",
}
_UNNAMED = re.compile(r"|_nolegend_|_(child|container)\d+")  # Matplotlib's own labels


def style() -> AbstractContextManager[None]:
    """Return a context in which new figures get the house style, sized for a journal page."""
    return mpl.rc_context(_SETTINGS)


def new_figure(height_in: float, width_in: float = PAGE_WIDTH_IN) -> Figure:
    """Return a figure that pyplot knows nothing of, so it needs no screen and no closing."""
    return Figure(figsize=(width_in, height_in), layout="constrained")


def axes_or_current(ax: Axes | None) -> Axes:
    """Return `ax`, or else pyplot's current axes."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.gca()


def colours_for(count: int) -> list[Any]:
    """Return a colour for each group: the palette's, or for many a scale from dark to light."""
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    return [mpl.colormaps["viridis"](0.85 * index / (count - 1)) for index in range(count)]


def in_words(values: Iterable[Any]) -> str:
    """Return a group's values as its label."""
    return ", ".join(
        x if isinstance(x, str) else f"{x:.10g}".replace("-", "\N{MINUS SIGN}") for x in values
    )


def letter(axes: Iterable[Axes]) -> None:
    """Put (a), (b) and so on before the panels' titles."""
    for mark, ax in zip(string.ascii_lowercase, axes, strict=False):
        ax.set_title(f"({mark}) {ax.get_title('left')}", loc="left", parse_math=False)


def log_axis(axis: XAxis | YAxis, ticks: Iterable[float]) -> None:
    """Make an axis such as ``ax.xaxis`` logarithmic, with plain numbers at the given ticks only."""
    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    axis.set_major_locator(mpl.ticker.FixedLocator(list(ticks)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(mpl.ticker.NullLocator())


def legend_entries(ax: Axes) -> dict[str, Any]:
    """Return what is drawn under each label. Matplotlib's own list drops "_ctrl" as hidden."""
    drawn: list[Any] = [*ax.lines, *ax.patches, *ax.collections, *ax.containers]
    labels = [str(each.get_label() or "") for each in drawn]
    return {
        label: x for label, x in zip(labels, drawn, strict=True) if not _UNNAMED.fullmatch(label)
    }


def add_legend(owner: Axes | Figure, entries: dict[str, Any], **options: Any) -> None:
    """Draw a legend in which the labels stand just as they are."""
    legend = owner.legend(list(entries.values()), [" "] * len(entries), **options)
    for text, label in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, parse_math=False)


def dataset_of(result: object, variable: str, maker: str) -> xr.Dataset:
    """Return the data of what a function returned, or refuse it if another function made it."""
    data = result.data if isinstance(result, Separation) else result
    if not isinstance(data, xr.Dataset) or variable not in data.variables:
        raise InputError(
            f"This {type(result).__name__} has no {variable}. Give a result of {maker}."
        )
    return data


def one_or_more(results: Any) -> list[Any]:
    """Return some results, or a lone one, as a list."""
    listed = list(results) if isinstance(results, Sequence) else [results]
    if not listed:
        raise InputError("There are no results to draw. Give one, or a list of them.")
    return listed
