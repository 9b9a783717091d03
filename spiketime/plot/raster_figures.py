"""A raster for a paper: the sound above, the histogram below, and others beside it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spiketime._base.checks import number
from spiketime.errors import InputError
from spiketime.plot.look import BLACK, letter, new_figure, style
from spiketime.plot.rasters import draw_rates, psth, raster
from spiketime.plot.sounds import waveform
from spiketime.sound.sound import Sound
from spiketime.spikes.analysis.phase import period_histogram
from spiketime.spikes.provenance import table_of
from spiketime.spikes.spikes import Spikes, checked
from spiketime.spikes.structure import Names, names_in

_MOST_PANELS = 4
_PHASE_BINS = 50
_SPIKES_A_BIN = 15  # on average, so that a histogram is not all noise


def raster_figure(
    spikes: Spikes | Mapping[str, Spikes],
    sound: Sound | None = None,
    *,
    by: Names = None,
    order: str | None = None,
    period_s: float | None = None,
    span_s: tuple[float, float] | None = None,
    bin_s: float | None = None,
) -> Figure:
    """Draw a raster with its histogram below, and any sound above.

    Parameters
    ----------
    spikes : Spikes, or dict of them by title
        Several stand side by side, as a recording and the model's from `fire_like`.
    sound : Sound, optional
        It begins at time 0.
    by, order, period_s
        As in `raster`. Folded, the sound is its mean cycle, and the histogram is over the period.
    span_s : pair of float, optional
        The times to show, or to fold.
    bin_s : float, optional
        Of the histogram.

    Examples
    --------
    >>> import spiketime as st
    >>> sound = st.tone(500, duration_s=0.02)
    >>> figure = raster_figure(st.nerve_spikes(sound, 500, fibres=20), sound)
    >>> len(figure.axes)  # the sound, the raster and the histogram
    3
    """
    panels = dict(spikes) if isinstance(spikes, Mapping) else {"": spikes}
    if not 1 <= len(panels) <= _MOST_PANELS:
        raise InputError(f"Got {len(panels)} sets of spikes. Give 1 to {_MOST_PANELS}.")
    heights = [3.2, 1.1] if sound is None else [0.8, 3.2, 1.1]
    with style():
        figure = new_figure(0.8 * sum(heights) + 0.6)
        axes = figure.subplots(
            len(heights), len(panels), sharex=True, squeeze=False, height_ratios=heights
        )
        for column, (title, own) in zip(axes.T, panels.items(), strict=True):
            start_s, stop_s = _span_s(checked(own), span_s, period_s)
            if period_s is None:
                _draw_in_time(own, sound, start_s, stop_s, by, order, bin_s, column)
            else:
                _draw_folded(own, sound, start_s, stop_s, by, order, bin_s, period_s, column)
            column[0].set_title(title)
            if sound is not None:
                column[0].set_ylabel("Pressure\n(mPa)")
        _share_scales(axes)
        if len(panels) > 1:
            letter(axes[0])
        figure.align_ylabels()
    return figure


def _span_s(
    spikes: Spikes, span_s: tuple[float, float] | None, period_s: float | None
) -> tuple[float, float]:
    """Return the times that were both asked for and watched; folded, from a cycle's start."""
    if span_s is not None and np.shape(span_s) != (2,):
        raise InputError(f"span_s={span_s} is no span. Give its start and its stop.")
    start_s, stop_s = span_s or (spikes.start_s, spikes.duration_s)
    start_s = max(number("span_s", start_s, "s"), spikes.start_s)
    stop_s = min(number("span_s", stop_s, "s"), spikes.duration_s)
    if period_s is not None:
        period_s = number("period_s", period_s, "s", above=0)
        start_s = np.ceil(max(start_s, 0) / period_s - 1e-9) * period_s
    if start_s + (period_s or 0) >= stop_s + 1e-12 * bool(period_s):
        raise InputError(
            f"The spikes run from {spikes.start_s:g} to {spikes.duration_s:g} s. Choose a span "
            "within that, of at least any period."
        )
    return start_s, stop_s


def _draw_in_time(
    spikes: Spikes,
    sound: Sound | None,
    start_s: float,
    stop_s: float,
    by: Names,
    order: str | None,
    bin_s: float | None,
    axes: np.ndarray,
) -> None:
    if sound is not None and len(pascals := _part(sound, max(start_s, 0), stop_s)):
        waveform(Sound(pascals, sound.rate_hz), axes[0], start_s=max(start_s, 0))
    shown = spikes.between(start_s, stop_s)
    raster(shown, axes[-2], start_s=start_s, by=by, order=order)
    spikes_a_group = len(shown) / len(shown.groups(*names_in(table_of(shown), by)))
    usual_s = max(1e-4, (stop_s - start_s) / np.clip(spikes_a_group // _SPIKES_A_BIN, 20, 250))
    psth(shown, axes[-1], bin_s=bin_s or usual_s, start_s=start_s, by=by)


def _draw_folded(
    spikes: Spikes,
    sound: Sound | None,
    start_s: float,
    stop_s: float,
    by: Names,
    order: str | None,
    bin_s: float | None,
    period_s: float,
    axes: np.ndarray,
) -> None:
    if sound is not None:
        _draw_mean_cycle(sound, start_s, min(stop_s, sound.duration_s), period_s, axes[0])
    shown = spikes.between(start_s, stop_s)
    raster(shown, axes[-2], by=by, order=order, period_s=min(period_s, shown.duration_s))
    bins = max(round(period_s / number("bin_s", bin_s, "s", above=0)), 1) if bin_s else _PHASE_BINS
    rates_hz = period_histogram(shown, 1 / period_s, bins=bins, by=by)["rate_hz"].values
    draw_rates(rates_hz, np.linspace(0, 1e3 * period_s, bins + 1), axes[-1])
    axes[-1].set_xlabel(axes[-2].get_xlabel())


def _part(sound: Sound, start_s: float, stop_s: float) -> np.ndarray:
    return sound.pascals[round(start_s * sound.rate_hz) : max(round(stop_s * sound.rate_hz), 0)]


def _draw_mean_cycle(
    sound: Sound, start_s: float, stop_s: float, period_s: float, ax: Axes
) -> None:
    within_s = np.linspace(0, period_s, 400)
    starts_s = start_s + period_s * np.arange(int((stop_s - start_s) / period_s + 1e-9))
    if starts_s.size:
        cycles = np.interp(starts_s[:2000, None] + within_s, sound.time_s, sound.pascals)
        ax.plot(1e3 * within_s, 1e3 * cycles.mean(axis=0), color=BLACK, linewidth=0.6)


def _share_scales(axes: np.ndarray) -> None:
    """Put the histograms on one scale, and label a row's axis again only where it differs."""
    top = max(ax.get_ylim()[1] for ax in axes[-1])
    for ax in axes[-1]:
        ax.set_ylim(0, top)
    for ax in axes[:-1].flat:
        ax.set_xlabel("")
    for ax in axes[-2, :-1]:  # bands that are named on the right
        if ax.child_axes and _y_axis(ax.child_axes[0]) in map(_y_axis, axes[-2, -1].child_axes):
            ax.child_axes[0].set_visible(False)
    for first, *others in axes:
        for ax in others:
            if _y_axis(ax) == _y_axis(first):
                ax.set_ylabel("")
                ax.tick_params(labelleft=False)


def _y_axis(ax: Any) -> tuple[object, ...]:
    return (
        ax.get_ylabel(),
        ax.get_yticks().tolist(),
        [label.get_text() for label in ax.get_yticklabels()],
    )
