"""Tabas & von Kriegstein (2021): the pitch of a fast glide.

A tone of 50 ms rests for 5 ms at each end, and between them glides evenly in period. The level is
not given, and we assume 60 dB. Listeners matched it with a steady tone, and leant towards its end.
A model's pitch stands for its match, and is scored as a shift from the middle frequency.
"""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from .drawing import distinct, finish, points, shift_curves
from .measures import median, standard_error
from .scoring import MISSED_SHIFT_PCT, Comparison, error_rate, hit_share, misses, published
from .trials import RATE_HZ, Grid, Trial

UNIT = "% of the middle frequency"
BASELINE = "the frequency at which the glide ends"


def _listeners() -> xr.Dataset:
    return published("tabas2021").set_index(["centre_hz", "span_hz"]).to_xarray()


def grid(quick: bool) -> Grid:
    heard = _listeners()
    return {
        "centre_hz": heard["centre_hz"].values,
        "span_hz": heard["span_hz"].values,
        "repeat": range(1 if quick else 8),
    }


def trial(seed: int, centre_hz: float, span_hz: float, repeat: int) -> Trial:
    time_s = np.arange(round(0.05 * RATE_HZ)) / RATE_HZ
    end_periods_s = 1 / (centre_hz + np.array([-span_hz, span_hz]) / 2)
    cycles = np.cumsum(1 / np.interp(time_s, [0.005, 0.045], end_periods_s)) / RATE_HZ
    wave = np.sin(2 * np.pi * (cycles + np.random.default_rng(seed).random()))
    return Trial(st.Sound(wave, RATE_HZ).at_level(60).ramped(0.005), centre_hz, centre_hz)


def summary(ratio: xr.DataArray, free: xr.DataArray) -> xr.Dataset:
    trials_pct = 100 * (ratio - 1)
    shifts = median(trials_pct, "repeat")
    table = _listeners()
    heard = 100 * (table["matched_hz"] / table["centre_hz"] - 1)
    ending_pct = 50 * table["span_hz"] / table["centre_hz"]
    comparison = Comparison(
        models=shifts,
        listeners=heard,
        baseline=ending_pct,
        hits=hit_share(free, "repeat"),
        missed=MISSED_SHIFT_PCT,
    )
    return comparison.scores().assign(
        octave_errors_pct=error_rate(misses(free)),
        shift_pct=shifts,
        error_pct=standard_error(median, trials_pct, "repeat"),
        listener_pct=heard,
        listener_sd_pct=100 * table["sd_hz"] / table["centre_hz"],
    )


def draw(data: xr.Dataset) -> Figure:
    data = distinct(data)
    figure = plot.new_figure(3)
    axes = figure.subplots(1, 3, sharey=True)
    for ax, centre_hz in zip(axes, data["centre_hz"].values, strict=True):
        one = data.sel(centre_hz=centre_hz)
        shift_curves(ax, one["shift_pct"], one["error_pct"])
        points(ax, one["span_hz"], one["listener_pct"], one["listener_sd_pct"])
        ax.set_title(f"Around {centre_hz} Hz")
    plot.letter(axes)
    return finish(figure, "End frequency less start (Hz)", "Pitch less the middle frequency (%)")
