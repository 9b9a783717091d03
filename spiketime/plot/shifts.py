"""Drawing the pitch shift of a mistuned partial, and where it comes from."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from spiketime.models.partial.procedure import procedure_in
from spiketime.plot.look import BLACK, GREEN, GREY, RED, axes_or_current

SHOWN_PCT = 4  # the mistuning that illustrates the stimulus and the spikes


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


def output_against_delay(data: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the paper's model's result of `mistuned` at the mistunings nearest -4, 0 and 4 %.

    Dotted lines are the true periods; dots are the periods read, on average.
    """
    ax = axes_or_current(ax)
    procedure = procedure_in(data)
    tones = procedure.tones
    data = data.sortby("mistuning_pct")
    shown = data["mistuning_pct"].sel(mistuning_pct=[-SHOWN_PCT, 0, SHOWN_PCT], method="nearest")
    for pct, color in zip(dict.fromkeys(shown.values), (GREEN, BLACK, RED), strict=False):
        one = data.sel(mistuning_pct=pct)
        taus_s, counts = procedure.smoothed(one["counts"].mean("trial").values, data["tau"].values)
        true_hz = float(tones.frequency_hz(pct))
        read_s = procedure.valley / (true_hz + one["shift_pct"].item() / 100 * tones.nominal_hz)
        label = f"{pct:+g} %".replace("-", "\N{MINUS SIGN}") if pct else "0 %"
        ax.plot(1e3 * taus_s, counts, color=color, label=label)
        ax.plot(1e3 * read_s, np.interp(read_s, taus_s, counts), "o", color=color)
        ax.axvline(
            1e3 * procedure.valley / true_hz, color=color, linestyle=":", linewidth=0.7, ymax=0.8
        )
    low, high = ax.get_ylim()
    ax.set(xlabel="Delay τ (ms)", ylabel="Output (spikes)", ylim=(low, high + (high - low) / 4))
    ax.legend(loc="upper center", ncols=3, handlelength=0.9, columnspacing=0.7, handletextpad=0.3)
    return ax
