"""Equally spaced partials that are all shifted by the same amount (Figs. 9-12)."""

from functools import lru_cache

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..kit import GREY, ORANGE
from .summaries import SOURCES, both, cosines, highest

LOWEST = np.arange(1, 8.5, 0.25)  # the lowest partial over the spacing
WHOLE = np.array([2, 3, 4, 6, 8])


def shifted(spacing_hz: float, lowest: float, count: int, seed: int) -> xr.DataArray:
    return both(cosines(spacing_hz * (lowest + np.arange(count))), seed)


@lru_cache(maxsize=3)
def pitches(spacing_hz: float, count: int, seed: int) -> xr.DataArray:
    """Return the highest peak within 0.8-1.25 of the spacing, over (lowest, source)."""
    rows = [
        [
            highest(acf, 0.8 * spacing_hz, 1.25 * spacing_hz)[0]
            for acf in shifted(spacing_hz, x, count, seed)
        ]
        for x in LOWEST
    ]
    return xr.DataArray(rows, {"lowest": LOWEST, "source": SOURCES})


def slopes(pitch_hz: xr.DataArray, spacing_hz: float) -> xr.DataArray:
    """Return the change of pitch over the shift, within a quarter spacing of each harmonic case."""
    above, below = (
        pitch_hz.sel(lowest=WHOLE + x).assign_coords(lowest=WHOLE) for x in (0.25, -0.25)
    )
    return (above - below) / (0.5 * spacing_hz)


def draw_series(pitch_hz: xr.DataArray, spacing_hz: float, ax: Axes) -> None:
    ax.axhline(spacing_hz, color=GREY, linewidth=0.5)
    spikes, probabilities = (pitch_hz.sel(source=x) for x in reversed(SOURCES))
    ax.plot(LOWEST, spikes, "o", color=ORANGE, markersize=6, markerfacecolor="none", label="spikes")
    ax.plot(LOWEST, probabilities, "o", label="probabilities")
    ax.set(xlabel="Lowest partial / spacing", ylabel="Pitch (Hz)")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0, handletextpad=0)
