"""Moore (1973): telling the frequencies of pure tones apart.

Tones of 200 ms in quiet, roved over 37-43 dB SPL; the listeners' level is not known. The
frequencies were read off a plot, so we play the round ones that they stand for. No built-in model
reads a pitch above 6.25 kHz.
"""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from .drawing import distinct, finish, points, threshold_curves
from .measures import Thresholds
from .scoring import published, threshold_scores
from .trials import NOISE_FITTED_UP_TO_HZ, Choice, Grid, Trial, higher_or_lower, pure_tone

UNIT = "log10 threshold"
BASELINE = "a log threshold that rises in a line with log frequency"
NOISE_POINTS = 3
FREQUENCIES_HZ = [250, 500, 1000, 2000, 4000, 5000, 6300, 8000]


def grid(quick: bool) -> Grid:
    return {"frequency_hz": FREQUENCIES_HZ}


def trial(seed: int, frequency_hz: float, offset_pct: float = 0) -> Trial:
    level_db = np.random.default_rng([seed, 1]).uniform(37, 43)
    return pure_tone(seed, frequency_hz, offset_pct, level_db)


def choice(**condition: Any) -> Choice:
    return higher_or_lower(partial(trial, **condition))


def summary(found: Thresholds) -> xr.Dataset:
    limens_pct = published("moore1973")["limen_pct"].to_numpy()
    heard = xr.DataArray(limens_pct, {"frequency_hz": FREQUENCIES_HZ})
    baseline = xr.ufuncs.log10(heard["frequency_hz"])
    is_predicted = heard["frequency_hz"] > NOISE_FITTED_UP_TO_HZ
    return threshold_scores(found, heard, baseline, is_predicted).assign(listener_pct=heard)


def draw(data: xr.Dataset) -> Figure:
    data = distinct(data)
    figure = plot.new_figure(3.2, 5.0)
    ax = figure.subplots()
    threshold_curves(ax, data)
    points(ax, data["frequency_hz"], data["listener_pct"])
    plot.log_axis(ax.xaxis, [250, 500, 1000, 2000, 4000, 8000])
    return finish(figure, "Frequency (Hz)", "Threshold (%)")
