"""Drawing the outcome of a search over circuits, a deciding experiment, and a fit."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spiketime.network.circuit_file import parse_circuit
from spiketime.plot.diagrams import diagram
from spiketime.plot.look import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    MARKERS,
    ORANGE,
    add_legend,
    dataset_of,
    legend_entries,
    letter,
    new_figure,
    style,
)
from spiketime.plot.shifts import shift_curve
from spiketime.sound.mistuned import context_in_words
from spiketime.tasks.points import points_in

_BEST = 6
_LONGEST_NAME = 24
_VERBS = {"survives": "survives", "unclear": "is unclear", "fails": "fails"}


def explore_figure(data: xr.Dataset) -> Figure:
    """Draw a result of `explore`: all classes' shifts, and the best ones' curves and diagrams."""
    data = dataset_of(data, "verdict", "explore")
    if "class_number" not in data:  # a file of release 0.1.0: each circuit stands alone
        alone = xr.ones_like(data["rank"], bool)
        data = data.assign(class_number=data["rank"], smallest=alone, class_verdict=data["verdict"])
    if "partial" not in data.dims:
        data = data.assign_coords(partial=[data.attrs["partial"]])
        data = data.assign(data[["shift_pct", "sem_pct"]].expand_dims("partial").data_vars)
    leaders = data.isel(rank=data["smallest"].values).sortby("class_number")
    best = [leaders.isel(rank=index) for index in range(min(_BEST, leaders.sizes["rank"]))]
    partials = data["partial"].values.tolist()
    rows_above = -(-(1 + len(partials)) // 2)
    rows_below = -(-len(best) // 2)
    with style():
        figure = new_figure(2.5 * rows_above + 1.9 * rows_below)
        halves = figure.add_gridspec(2, height_ratios=[2.5 * rows_above, 1.9 * rows_below])
        above, below = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
        cloud, *panels = (above.add_subplot(rows_above, 2, k + 1) for k in range(1 + len(partials)))
        _cloud(leaders.sel(partial=partials[-1]), cloud)
        for ax, partial in zip(panels, partials, strict=True):
            _best_curves([each.sel(partial=partial) for each in best], ax)
            _points(data, partial, ax)
            ax.set_title(f"The best classes, partial {partial}" + ", over k" * ("k" in data))
        add_legend(
            panels[0],
            legend_entries(panels[0]),
            ncols=2,
            columnspacing=0.8,
            handlelength=1.2,
            loc="upper left",
        )
        letter([cloud, *panels])
        for index, one in enumerate(best):
            ax = below.add_subplot(rows_below, 2, index + 1)
            members = int((data["class_number"] == one["class_number"]).sum())
            ax.set_title(
                f"Class {index + 1} {_VERBS[one['class_verdict'].item()]}: "
                f"{members} circuit{'s' * (members > 1)}\n"
                f"{_short(one['name'].item())}, read at the {one['read'].item()}"
            )
            diagram(parse_circuit(one["toml"].item()), ax).set_anchor("NW")
    return figure


def deciding_figure(data: xr.Dataset) -> Figure:
    """Draw a result of `deciding_experiment`: each circuit's prediction in each condition."""
    data = dataset_of(data, "condition", "deciding_experiment")
    count = data.sizes["circuit"]
    error_pct = data.attrs["scatter_pct"] / data.attrs["matches"] ** 0.5
    rows = -(-data.sizes["condition"] // 3)
    with style():
        figure = new_figure(0.5 + rows * (0.9 + 0.125 * count))
        axes = figure.subplots(rows, min(3, data.sizes["condition"]), sharey=True, squeeze=False)
        for ax in axes.flat[data.sizes["condition"] :]:
            ax.remove()
        for ax, number in zip(axes.flat, data["condition"].values, strict=False):
            one = data.sel(condition=number)
            shifts = one["shift_pct"].values
            places = np.arange(count)
            ax.axvline(0, color=GREY, linewidth=0.4)
            band = ax.barh(
                places, 3 * error_pct, 0.7, shifts - 1.5 * error_pct, color=ORANGE, alpha=0.45
            )
            dots = ax.errorbar(shifts, places, xerr=one["sem_pct"].values, fmt="o", color=BLUE)
            for place in places[np.isnan(shifts)]:
                where = {"transform": ax.get_yaxis_transform(), "ha": "center", "va": "center"}
                ax.text(0.5, place, "no sure pitch", color=GREY, fontsize="small", **where)
            mistuning = f"{one['mistuning_pct'].item():+g}".replace("-", "\N{MINUS SIGN}")
            ax.set_title(
                f"{number}. Partial {one['partial'].item()} at {mistuning} %,\n"
                f"{context_in_words(one['context'].item())}"
            )
            ax.use_sticky_edges = False
            ax.set(xlabel="Predicted shift (%)", ylim=(count - 0.5, -0.5))
            ax.set_yticks(places, [_short(name) for name in data["name"].values])
        labels = [
            "prediction, with its standard error",
            "three standard errors of the listeners' mean",
        ]
        figure.legend([dots, band], labels, loc="outside lower center", ncols=2)
    return figure


def fit_figure(data: xr.Dataset) -> Figure:
    """Draw a result of `fit_circuit`: the fitted curve of each partial, and the listeners."""
    partials = data["partial"].values.tolist()
    columns = min(3, len(partials))
    rows = -(-len(partials) // columns)
    with style():
        figure = new_figure(0.3 + 2.4 * rows, 1.6 + 1.8 * columns)
        for index, partial in enumerate(partials):
            ax = figure.add_subplot(rows, columns, index + 1)
            name = _short(data.attrs["circuit.name"])
            shift_curve(data.sel(partial=partial), ax, color=BLUE, label=f"{name}, fitted")
            _points(data, partial, ax)
            ax.set_title(f"Partial {partial}")
        add_legend(figure, legend_entries(ax), loc="outside upper center", ncols=2)
    return figure


def _cloud(leaders: xr.Dataset, ax: Axes) -> None:
    shifts = leaders["shift_pct"]
    at_4, at_8 = ((shifts.sel(mistuning_pct=x) - shifts.sel(mistuning_pct=-x)) / 2 for x in (4, 8))
    for verdict, color, marker in (
        ("fails", GREY, "."),
        ("unclear", ORANGE, "s"),
        ("survives", BLUE, "o"),
    ):
        own = (leaders["class_verdict"] == verdict).values
        label = f"{verdict} ({own.sum()})"
        ax.plot(at_4[own], at_8[own], marker, color=color, markersize=2.2, label=label)
    ax.set_title(f"All classes, partial {leaders['partial'].item()}")
    ax.set(xlabel="Outward shift at ±4 % mistuning (%)", ylabel="Outward shift at ±8 % (%)")
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.14 * (high - low))
    ax.legend(loc="upper center", ncols=3, markerscale=2, columnspacing=0.3, handletextpad=0)


def _best_curves(best: list[xr.Dataset], ax: Axes) -> None:
    for index, one in enumerate(best):
        line: dict[str, Any] = {"color": COLOURS[index], "marker": MARKERS[index], "mfc": "none"}
        shift_curve(one, ax, k=float(one.get("k", 1)), label=f"class {index + 1}", **line)


def _points(data: xr.Dataset, partial: int, ax: Axes) -> None:
    if points := points_in(data):
        own = points.isel(point=(points["partial"] == partial).values)
        if own.sizes["point"]:
            shift_curve(own, ax, color=BLACK, linestyle="none", marker="D", label="your listeners")


def _short(name: str) -> str:
    return (
        name
        if len(name) <= _LONGEST_NAME
        else f"{name[: _LONGEST_NAME - 1]}\N{HORIZONTAL ELLIPSIS}"
    )
