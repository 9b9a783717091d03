"""Drawing one trial of a shift curve."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spiketime.plot.look import (
    BLACK,
    BLUE,
    GREY,
    RED,
    add_legend,
    colours_for,
    dataset_of,
    legend_entries,
    letter,
    new_figure,
    style,
)
from spiketime.plot.shifts import shift_curve

_FROM_S = 0.03  # after the onset, and after the delayed pathways have filled
_SHOWN_CYCLES = 20


def close_up_figure(trial: xr.Dataset, curves: Mapping[str, xr.Dataset] | None = None) -> Figure:
    """Draw a result of `close_up`: its spikes, and its output against delay.

    Any shift `curves` are drawn in a third panel, under their names.
    """
    trial = dataset_of(trial, "true_period_s", "close_up")
    with style():
        figure = new_figure(2.6 + 0.13 * len(curves or ()))
        axes = figure.subplots(1, 3 if curves else 2)
        _spikes(trial, axes[0])
        _output(trial, axes[1])
        if curves:
            for (name, curve), colour in zip(curves.items(), colours_for(len(curves)), strict=True):
                shift_curve(curve, axes[2], color=colour, label=name)
            axes[2].set_title("Shift")
            add_legend(figure, legend_entries(axes[2]), loc="outside lower right")
        letter(axes)
        mistuning = f"{trial['mistuning_pct'].item():+g}".replace("-", "\N{MINUS SIGN}")
        about = trial.attrs
        figure.suptitle(f"Partial {about['partial']} of {about['f0_hz']:g} Hz, at {mistuning} %")
    return figure


def _spikes(trial: xr.Dataset, ax: Axes) -> None:
    time_s = trial["time_s"].values
    start_s = min(_FROM_S, time_s.max(initial=0) / 2)
    stop_s = start_s + _SHOWN_CYCLES * trial["true_period_s"].item()
    is_shown = (start_s <= time_s) & (time_s <= stop_s)
    for passed, label, look in (
        (False, "vetoed", {"color": RED, "marker": "x", "markersize": 1.8, "mew": 0.4}),
        (True, "passed", {"color": BLUE, "marker": "|", "markersize": 3, "mew": 1}),
    ):
        own = trial.isel(spike=is_shown & (trial["passed"].values == passed))
        (marks,) = ax.plot(1e3 * own["time_s"], own["fibre"], linestyle="none", label=label)
        marks.set(**look)
    ax.set(title="Spikes", xlabel="Time (ms)", ylabel="Fibre", xlim=(1e3 * start_s, 1e3 * stop_s))
    ax.set_ylim(-1, 1.15 * ax.get_ylim()[1])
    ax.legend(loc="upper center", ncols=2, markerscale=2, borderaxespad=0, handletextpad=0)


def _output(trial: xr.Dataset, ax: Axes) -> None:
    ax.set(title="Output", xlabel="Delay τ (ms)", ylabel="Output (spikes)")
    if not trial.sizes["tau"]:
        ax.text(0.5, 0.5, "The partial was not found", ha="center", color=GREY)
        return
    ax.plot(1e3 * trial["tau"], trial["output"], color=BLACK)
    for period_s, label, colour, dashes in (
        (trial["true_period_s"].item(), "true period", GREY, ":"),
        (trial["read_period_s"].item(), "read", RED, "-"),
    ):
        if np.isfinite(period_s):
            ax.axvline(1e3 * period_s, ymax=0.85, color=colour, linestyle=dashes, label=label)
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + (high - low) / 6)
    ax.legend(loc="upper center", ncols=2, borderaxespad=0, handlelength=1, columnspacing=1)
