"""Noise with a delayed copy added or subtracted (Figs. 14-16)."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st

from .summaries import LEVEL_DB, draw_rows, highest, tokens

DELAY_S = 2e-3
SINGLE_TOKENS = 200


def rippled(delay_s: float, gain: float, seed: int, count: int, **options: Any) -> xr.DataArray:
    options.setdefault("level_db", LEVEL_DB)
    return tokens(partial(st.rippled_noise, delay_s, gain=gain, **options), seed, count)


def share_with_peak(acfs: xr.DataArray) -> float:
    """Return the percentage of draws with a peak within 5 % of the delay."""
    found = [np.isfinite(highest(acf, 0.95 / DELAY_S, 1.05 / DELAY_S)[0]) for acf in acfs]
    return 100 * float(np.mean(found))


def draw_six(data: xr.Dataset) -> Figure:
    six = data["summary"].isel(token=slice(6)).assign_coords(token=range(1, 7))
    return draw_rows(six, "token", "Noise {}", [1 / DELAY_S])
