"""Drawing coincidence matrices, templates and separations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spiketime.models.separation import Separation
from spiketime.models.template.learning import Template
from spiketime.plot.look import (
    COLOURS,
    GREY,
    axes_or_current,
    dataset_of,
    letter,
    log_axis,
    new_figure,
    style,
)
from spiketime.plot.sounds import TICKS_HZ, spectrogram


def matrix(data: Template | xr.DataArray, ax: Axes | None = None, **mesh: Any) -> Axes:
    """Draw a coincidence matrix; darker is higher. The scale leaves out the diagonal's peak."""
    ax = axes_or_current(ax)
    data = data.matrix if isinstance(data, Template) else data
    cf_hz = data["cf_hz"].values
    away = data.values[np.triu_indices(len(cf_hz), min(8, len(cf_hz) - 1))]
    low, high = np.percentile(away, [2, 99])
    mesh = {"cmap": "Greys", "vmin": low, "vmax": high, "rasterized": True, **mesh}
    ax.pcolormesh(cf_hz, cf_hz, data.values, **mesh)
    for axis in (ax.xaxis, ax.yaxis):
        log_axis(axis, TICKS_HZ)
    limits = (cf_hz[0], cf_hz[-1])
    ax.set(xlabel="CF (Hz)", ylabel="CF (Hz)", xlim=limits, ylim=limits, box_aspect=1)
    return ax


def profile(template: Template, ax: Axes | None = None, **line: Any) -> Axes:
    """Draw a template's section, from beyond its diagonal. Keywords go to Matplotlib's `plot`."""
    ax = axes_or_current(ax)
    if not ax.has_data():
        ax.vlines(range(2, 9), 0, 1, GREY, "dotted", lw=0.6, transform=ax.get_xaxis_transform())
    section = template.profile[6:]
    ax.plot(section["ratio"], section, **line)
    log_axis(ax.xaxis, range(1, 9))
    ax.set(xlabel="Ratio of the two CFs", ylabel="Coincidence (diagonal = 1)")
    return ax


def template_figure(template: Template | xr.DataArray) -> Figure:
    """Draw a template's matrix and its mean section."""
    template = template if isinstance(template, Template) else Template(template)
    with style():
        figure = new_figure(3.0)
        left, right = figure.subplots(1, 2, width_ratios=[1, 1.3])
        matrix(template.matrix, left).set_title("Coincidence matrix")
        profile(template, right)
        right.set_title("Mean section, for lower CFs of 100-400 Hz")
        letter([left, right])
    return figure


def separation_figure(data: Separation | xr.Dataset, title: str = "") -> Figure:
    """Draw a result of `separate`: the mixture, and each source's share and pitch."""
    with style():
        figure = new_figure(5.4)
        axes = figure.subplots(3, sharex=True)
        separation(data, axes)
        for ax in axes:
            ax.label_outer()
        letter(axes)
        figure.suptitle(title)
    return figure


def separation(data: Separation | xr.Dataset, axes: Sequence[Axes]) -> None:
    """Draw a result of `separate` on three axes: the mixture, and each source."""
    data = dataset_of(data, "source", "separate")
    spectrum = data["spectrum"]
    top = float(spectrum.quantile(0.995))
    spectrogram(spectrum, axes[0], top)
    axes[0].set_title("Mixture")
    for ax, source, color in zip(axes[1:], data["source"].values, COLOURS, strict=False):
        one = data.sel(source=source)
        mask = one["mask"].interp(mask_cf_hz=data["cf_hz"]).fillna(0)
        spectrogram(spectrum * mask, ax, top)
        ax.plot(one["time_s"], one["pitch_hz"], ".", color=color, markersize=2.5)
        ax.set_title(f"The {source} source, and its pitch")
