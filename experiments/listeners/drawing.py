"""Listeners and models in one panel."""

import itertools
from collections.abc import Sequence
from typing import Any

import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from spiketime import plot

from ..kit import BLACK, COLOURS

_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (2.5, 1)), "-")


def distinct(data: xr.Dataset) -> xr.Dataset:
    """Keep one of each set of models that took part and answered alike, under all their names."""
    names = data["model"].values
    same_as = data["same_as"].values
    sat_out = data["rms"].isnull().values & bool(data.attrs.get("observer"))
    kept = data.isel(model=(same_as == "") & (~sat_out | sat_out.all()))
    labels = [" = ".join([name, *names[same_as == name]]) for name in kept["model"].values]
    return kept.assign_coords(model=labels)


def curves(ax: Axes, models: xr.DataArray, band: tuple[xr.DataArray, ...] = ()) -> None:
    """Draw curves over (model, one other dimension), each in a band from low to high."""
    looks = zip(itertools.cycle(COLOURS[:-1]), itertools.cycle(_DASHES), strict=False)
    for name, (colour, dashes) in zip(models["model"].values, looks, strict=False):
        curve = models.sel(model=name)
        x = curve[curve.dims[0]]
        has_gaps = curve.isnull().any()  # so a point may have no line to show it
        ax.plot(x, curve, color=colour, ls=dashes, label=name, marker="." if has_gaps else "")
        if band:
            low, high = (edge.sel(model=name) for edge in band)
            ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)


def shift_curves(ax: Axes, shifts: xr.DataArray, error: xr.DataArray) -> None:
    curves(ax, shifts, (shifts - error, shifts + error))


def threshold_curves(ax: Axes, data: xr.Dataset) -> None:
    thresholds = data["threshold_pct"]
    factor = 10 ** data["log_error"]
    curves(ax, thresholds, (thresholds / factor, thresholds * factor))
    plot.log_axis(ax.yaxis, [0.01, 0.1, 1, 10, 100])


def points(ax: Axes, x: Any, y: Any, error: Any = None, *, fitted: bool = False) -> None:
    """Draw the listeners' points: open if a model was fitted on them."""
    label = "listeners; sieve and population fitted on these" if fitted else "listeners"
    face = "white" if fitted else BLACK
    ax.errorbar(x, y, error, fmt="o", color=BLACK, mfc=face, elinewidth=0.6, label=label, zorder=5)


def roomy_axis(ax: Axes, linear: float, ticks: Sequence[float]) -> None:
    """Make the y axis logarithmic beyond `linear`, so that a curve that is far off still fits."""
    ax.set_yscale("symlog", linthresh=linear, linscale=1.5)
    ax.yaxis.set_minor_locator(NullLocator())
    ax.autoscale(axis="y")
    low, high = ax.get_ylim()
    shown = [tick for tick in ticks if low <= tick <= high]
    ax.set_yticks(shown, [f"{tick:g}".replace("-", "\N{MINUS SIGN}") for tick in shown])


def finish(figure: Figure, xlabel: str, ylabel: str) -> Figure:
    """Label the shared axes, and add one legend."""
    entries: dict[str, Artist] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside upper center", ncols=4)
    figure.supxlabel(xlabel, fontsize="medium")
    figure.supylabel(ylabel, fontsize="medium")
    return figure
