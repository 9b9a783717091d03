"""Drawing the pitch shift of a mistuned partial, and where it comes from."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spiketime._base.settings import RERUNNABLE
from spiketime.models.partial.mistuned import model_in
from spiketime.models.partial.points import points_in
from spiketime.models.partial.stimulus import draw_of, stimulus_in
from spiketime.plot.look import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    axes_or_current,
    dataset_of,
    letter,
    new_figure,
    style,
)
from spiketime.plot.rasters import raster

_SHOWN_PCT = 4  # the mistuning that illustrates the stimulus and the spikes


def shift_curve(data: xr.Dataset, ax: Axes | None = None, *, k: float = 1, **line: Any) -> Axes:
    """Draw `shift_pct`, over `k`, against `mistuning_pct`, with bars of one standard error.

    Further keywords go to Matplotlib's `errorbar`.
    """
    ax = axes_or_current(ax)
    data = data.sortby("mistuning_pct")
    if not ax.has_data():
        for origin_line in (ax.axhline, ax.axvline):
            origin_line(0, color=GREY, linewidth=0.4, zorder=0)
    sem = np.nan_to_num(data["sem_pct"].values) / k if "sem_pct" in data else None
    line = {"marker": "o", "elinewidth": 0.7, **line}
    ax.errorbar(data["mistuning_pct"].values, data["shift_pct"].values / k, sem, **line)
    ax.set(xlabel="Mistuning (%)", ylabel="Pitch shift (%)")
    if abs(data["mistuning_pct"]).max() == 8:
        ax.xaxis.get_major_locator().set_params(nbins=5, steps=[1, 2, 4, 10])  # type: ignore[call-arg]
    return ax


def listener_points(
    data: xr.Dataset, ax: Axes, color: str = BLACK, label: str = "your listeners"
) -> None:
    """Draw the points that `fit_k` added, if it did."""
    if points := points_in(data):
        shift_curve(points, ax, color=color, linestyle="none", marker="D", label=label)


def output_against_delay(data: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw a result of `mistuned` at the mistunings nearest -4, 0 and 4 %.

    Dotted lines are the true periods; dots are the periods read, on average.
    """
    ax = axes_or_current(ax)
    model = model_in(data)
    data = data.sortby("mistuning_pct")
    shown = data["mistuning_pct"].sel(mistuning_pct=[-_SHOWN_PCT, 0, _SHOWN_PCT], method="nearest")
    for pct, color in zip(dict.fromkeys(shown.values), (GREEN, BLACK, RED), strict=False):
        one = data.sel(mistuning_pct=pct)
        taus_s, counts = model.smoothed(one["counts"].mean("trial").values, data["tau"].values)
        true_hz = float(model.frequency_hz(pct))
        read_s = model.valley / (true_hz + one["shift_pct"].item() / 100 * model.nominal_hz)
        label = f"{pct:+g} %".replace("-", "\N{MINUS SIGN}") if pct else "0 %"
        ax.plot(1e3 * taus_s, counts, color=color, label=label)
        ax.plot(1e3 * read_s, np.interp(read_s, taus_s, counts), "o", color=color)
        ax.axvline(
            1e3 * model.valley / true_hz, color=color, linestyle=":", linewidth=0.7, ymax=0.8
        )
    low, high = ax.get_ylim()
    ax.set(xlabel="Delay τ (ms)", ylabel="Output (spikes)", ylim=(low, high + (high - low) / 4))
    ax.legend(loc="upper center", ncols=3, handlelength=0.9, columnspacing=0.7, handletextpad=0.3)
    return ax


def _first_trial(data: xr.Dataset, mistuning_pct: float, ax: Axes) -> None:
    """Draw a trial's spikes. A result does not hold them, so the nerve fires them again."""
    if not data.attrs.get(RERUNNABLE, True):
        ax.text(0.5, 0.5, "A result does not hold your own nerve", ha="center", color=GREY)
        ax.set_axis_off()
        return
    model = model_in(data)
    spikes = model.spikes([mistuning_pct], trials=1, seed=int(data.attrs["seed"]))
    shown_s = min(spikes.duration_s, 25 / model.nominal_hz)
    raster(spikes.between(0, shown_s), ax, start_s=model.discard_s)


