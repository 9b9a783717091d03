"""Drawing what the population hears of a partial, and why."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spiketime.plot.look import (
    BLACK,
    COLOURS,
    GREEN,
    GREY,
    MARKERS,
    RED,
    dataset_of,
    letter,
    log_axis,
    new_figure,
    one_or_more,
    style,
)
from spiketime.plot.shifts import (
    is_population,
    listener_points,
    shift_curve,
    shown_pct,
    spectrum,
    spinet_curve,
    spinet_shifts,
)

_SHOWN_CYCLES = 0.2  # either side of the partial's period


def hear_out_figure(data: xr.Dataset, title: str = "") -> Figure:
    """Draw a result of `hear_out`: which channels escape, their valley, and each trial's pitch."""
    partial_hz = dataset_of(data, "partial_hz", "hear_out")["partial_hz"].item()
    has_valley = "counts" in data and np.isfinite(partial_hz)
    with style():
        figure = new_figure(2.6)
        axes = figure.subplots(1, 3 if has_valley else 1, squeeze=False)[0]
        _escape(data, axes[0], data["locked_hz"].item() if has_valley else partial_hz)
        if has_valley:
            _valleys(data, axes[1])
            _trials(data, axes[2])
            letter(axes)
        low_hz = data["low_pitch_hz"].item()
        findings = [
            f"a partial at {partial_hz:.1f} Hz" if np.isfinite(partial_hz) else "no partial",
            f"a low pitch of {low_hz:.1f} Hz" if np.isfinite(low_hz) else "no low pitch",
        ]
        figure.suptitle(f"{title or 'Heard'}: {' and '.join(findings)}")
    return figure


def shifts_figure(results: xr.Dataset | Sequence[xr.Dataset]) -> Figure:
    """Draw results of `mistuned` and `population_shifts`: a panel a model, a curve a partial.

    One result of `population_shifts` is drawn beside its stimulus and the spikes that escape.
    """
    results = [dataset_of(x, "shift_pct", "mistuned") for x in one_or_more(results)]
    with style():
        figure = new_figure(2.7)
        if len(results) == 1 and is_population(results[0]):
            _one_curve(results[0], figure)
        else:
            _many_curves(results, figure)
        letter(figure.axes)
    return figure


def _one_curve(data: xr.Dataset, figure: Figure) -> None:
    stimulus, escape, shifts = figure.subplots(1, 3)
    pct = shown_pct(data)
    _escape(data.sel(mistuning_pct=pct), escape, spectrum(data, pct, stimulus))
    shift_curve(data, shifts, color=GREEN, marker="^", label="population")
    spinet_curve(data, shifts)
    listener_points(data, shifts)
    shifts.set_title("Shift, with no divisor")
    shifts.legend(loc="upper left")
    figure.suptitle(
        f"Partial {data.attrs['partial']} of {data.attrs['f0_hz']:g} Hz in the population, "
        f"circuit {data.attrs['circuit.name']}, {data.attrs['trials']} trials"
    )


def _many_curves(results: Sequence[xr.Dataset], figure: Figure) -> None:
    panels: dict[str, dict[int, xr.Dataset]] = {}
    spinet = {}
    for data in results:
        partial = int(data.attrs["partial"])
        name = "Population" if is_population(data) else "The paper's model, undivided"
        panels.setdefault(name, {})[partial] = data
        if "spinet_shift_pct" in data:
            spinet[partial] = spinet_shifts(data)
    panels |= {"SPINET": spinet} if spinet else {}
    axes = figure.subplots(1, len(panels), squeeze=False)[0]
    for ax, (name, curves) in zip(axes, panels.items(), strict=True):
        for index, (partial, data) in enumerate(curves.items()):
            lap, turn = divmod(index, len(COLOURS))
            look = {
                "color": COLOURS[turn],
                "marker": MARKERS[turn],
                "linestyle": "--" if lap else "-",
            }
            shift_curve(data, ax, label=str(partial), **look)  # type: ignore[arg-type]
            if is_population(data):
                listener_points(data, ax, color=COLOURS[turn], label=f"{partial}, your listeners")
        ax.set_title(name)
    fullest = max(axes, key=lambda ax: len(ax.get_legend_handles_labels()[1]))
    figure.legend(*fullest.get_legend_handles_labels(), title="Partial", loc="outside right upper")


def _escape(data: xr.Dataset, ax: Axes, partial_hz: float) -> None:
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
    near = data.sel(tau=slice((1 - _SHOWN_CYCLES) * period_s, (1 + _SHOWN_CYCLES) * period_s))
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


def _trials(data: xr.Dataset, ax: Axes) -> None:
    pitches_hz = data["trial_partial_hz"]
    ax.plot(1 + np.arange(pitches_hz.size), pitches_hz, "o", color=RED, label="heard")
    ax.axhline(data["locked_hz"].item(), color=GREY, linestyle="--", label="locked to")
    low, high = ax.get_ylim()
    ax.set(title="The partial's pitch", xlabel="Trial", ylabel="Frequency (Hz)")
    ax.set_ylim(low, high + (high - low) / 4)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.legend(loc="upper center", ncols=2, columnspacing=0.8, handletextpad=0.3)
