"""Oxenham et al. (2004): telling frequencies apart, for pure and transposed tones.

A tone, or its half-wave rectified form on a carrier, at 70 dB in noise. Thresholds come from
two-interval trials, and are scored as logarithms. Only `population` has channels at all three
carriers. For the other models, the upper ones measure that lack and not the theory.
"""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from .drawing import distinct, finish, points, threshold_curves
from .measures import Thresholds
from .scoring import log_interpolated, nearness, published, threshold_scores
from .trials import DURATION_S, RAMP_S, RATE_HZ, Choice, Grid, Trial, higher_or_lower, in_noise

UNIT = "log10 threshold"
BASELINE = "one threshold for pure tones, and a higher one for all transposed tones"


def grid(quick: bool) -> Grid:
    return {
        "carrier_hz": [0, 4000, 6350, 10080],  # 0: the pure tone
        "f0_hz": np.geomspace(80, 320, 2 if quick else 5),
    }


def trial(seed: int, carrier_hz: float, f0_hz: float, offset_pct: float = 0) -> Trial:
    from scipy.signal import butter, sosfilt

    true_hz = f0_hz * (1 + offset_pct / 100)
    time_s = np.arange(round(DURATION_S * RATE_HZ)) / RATE_HZ
    wave = np.sin(2 * np.pi * true_hz * time_s)
    if carrier_hz:
        low_pass = butter(4, 0.2 * carrier_hz, fs=RATE_HZ, output="sos")
        wave = sosfilt(low_pass, np.maximum(wave, 0)) * np.sin(2 * np.pi * carrier_hz * time_s)
    return Trial(
        in_noise(st.Sound(wave, RATE_HZ).at_level(70).ramped(RAMP_S), seed), true_hz, f0_hz
    )


def choice(**condition: Any) -> Choice:
    return higher_or_lower(partial(trial, **condition))


def summary(found: Thresholds) -> xr.Dataset:
    table = published("oxenham2004").fillna({"carrier_hz": 0})
    heard = table.set_index(["carrier_hz", "frequency_hz"])["threshold_pct"].to_xarray()
    ours = found.scored_pct
    between = heard.interp(frequency_hz=ours["f0_hz"]).drop_vars("frequency_hz")
    baseline = 1.0 * (ours["carrier_hz"] > 0)
    at_theirs = heard.rename(frequency_hz="their_hz")
    near = nearness(log_interpolated(ours, f0_hz=at_theirs["their_hz"]), at_theirs)
    return threshold_scores(found, between, baseline).assign(near | {"listener_pct": heard})


def draw(data: xr.Dataset) -> Figure:
    data = distinct(data)
    figure = plot.new_figure(3)
    axes = figure.subplots(1, 4, sharey=True)
    for ax, hz in zip(axes, data["carrier_hz"].values, strict=True):
        one = data.sel(carrier_hz=hz)
        threshold_curves(ax, one)
        points(ax, one["frequency_hz"], one["listener_pct"])
        plot.log_axis(ax.xaxis, [80, 160, 320])
        ax.set_title(f"On {hz:g} Hz" if hz else "Pure tone")
    plot.letter(axes)
    return finish(figure, "Frequency (Hz)", "Threshold (%)")