def is_population(data: xr.Dataset) -> bool:
    """Return whether a result is of `population_shifts`."""
    return data.attrs.get("made_by") == "population_shifts"


def shown_pct(data: xr.Dataset) -> float:
    """Return the mistuning that illustrates a result."""
    return float(min(data["mistuning_pct"].values, key=lambda pct: abs(pct - _SHOWN_PCT)))


def spectrum(data: xr.Dataset, mistuning_pct: float, ax: Axes) -> float:
    """Draw the partials of a result's first trial, and return the mistuned one's frequency."""
    tones = stimulus_in(data)
    others_hz = list(tones.others_hz(draw_of(int(data.attrs["seed"]), 0)).values())
    if tones.add_back:
        others_hz.append(tones.nominal_hz)
    own_hz = float(tones.frequency_hz(mistuning_pct))
    own_db = tones.level_db if tones.partial_level_db is None else tones.partial_level_db
    floor_db = min(0, tones.level_db - 10, own_db - 10)
    label = f"partial {tones.partial}, {mistuning_pct:+g} %"
    ax.vlines(np.array(others_hz) / 1e3, floor_db, tones.level_db, color=GREY, label="the others")
    ax.vlines(own_hz / 1e3, floor_db, own_db, color=RED, label=label)
    loudest_db = max(tones.level_db, own_db)
    ax.set(title="Stimulus", xlabel="Frequency (kHz)", ylabel="Level (dB SPL)")
    ax.set(xlim=(0, None), ylim=(floor_db, loudest_db + 0.4 * (loudest_db - floor_db)))
    ax.legend(loc="upper right", borderaxespad=0)
    return own_hz


def spinet_shifts(data: xr.Dataset) -> xr.Dataset:
    """Return a result's comparison with SPINET, as a curve of its own."""
    return data[["spinet_shift_pct"]].rename(spinet_shift_pct="shift_pct")


def spinet_curve(data: xr.Dataset, ax: Axes) -> None:
    """Draw SPINET's shifts, if the result has them."""
    if "spinet_shift_pct" in data:
        shift_curve(
            spinet_shifts(data), ax, color=ORANGE, marker="s", linestyle="--", label="SPINET"
        )


def mistuned_figure(data: xr.Dataset, population: xr.Dataset | None = None) -> Figure:
    """Draw a whole result of `mistuned`: stimulus, spikes, output against delay, and shifts.

    A result of `population_shifts` is drawn in the last panel too.
    """
    model = model_in(dataset_of(data, "counts", "mistuned, or use shifts_figure"))
    k = data.attrs["k"]
    pct = shown_pct(data)

    with style():
        figure = new_figure(4.6)
        axes = figure.subplot_mosaic("abb;cde")
        spectrum(data, pct, axes["a"])
        _first_trial(data, pct, axes["b"])
        axes["b"].set_title(f"Nerve fibres at CF {model.cf_hz or model.nominal_hz:g} Hz")
        output_against_delay(data, axes["c"]).set_title("Output (dotted: true period)")
        shift_curve(data, axes["d"], color=BLUE).set_title("Shift in the circuit")
        shift_curve(data, axes["e"], k=k, color=BLUE, label=f"circuit / {k:.3g} (fitted)")
        if population is not None:
            shift_curve(
                population, axes["e"], color=GREEN, marker="^", label="population, undivided"
            )
        spinet_curve(data, axes["e"])
        listener_points(data, axes["e"])
        low, high = axes["e"].get_ylim()
        headroom = 0.17 * len(axes["e"].get_legend_handles_labels()[1])  # for the legend
        axes["e"].set(title="Side by side", ylim=(low, high + headroom * (high - low)))
        axes["e"].legend(
            loc="upper left", borderaxespad=0, frameon=True, edgecolor="none", framealpha=1
        )
        letter(axes.values())
        trials = data.attrs["trials"]
        noise = "expected values" if data.attrs["engine"] == "expected" else f"{trials} trials"
        figure.suptitle(
            f"Partial {model.partial} of {model.f0_hz:g} Hz in the circuit "
            f"{data.attrs['circuit']}, {noise}"
        )
    return figure
