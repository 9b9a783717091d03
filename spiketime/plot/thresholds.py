"""Drawing a threshold, and the answers that it came from."""

from __future__ import annotations

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spiketime.plot.look import (
    BLACK,
    BLUE,
    GREY,
    RED,
    colours_for,
    dataset_of,
    letter,
    log_axis,
    new_figure,
    style,
)
from spiketime.tasks.forced_choice.psychometric import Scale, correct_of

_MOST_TICKS = 5


def threshold_figure(data: xr.Dataset, value_name: str = "Value") -> Figure:
    """Draw a result of `threshold`: d' and the share right against the value, and any tracks."""
    data = dataset_of(data, "d_prime", "threshold").sortby("value")
    has_tracks = "track_value" in data
    with style():
        figure = new_figure(2.7)
        axes = figure.subplots(1, 2 + has_tracks)
        _psychometric(data, axes[0], as_percent=False)
        _psychometric(data, axes[1], as_percent=True)
        axes[0].set(title="Sensitivity", xlabel=value_name, ylabel="d\N{PRIME}")
        axes[1].set(title="Right answers", xlabel=value_name, ylabel="Right (%)")
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
        if has_tracks:
            _tracks(data, axes[2])
            axes[2].set(title="Tracks (open: wrong)", xlabel="Trial", ylabel=value_name)
        letter(axes)
        figure.suptitle(f"{data.attrs['model']}: {in_brief(data)}")
    return figure


def in_brief(data: xr.Dataset) -> str:
    """Return the threshold and its interval as text."""
    found, low, high = (data[name].item() for name in ("threshold", "low", "high"))
    criterion = f"d\N{PRIME} = {data.attrs['criterion']:g}"
    if np.isnan(found):
        return f"no threshold, since the values do not bracket {criterion}"
    return f"{criterion} at {found:.3g} (95 % interval {low:.3g} to {high:.3g})"


def _psychometric(data: xr.Dataset, ax: Axes, as_percent: bool) -> None:
    def shown(d_prime: object) -> np.ndarray:
        return 100 * correct_of(np.asarray(d_prime)) if as_percent else np.asarray(d_prime)

    measured = 100 * data["correct"] if as_percent else data["d_prime"]
    is_perfect = np.isinf(data["d_prime_high"])
    high = measured.where(is_perfect, shown(data["d_prime_high"]))
    ax.vlines(data["value"], shown(data["d_prime_low"]), high, BLACK, lw=0.6)
    for are_these, marker, label in (
        (~is_perfect, "o", "measured, with 95 % intervals"),
        (is_perfect, "^", "all right"),
    ):
        if are_these.any():
            ax.plot(data["value"], measured.where(are_these), marker, color=BLACK, label=label)
    criterion = shown(data.attrs["criterion"]).item()
    for level in (criterion, shown(0).item()):
        ax.axhline(level, color=GREY, linewidth=0.5, linestyle=":", zorder=0)
    if "fitted_d_prime" in data:
        ax.plot(data["fitted_at"], shown(data["fitted_d_prime"]), color=BLUE, label="fitted")
        ax.hlines(criterion, data["low"], data["high"], RED, lw=1.5)
        ax.plot(data["threshold"], criterion, "D", color=RED, label="threshold")
    if Scale.of(data["value"].values).is_log:
        log_axis(ax.xaxis, _ticks(data))


def _tracks(data: xr.Dataset, ax: Axes) -> None:
    trials = 1 + np.arange(data.sizes["step"])
    for track, colour in enumerate(colours_for(data.sizes["track"])):
        values, is_right = (data[x].values[track] for x in ("track_value", "track_correct"))
        ax.plot(trials, values, color=colour, linewidth=0.6)
        ax.scatter(trials, values, 7, ["white" if not x else colour for x in is_right], zorder=3)
        ax.collections[-1].set(edgecolor=colour, linewidth=0.6)
    if Scale.of(data["value"].values).is_log:
        log_axis(ax.yaxis, _ticks(data))


def _ticks(data: xr.Dataset) -> list[float]:
    values = data["value"].values
    return [float(f"{x:.2g}") for x in values[:: -(-len(values) // _MOST_TICKS)]]
