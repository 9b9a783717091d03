"""Listeners and models in one panel."""

import itertools
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..kit import BLACK, COLOURS

_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (2.5, 1)), "-")


def panel(ax: Axes, models: xr.DataArray, x: Any, y: Any, error: Any = None) -> None:
    """Draw curves over (model, one other dimension), and the listeners' points over them."""
    looks = zip(itertools.cycle(COLOURS[:-1]), itertools.cycle(_DASHES), strict=False)
    for curve, (colour, dashes) in zip(models.transpose("model", ...), looks, strict=False):
        ax.plot(curve[curve.dims[0]], curve, color=colour, ls=dashes, label=curve["model"].item())
    ax.errorbar(x, y, error, fmt="o", color=BLACK, elinewidth=0.6, label="listeners", zorder=5)


def finish(figure: Figure, xlabel: str, ylabel: str) -> Figure:
    """Label the shared axes, and add one legend."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=min(len(labels), 7))
    figure.supxlabel(xlabel, fontsize="medium")
    figure.supylabel(ylabel, fontsize="medium")
    return figure
