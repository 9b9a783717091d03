"""Drawing the analyses of spike trains. Each takes the result of the function of its name."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from spiketime.errors import InputError
from spiketime.plot.look import (
    BLUE,
    GREY,
    RED,
    add_legend,
    axes_or_current,
    colours_for,
    dataset_of,
    in_words,
    legend_entries,
    log_axis,
)
from spiketime.plot.rasters import label_by_cf, round_hz

_SIGNIFICANT = 0.001
_MOST_IN_A_LEGEND = 12
_BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "handlelength": 1.2}


def period_histogram(data: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the rate over one cycle."""
    ax = axes_or_current(ax)
    edges = np.linspace(0, 1, _needed(data, "phase").size + 1)
    for own, look in _groups(data, ax):
        ax.stairs(own["rate_hz"], edges, fill="by" not in data.attrs, **look)
    ax.set(xlim=(0, 1), ylim=(0, None), ylabel="Rate (spikes/s)")
    ax.set_xlabel(f"Phase of {data.attrs['frequency_hz']:g} Hz (cycles)")
    return ax


def phase_locking(data: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw each group's vector strength, by CF if known. It is hollow unless p is under 0.001."""
    ax = axes_or_current(ax)
    strengths = np.atleast_1d(_needed(data, "vector_strength"))
    is_sure = np.atleast_1d(data["p_value"]) < _SIGNIFICANT
    names = data.attrs.get("by", "").split()
    places = np.arange(len(strengths))
    if "cf_hz" in data.coords and len(np.unique(data["cf_hz"])) > 1:
        places = data["cf_hz"].values
        log_axis(ax.xaxis, round_hz(np.nanmin(places), np.nanmax(places)))
        ax.set_xlabel("CF (Hz)")
    else:
        labels = [in_words(x) for x in zip(*(data[name].values for name in names), strict=True)]
        ax.set_xticks(places[: len(labels)], labels, parse_math=False)
        ax.set_xlabel(", ".join(names))
    for shown, face, label in ((is_sure, BLUE, "p < 0.001"), (~is_sure, "none", "not significant")):
        ax.plot(places[shown], strengths[shown], "o", color=BLUE, mfc=face, label=label)
    ax.set(ylim=(0, 1), ylabel=f"Vector strength at {data.attrs['frequency_hz']:g} Hz")
    ax.legend(**_BESIDE)
    return ax


def interval_histogram(data: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the count of each interval."""
    ax = axes_or_current(ax)
    edges_ms = _edges_ms(_needed(data, "interval_s"))
    for own, look in _groups(data, ax):
        ax.stairs(own["counts"], edges_ms, fill="by" not in data.attrs, **look)
    ax.set(xlim=edges_ms[[0, -1]], ylim=(0, None), ylabel="Intervals")
    ax.set_xlabel(f"{data.attrs['order'].capitalize()}-order interval (ms)")
    return ax


def regularity(data: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the intervals' CV against time."""
    ax = axes_or_current(ax)
    _needed(data, "cv")
    for own, look in _groups(data, ax):
        ax.plot(1e3 * own["time_s"], own["cv"], ".-", markersize=2.5, **look)
    ax.set(xlim=_edges_ms(data["time_s"])[[0, -1]], ylim=(0, max(1, ax.get_ylim()[1])))
    ax.set(xlabel="Time (ms)", ylabel="CV of the intervals")
    return ax


def shuffled_autocorrelogram(data: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the coincidences against their lag. The line at 1 is chance."""
    ax = axes_or_current(ax)
    _needed(data, "sac")
    ax.axhline(1, color=GREY, linewidth=0.4)
    for own, look in _groups(data, ax):
        ax.plot(1e3 * own["lag_s"], own["sac"], **look)
    return _by_lag(data, ax, ylim=(0, None))


def sumcor_difcor(data: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw one group's sumcor and difcor."""
    ax = axes_or_current(ax)
    _alone(_needed(data, "difcor"), 1)
    ax.axhline(0, color=GREY, linewidth=0.4)
    for name, colour, meaning in (("difcor", RED, "fine structure"), ("sumcor", BLUE, "envelope")):
        label = f"{name}:\n{meaning}"
        ax.plot(1e3 * data["lag_s"], data[name], color=colour, linewidth=0.7, label=label)
    ax.legend(**_BESIDE)
    return _by_lag(data, ax)


def pooled_intervals(data: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw one group's intervals over time; darker is more."""
    ax = axes_or_current(ax)
    _needed(data, "interval_s")
    counts = _alone(data["counts"], 2)
    extent = (*_edges_ms(data["time_s"])[[0, -1]], *_edges_ms(data["interval_s"])[[0, -1]])
    _image(counts.values.T, extent, "Intervals", ax)
    ax.set(xlabel="Time (ms)", ylabel="Interval (ms)")
    return ax


def neurogram(data: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the rate of each CF or unit over time; darker is faster."""
    ax = axes_or_current(ax)
    rates_hz = np.atleast_2d(_needed(data, "rate_hz"))
    extent = (*_edges_ms(data["time_s"])[[0, -1]], -0.5, len(rates_hz) - 0.5)
    _image(rates_hz, extent, "Rate (spikes/s)", ax)
    names = data.attrs.get("by", "").split()
    ax.set(xlabel="Time (ms)", ylabel=", ".join(names))
    if names == ["cf_hz"]:
        label_by_cf(ax, np.atleast_1d(data["cf_hz"]))
        return ax
    rows = np.unique(np.linspace(0, len(rates_hz) - 1, 7 if names else 0).round().astype(int))
    columns = [data[name].values[rows] for name in names]
    ax.set_yticks(rows, [in_words(x) for x in zip(*columns, strict=True)], parse_math=False)
    return ax


def _needed(data: xr.Dataset, name: str) -> xr.DataArray:
    return dataset_of(data, name, "the analysis of the same name")[name]


def _alone(values: xr.DataArray, n_dims: int) -> xr.DataArray:
    if values.ndim > n_dims:
        dim = values.dims[0]
        raise InputError(f"This draws one {dim} at a time. Pick it, as with isel({dim}=0).")
    return values


def _groups(data: xr.Dataset, ax: Axes) -> Iterator[tuple[xr.Dataset, dict[str, Any]]]:
    """Yield each group with its colour and label, and then draw their legend."""
    names = data.attrs.get("by", "").split()
    if not names or not data[names[0]].ndim:
        yield data, {"color": BLUE, "linewidth": 0.7}
        return
    (dim,) = data[names[0]].dims
    for index, colour in enumerate(colours_for(data.sizes[dim])):
        own = data.isel({dim: index})
        label = in_words(own[name].item() for name in names)
        yield own, {"color": colour, "linewidth": 0.7, "label": label}
    entries = list(legend_entries(ax).items())
    every = -(-len(entries) // _MOST_IN_A_LEGEND)  # so many are on a scale, which some stand for
    add_legend(ax, dict(entries[::every]), title=", ".join(names), **_BESIDE)


def _edges_ms(centres_s: xr.DataArray) -> np.ndarray:
    step_s = np.median(np.diff(centres_s)) if centres_s.size > 1 else 2 * centres_s.item()
    return 1e3 * np.append(centres_s - step_s / 2, centres_s[-1] + step_s / 2)


def _by_lag(data: xr.Dataset, ax: Axes, **limits: Any) -> Axes:
    ax.set(xlim=1e3 * data["lag_s"].values[[0, -1]], **limits)
    ax.set(xlabel="Lag (ms)", ylabel="Coincidences over chance")
    return ax


def _image(values: np.ndarray, extent: tuple[float, ...], label: str, ax: Axes) -> None:
    top = np.percentile(values, 99.5) or max(values.max(), 1)
    options: dict[str, Any] = {"origin": "lower", "aspect": "auto", "extent": extent}
    image = ax.imshow(values, cmap="Greys", vmin=0, vmax=top, **options)
    ax.figure.colorbar(image, ax=ax, label=label, pad=0.02)
