"""Drawing what a model hears of a partial, and why."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spiketime.plot.look import BLACK, GREY, RED, dataset_of, letter, log_axis, new_figure, style

SHOWN_CYCLES = 0.2  # either side of the partial's period


def hear_out_figure(data: xr.Dataset, title: str = "") -> Figure:
    """Draw a result of `hear_out`: which channels escape, their valley, and each trial's pitch."""
    partial_hz = dataset_of(data, "partial_hz", "hear_out")["partial_hz"].item()
    is_heard = np.isfinite(partial_hz)
    marked_hz = data["locked_hz"].item() if is_heard and "locked_hz" in data else partial_hz
    panels: list[Callable[[xr.Dataset, Axes], None]] = []
    if "escape" in data or "trial" not in data.dims:
        panels.append(partial(escape, partial_hz=marked_hz))
    if is_heard and "counts" in data:
        panels.append(_valleys)
    if "trial" in data.dims and (is_heard or not panels):
        panels.append(_trials)
    for name, heading in (
        ("partial_track_hz", "The partial"),
        ("low_pitch_track_hz", "The low pitch"),
    ):
        if name in data and data[name].notnull().any():
            panels.append(partial(_against_time, name=name, title=heading))
    with style():
        figure = new_figure(2.6)
        axes = figure.subplots(1, len(panels), squeeze=False)[0]
        for draw, ax in zip(panels, axes, strict=True):
            draw(data, ax)
        if len(panels) > 1:
            letter(axes)
        low_hz = data["low_pitch_hz"].item()
        findings = [
            f"a partial at {partial_hz:.1f} Hz" if np.isfinite(partial_hz) else "no partial",
            f"a low pitch of {low_hz:.1f} Hz" if np.isfinite(low_hz) else "no low pitch",
        ]
        figure.suptitle(f"{title or 'Heard'}: {' and '.join(findings)}")
    return figure


def escape(data: xr.Dataset, ax: Axes, partial_hz: float) -> None:
    """Draw the spikes that escape T0 in each channel, and mark the partial."""
    ax.set(title="Spikes that escape T0", xlabel="CF (Hz)")
    if "escape" not in data or data["escape"].isnull().all():
        ax.text(0.5, 0.5, "No channel has a T0", ha="center", color=GREY, transform=ax.transAxes)
        ax.set(xticks=[], yticks=[])
        return
    ax.plot(data["cf_hz"], 100 * data["escape"], ".-", color=BLACK)
    if np.isfinite(partial_hz):
        ax.axvline(partial_hz, color=RED, linestyle=":", zorder=0, label="the partial")
        ax.legend(loc="upper left" if partial_hz > 700 else "upper right", handlelength=1)
    log_axis(ax.xaxis, [100, 300, 1000, 3000])
    ax.set_xlim(0.9 * data["cf_hz"].values.min(), 1.1 * data["cf_hz"].values.max())
    is_sieve = "depth" in data
    ax.set_ylabel("Share of the output (%)" if is_sieve else "Vetoes missed (% of chance)")
    ax.set_ylim(top=max(ax.get_ylim()[1], 1 if is_sieve else 20))


def _valleys(data: xr.Dataset, ax: Axes) -> None:
    period_s = 1 / data["locked_hz"].item()
    near = data.sel(tau=slice((1 - SHOWN_CYCLES) * period_s, (1 + SHOWN_CYCLES) * period_s))
    tone_hz = data["locked_hz"] + data["valley_hz"] - data["partial_hz"]
    for counts, valley_hz, color, dashes, label in (
        (near["counts"], data["valley_hz"], RED, "-", "the partial"),
        (near["tone_counts"], tone_hz, GREY, "--", "a lone tone"),
    ):
        relative_pct = 100 * counts / counts.max()
        ax.plot(1e3 * near["tau"], relative_pct, color=color, linestyle=dashes, label=label)
        ax.axvline(1e3 / valley_hz.item(), color=color, linestyle=dashes, linewidth=0.6, ymax=0.78)
    low, high = ax.get_ylim()
    ax.set(title="Their valley", xlabel="Delay τ (ms)", ylabel="Output (% of its most)")
    ax.set_ylim(low, high + (high - low) / 4)
    ax.legend(loc="upper center")


def _against_time(data: xr.Dataset, ax: Axes, name: str, title: str) -> None:
    ax.plot(1e3 * data["time_s"], data[name], ".-", color=BLACK)
    low_hz, high_hz = data[name].min().item(), data[name].max().item()
    ax.set(title=f"{title} in time", xlabel="Time (ms)", ylabel="Frequency (Hz)")
    ax.set(xlim=(0, None), ylim=(0.98 * low_hz, 1.02 * high_hz))


def _trials(data: xr.Dataset, ax: Axes) -> None:
    pitches_hz = data["trial_partial_hz"]
    ax.plot(1 + np.arange(pitches_hz.size), pitches_hz, "o", color=RED, label="heard")
    if "locked_hz" in data:
        ax.axhline(data["locked_hz"].item(), color=GREY, linestyle="--", label="locked to")
        ax.legend(loc="upper center", ncols=2, columnspacing=0.8, handletextpad=0.3)
    low, high = ax.get_ylim()
    ax.set(title="The partial's pitch", xlabel="Trial", ylabel="Frequency (Hz)")
    ax.set_ylim(low, high + (high - low) / 4)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
