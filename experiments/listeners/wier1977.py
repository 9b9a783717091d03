"""Wier, Jesteadt & Green (1977): telling the frequencies of pure tones apart, against level.

The limens are published in Hz, and scored in per cent, since in Hz any model would follow their
rise with frequency. There is none for 200 Hz at 80 dB. We assume tones of 200 ms in quiet, and
sensation levels above Terhardt's (1979) threshold of hearing, for every model.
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
BASELINE = "a threshold in inverse proportion to the sensation level, at all frequencies"
NOISE_POINTS = 24
LEVELS_DB = [5, 10, 20, 40, 80]
FREQUENCIES_HZ = [200, 400, 600, 800, 1000, 2000, 4000, 8000]


def grid(quick: bool) -> Grid:
    return {
        "level_db_sl": LEVELS_DB[::2] if quick else LEVELS_DB,
        "frequency_hz": [400, 1000, 4000] if quick else FREQUENCIES_HZ,
    }


def hearing_threshold_db(frequency_hz: float) -> float:
    """Return the faintest tone that a young listener hears, in dB SPL (Terhardt 1979)."""
    khz = frequency_hz / 1000
    return 3.64 * khz**-0.8 - 6.5 * np.exp(-0.6 * (khz - 3.3) ** 2) + 1e-3 * khz**4


def trial(seed: int, level_db_sl: float, frequency_hz: float, offset_pct: float = 0) -> Trial:
    level_db = hearing_threshold_db(frequency_hz) + level_db_sl
    return pure_tone(seed, frequency_hz, offset_pct, level_db)


def choice(**condition: Any) -> Choice:
    return higher_or_lower(partial(trial, **condition))


def summary(found: Thresholds) -> xr.Dataset:
    table = published("wier1977").set_index(["level_db_sl", "frequency_hz"])
    limens_hz = table["threshold_hz"].to_xarray().reindex_like(found.found_pct)
    heard = 100 * limens_hz / limens_hz["frequency_hz"]
    baseline = -xr.ufuncs.log10(heard["level_db_sl"])
    is_predicted = heard["frequency_hz"] > NOISE_FITTED_UP_TO_HZ
    return threshold_scores(found, heard, baseline, is_predicted).assign(listener_pct=heard)


def draw(data: xr.Dataset) -> Figure:
    data = distinct(data)
    figure = plot.new_figure(3)
    axes = figure.subplots(1, data.sizes["level_db_sl"], sharey=True)
    for ax, level_db in zip(axes, data["level_db_sl"].values, strict=True):
        one = data.sel(level_db_sl=level_db)
        threshold_curves(ax, one)
        points(ax, one["frequency_hz"], one["listener_pct"])
        plot.log_axis(ax.xaxis, [200, 1000, 5000])
        ax.set_title(f"{level_db} dB SL")
    plot.letter(axes)
    return finish(figure, "Frequency (Hz)", "Threshold (%)")
