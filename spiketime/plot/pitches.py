"""Drawing pitch functions, correlograms and tracks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spiketime._base.settings import Settings
from spiketime.errors import InputError
from spiketime.plot.look import (
    BLUE,
    RED,
    axes_or_current,
    dataset_of,
    log_axis,
    new_figure,
    one_or_more,
    style,
)
from spiketime.plot.rasters import label_by_cf
from spiketime.readout.pitch import Pitch

PITCH_TICKS_HZ = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
_MAX_COLUMNS = 2000
T = TypeVar("T")


def pitch_function(pitch: Pitch, ax: Axes | None = None) -> Axes:
    """Draw a model's pitch function, and mark the pitch."""
    ax = axes_or_current(ax)
    if not isinstance(pitch, Pitch):
        raise InputError(f"Got a {type(pitch).__name__}. Give a result of pitch.")
    function = pitch.function
    ax.plot(function["pitch_hz"], function, color=BLUE)
    heard = "no pitch"
    if pitch.pitch_hz is not None:
        heard = f"{pitch.pitch_hz:.1f} Hz"
        ax.plot(
            pitch.pitch_hz,
            np.interp(pitch.pitch_hz, function["pitch_hz"], function),
            "o",
            color=RED,
        )
    ax.set_title(
        f"{pitch.settings['model']}: {heard}, strength {pitch.strength:.2f}", parse_math=False
    )
    ax.set(xlabel="Pitch (Hz)", ylabel="Evidence (relative)")
    _pitch_axis(ax.xaxis, pitch.settings)
    return ax


def track(data: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw a result of `pitch_track` over its pitch functions, where darker is higher."""
    ax = axes_or_current(ax)
    data = dataset_of(data, "function_hz", "pitch_track")
    every = -(-data.sizes["time_s"] // _MAX_COLUMNS)
    function = data["function"][::every]
    ax.pcolormesh(
        function["time_s"],
        function["function_hz"],
        function.values.T,
        cmap="Greys",
        vmin=0,
        vmax=1.6 * max(float(function.quantile(0.999)), 0.05),
        rasterized=True,
    )
    ax.plot(data["time_s"], data["pitch_hz"], ".", color=RED, markersize=1.5, rasterized=every > 1)
    ax.set_title(data.attrs["model"], parse_math=False)
    ax.set(xlabel="Time (s)", ylabel="Pitch (Hz)")
    _pitch_axis(ax.yaxis, data.attrs)
    return ax


def correlogram(data: xr.DataArray, ax: Axes | None = None) -> Axes:
    """Draw channels against lag or time, as from `Sacf.correlogram`; darker is higher."""
    ax = axes_or_current(ax)
    across = data.dims[1]
    ms = 1e3 * data[across].values
    extent = (ms[0], ms[-1], -0.5, data.sizes["cf_hz"] - 0.5)
    ax.imshow(data.values, cmap="Greys", origin="lower", aspect="auto", extent=extent)
    ax.set_xlabel("Lag (ms)" if across == "lag_s" else "Time (ms)")
    label_by_cf(ax, data["cf_hz"].values)
    return ax


def pitch_figure(pitches: Pitch | Sequence[Pitch], title: str = "") -> Figure:
    """Draw one or several models' pitch functions, one above another."""
    return _stacked(pitch_function, one_or_more(pitches), title, 1.3)


def track_figure(tracks: xr.Dataset | Sequence[xr.Dataset], title: str = "") -> Figure:
    """Draw one or several models' tracks, one above another."""
    return _stacked(track, one_or_more(tracks), title, 1.6)


def _stacked(
    draw: Callable[[T, Axes], Axes], results: Sequence[T], title: str, height_in: float
) -> Figure:
    with style():
        figure = new_figure(0.9 + height_in * len(results))
        axes = figure.subplots(len(results), sharex=True, squeeze=False)[:, 0]
        for result, ax in zip(results, axes, strict=True):
            draw(result, ax).label_outer()
        figure.suptitle(title)
        figure.align_ylabels()
    return figure


def _pitch_axis(axis: XAxis | YAxis, settings: Settings) -> None:
    limits = (settings["low_hz"], settings["high_hz"])
    ticks: list[float] = [hz for hz in PITCH_TICKS_HZ if limits[0] <= hz <= limits[1]]
    if len(ticks) <= 2:
        even = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(*limits)
        ticks = [hz for hz in even if limits[0] <= hz <= limits[1]]
    log_axis(axis, ticks)
    axis.axes.set(**{f"{axis.axis_name}lim": limits})
