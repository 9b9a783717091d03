"""Bernstein & Oxenham (2005): telling fundamentals apart, against the lowest harmonic.

Harmonics of 48.3 dB under a fixed band-pass filter, in noise, in sine or random phase. The observer
hears a fundamental of 173 Hz; with none, trials are pooled over 100-300 Hz. Thresholds are scored
as logarithms at harmonics 1-30.
"""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from .drawing import distinct, finish, points, threshold_curves
from .measures import Thresholds
from .scoring import (
    MISSED_LOG_THRESHOLD,
    Comparison,
    curves_of,
    log_interpolated,
    nearest,
    nearness,
    published,
)
from .trials import (
    Choice,
    Grid,
    Trial,
    butterworth_db,
    higher_or_lower,
    in_noise,
    ranks_of,
    shaped_complex,
)

UNIT = "log10 threshold"
BASELINE = "a log threshold that rises in a line with the lowest harmonic"
_BAND_HZ = (2500, 3500)
_FOOT_HZ = _BAND_HZ[0] / (10**1.5 - 1) ** (1 / 8)  # where the filter is 15 dB down
_F0_HZ = 173.0
_HARMONICS = np.arange(1, 31)


def grid(quick: bool) -> Grid:
    return {
        "phase": ["sine", "random"],
        "harmonic": [1, 5, 9, 13, 20, 30] if quick else [1, 3, 5, 7, 9, 11, 13, 15, 18, 22, 26, 30],
    }


def trial(
    seed: int, phase: str, harmonic: int, f0_hz: float = _F0_HZ, offset_pct: float = 0
) -> Trial:
    true_hz = f0_hz * (1 + offset_pct / 100)
    on_filter_hz = np.maximum(true_hz * ranks_of(true_hz) + _FOOT_HZ - harmonic * f0_hz, 1)
    levels_db = 48.3 + butterworth_db(on_filter_hz, *_BAND_HZ, order=4)
    return Trial(in_noise(shaped_complex(true_hz, levels_db, phase, seed), seed), true_hz, f0_hz)


def choice(**condition: Any) -> Choice:
    return higher_or_lower(partial(trial, **condition))


def summary(found: Thresholds) -> xr.Dataset:
    ours = found.scored_pct
    table = published("bernstein2005")
    table["point"] = table.groupby(["spectrum", "phase"]).cumcount()
    means = table.groupby(["phase", "point"]).mean(numeric_only=True)
    heard = means.to_xarray().sel(phase=ours["phase"]).isel(point=slice(None, None, -1))
    between = xr.DataArray(
        [
            np.interp(_HARMONICS, *pair)
            for pair in zip(heard["lowest_harmonic"], heard["threshold_pct"], strict=True)
        ],
        {"phase": ours["phase"].values, "harmonic": _HARMONICS},
    )
    logs = xr.ufuncs.log10(ours).interp(harmonic=_HARMONICS)
    is_random = logs["phase"] == "random"
    comparison = Comparison(
        models=logs,
        listeners=xr.ufuncs.log10(between),
        baseline=logs["harmonic"],
        hits=found.hits.interp(harmonic=_HARMONICS),
        missed=MISSED_LOG_THRESHOLD,
        groups=100 * is_random + nearest(heard["lowest_harmonic"], logs["harmonic"]),
    )
    their_harmonics = heard["lowest_harmonic"].clip(max=_HARMONICS[-1])
    by_phase = [
        log_interpolated(ours.sel(phase=phase), harmonic=their_harmonics.sel(phase=phase))
        for phase in ours["phase"].values
    ]
    at_theirs = xr.concat(by_phase, "phase", coords="different", compat="equals")
    near = nearness(at_theirs, heard["threshold_pct"])
    scores = comparison.scores().assign(curves_of(found) | near)
    return scores.assign(
        listener_sd_pct=heard["sd_pct"],
        listener_harmonic=heard["lowest_harmonic"],
        listener_pct=heard["threshold_pct"],
    )


def draw(data: xr.Dataset) -> Figure:
    data = distinct(data)
    figure = plot.new_figure(3.2)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, phase in zip(axes, data["phase"].values, strict=True):
        one = data.sel(phase=phase)
        threshold_curves(ax, one)
        points(ax, one["listener_harmonic"], one["listener_pct"], one["listener_sd_pct"])
        ax.set_title(f"{phase.title()} phase")
    plot.letter(axes)
    return finish(figure, "Lowest harmonic", "Threshold (% of F0)")
