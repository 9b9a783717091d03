"""Plomp's test of which harmonics dominate the pitch (Figs. 18 and 19)."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

import spiketime as st

from .summaries import both, cosines, highest

LOWERED = [1, 2, 3, 4]
RANKS = np.arange(1, 13)


def sounds(f0_hz: float, level_db: ArrayLike) -> list[st.Sound]:
    """Return Eq. 11's sound for each number of lowered harmonics."""
    return [cosines(f0_hz * RANKS * np.where(m >= RANKS, 0.9, 1.1), level_db) for m in LOWERED]


def stacked(acfs: list[xr.DataArray]) -> xr.DataArray:
    return xr.concat(acfs, "lowered").assign_coords(lowered=LOWERED)


def summaries(f0_hz: float, level_db: float, seed: int) -> xr.DataArray:
    """Return those sounds' summaries, from probabilities and from spikes."""
    return stacked([both(sound, seed) for sound in sounds(f0_hz, level_db)])


def crossover(acfs: xr.DataArray, f0_hz: float) -> float:
    """Return how many lowered harmonics make the peaks near 0.9 and 1.1 f0 equally high."""

    def height(acf: xr.DataArray, hz: float) -> float:
        peak = highest(acf, 0.96 * hz, 1.04 * hz)[1]
        return peak if np.isfinite(peak) else float(np.interp(1 / hz, acf["lag_s"], acf))

    lead = [height(acf, 0.9 * f0_hz) - height(acf, 1.1 * f0_hz) for acf in acfs]
    return float(np.interp(0, lead, LOWERED, left=np.nan, right=np.nan))
