"""Drawing the outcome of a search over circuits."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime.network.circuit_file import parse_circuit
from spiketime.plot.diagrams import diagram
from spiketime.plot.look import BLUE, COLOURS, GREY, MARKERS, ORANGE, letter, new_figure, style
from spiketime.plot.shifts import shift_curve

_BEST = 4


def explore_figure(data: xr.Dataset) -> Figure:
    """Draw a result of `explore`: all circuits' shifts, and the best ones' curves and diagrams."""
    best = data.isel(rank=slice(_BEST))
    rows = -(-best.sizes["rank"] // 2)
    with style():
        figure = new_figure(2.9 + 1.6 * rows)
        grid = figure.add_gridspec(1 + rows, 2, height_ratios=[1.8] + [1] * rows)
        cloud = figure.add_subplot(grid[0, 0])
        curves = figure.add_subplot(grid[0, 1])
        shifts = data["shift_pct"]
        at_4, at_8 = (
            (shifts.sel(mistuning_pct=pct) - shifts.sel(mistuning_pct=-pct)) / 2 for pct in (4, 8)
        )
        for verdict, color, marker in (
            ("fails", GREY, "."),
            ("unclear", ORANGE, "s"),
            ("survives", BLUE, "o"),
        ):
            own = (data["verdict"] == verdict).values
            label = f"{verdict} ({own.sum()})"
            cloud.plot(at_4[own], at_8[own], marker, color=color, markersize=2.2, label=label)
        cloud.set(title="All circuits", xlabel="Outward shift at ±4 % mistuning (%)")
        cloud.set(ylabel="Outward shift at ±8 % (%)")
        low, high = cloud.get_ylim()
        cloud.set_ylim(low, high + 0.14 * (high - low))
        cloud.legend(loc="upper center", ncols=3, markerscale=2, columnspacing=0.3, handletextpad=0)
        curves.set_title("The best ranked")

        for index in range(best.sizes["rank"]):
            one = best.isel(rank=index)
            name = f"{index + 1}. {one['name'].item()}"
            line: dict[str, Any] = {
                "color": COLOURS[index],
                "marker": MARKERS[index],
                "markerfacecolor": "none",
            }
            apart_pct = abs(best["shift_pct"].isel(rank=slice(index)) - one["shift_pct"])
            twins = np.flatnonzero((apart_pct < 1e-6).all("mistuning_pct"))
            label = f"{name} (as {twins[0] + 1})" if twins.size else name
            shift_curve(
                one, curves, label=label, markersize=np.interp(index, [0, 3], [6, 3]), **line
            )
            ax = figure.add_subplot(grid[1 + index // 2, index % 2])
            ax.set_title(f"{name}: {one['verdict'].item()}, read at the {one['read'].item()}")
            diagram(parse_circuit(one["toml"].item()), ax)
        curves.legend()
        letter([cloud, curves])
    return figure
