"""Drawing a sweep of any shape."""

from __future__ import annotations

import itertools
import math
import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from spiketime.plot.look import COLOURS, MARKERS, add_legend, legend_entries, new_figure, style

_MOST_PANELS = 9
_MOST_JOINED = 2000  # a line through more points is a smear, and costs much memory
_UNITS = {"hz": "Hz", "s": "s", "db": "dB SPL", "pct": "%"}


def sweep_figure(data: xr.Dataset, output: str | None = None) -> Figure:
    """Draw one output of a sweep, by default its first, averaged over the repeats.

    The longest numeric axis runs across, the next gives lines (or a map, past seven values), and
    the rest give panels, of which the first nine are shown.
    """
    drawable = [str(name) for name, x in data.data_vars.items() if x.dtype.kind == "f"]
    if "output_hz" in drawable and data["output_hz"].notnull().any():
        drawable.reverse()
    values = data[output or drawable[0]]
    errors = data["sem_pct"] if values.name == "shift_pct" else values * np.nan
    if "repeat" in values.dims:
        count = values.count("repeat")
        mean = values.sum("repeat") / values.count("repeat")
        errors = (((values - mean) ** 2).sum("repeat") / (count * (count - 1))) ** 0.5
        values = mean.rename(values.name)
    both = xr.Dataset({"value": values, "error": errors})
    both = both if both.dims else both.expand_dims(point=[0])
    across, *others = sorted(
        map(str, both.dims), key=lambda x: (not _numeric(both[x]), -both.sizes[x])
    )
    both = both.sortby([dim for dim in both.dims if _numeric(both[dim])])
    panels = math.prod(both.sizes[dim] for dim in others[1:])
    shown = min(panels, _MOST_PANELS)
    columns = 2 if shown == 4 else min(shown, 3)

    with style():
        figure = new_figure(1.2 + 2 * math.ceil(shown / columns), 5 if shown == 1 else 7)
        axes = figure.subplots(
            math.ceil(shown / columns), columns, sharex=True, sharey=True, squeeze=False
        ).ravel()
        places = itertools.product(*(both[dim].values for dim in others[1:]))
        for ax, place in zip(axes[:shown], places, strict=False):
            where = dict(zip(others[1:], place, strict=True))
            _panel(both.sel(where), across, others[:1], ax, _label(values), both["value"])
            ax.set_title(
                "\n".join(f"{_label(both[k])} = {_text(x)}" for k, x in where.items()), fontsize=7
            )
            ax.tick_params(labelbottom=across != "point")
        for ax in axes[shown:]:
            ax.remove()
        if entries := legend_entries(axes[0]):
            add_legend(figure, entries, title=_label(both[others[0]]), loc="outside right center")
        more = f" (the first {shown} of {panels} panels)" if shown < panels else ""
        figure.suptitle(textwrap.fill(f"{data.attrs.get('description', '')[:300]}{more}", 70))
    return figure


def _panel(
    data: xr.Dataset, across: str, second: list[str], ax: Axes, label: str, whole: xr.DataArray
) -> None:
    x = data[across].values if _numeric(data[across]) else list(map(_text, data[across].values))
    if second and data.sizes[second[0]] > len(COLOURS):
        y = data[second[0]].values
        values = data["value"].transpose(second[0], across)
        scale = Normalize(whole.min().item(), whole.max().item()) if whole.count() else None
        mesh = ax.pcolormesh(x, y, values, cmap="viridis", rasterized=True, norm=scale)
        ax.figure.colorbar(mesh, ax=ax, label=label)
        ax.set(xlabel=_label(data[across]), ylabel=_label(data[second[0]]))
        return
    lines = data.transpose(*second, across) if second else data.expand_dims("line")
    for index, marker in zip(range(len(lines["value"])), MARKERS, strict=False):
        name = _text(data[second[0]].values[index]) if second else None
        looks: dict[str, Any] = {
            "marker": marker if len(x) <= 40 else "",
            "ls": "-" if _numeric(data[across]) else "",
        }
        if len(x) > _MOST_JOINED:
            looks = {"marker": ".", "markersize": 0.5, "ls": "", "rasterized": True}
        errors = lines["error"].values[index]
        errors = errors if np.isfinite(errors).any() else None
        ax.errorbar(x, lines["value"].values[index], errors, label=name, elinewidth=0.6, **looks)
    ax.set(xlabel=_label(data[across]), ylabel=label)


def _numeric(values: xr.DataArray) -> bool:
    return values.dtype.kind in "fi"


def _text(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _label(values: xr.DataArray) -> str:
    words = str(values.name).split("_")
    units = [_UNITS[word] for word in words[1:] if word in _UNITS] or [
        values.attrs.get("units", "")
    ]
    words = [word for word in dict.fromkeys(words) if word not in (*_UNITS, "name")]
    return " ".join(words + [f"({unit})" for unit in units if unit])
