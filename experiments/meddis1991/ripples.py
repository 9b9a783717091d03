"""Noise with a delayed copy added or subtracted (Figs. 14-16)."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st

from ..kit import Outcome
from .summaries import LEVEL_DB, draw_rows, highest, tokens

DELAY_S = 2e-3
SINGLE_TOKENS = 200


def rippled(delay_s: float, gain: float, seed: int, count: int, **options: Any) -> xr.DataArray:
    options.setdefault("level_db", LEVEL_DB)
    return tokens(partial(st.rippled_noise, delay_s, gain=gain, **options), seed, count)


def always_peaks(acfs: xr.DataArray) -> Outcome:
    """Test that 95 % of the draws have a peak within 5 % of the delay."""
    found = [np.isfinite(highest(acf, 0.95 / DELAY_S, 1.05 / DELAY_S)[0]) for acf in acfs]
    pct = 100 * np.mean(found)
    return Outcome(f"{pct:.0f} %", pct >= 95, partly=pct > 75, cases=found)


def draw_six(data: xr.Dataset) -> Figure:
    six = data["summary"].isel(token=slice(6)).assign_coords(token=range(1, 7))
    return draw_rows(six, "token", "Noise {}", [1 / DELAY_S])
