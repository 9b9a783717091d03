"""Equally spaced partials that are all shifted by the same amount (Figs. 9-12)."""

from functools import lru_cache

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from scipy.signal import hilbert

import spiketime as st

from ..kit import GREY, ORANGE
from .summaries import RATE_HZ, SOURCES, both, cosines, highest, other_ear, summary

LOWEST = np.arange(1, 8.5, 0.25)  # the lowest partial over the spacing
WHOLE = np.array([2, 3, 4, 6, 8])


def shifted(spacing_hz: float, lowest: float, count: int, seed: int) -> xr.DataArray:
    return both(cosines(spacing_hz * (lowest + np.arange(count))), seed)


def of_envelope(spacing_hz: float, lowest: float) -> xr.DataArray:
    """Return the summary of six partials' envelope alone, without their fine structure."""
    envelope = abs(hilbert(cosines(spacing_hz * (lowest + np.arange(6))).pascals))
    return summary(st.Sound(envelope - envelope.mean(), RATE_HZ))


def pitches_without(stage: str, spacing_hz: float) -> xr.DataArray:
    """Return the pitches that `slopes` needs, without the "fine structure" or the "ear filter"."""
    places = np.concatenate([WHOLE - 0.25, WHOLE + 0.25])
    if stage == "fine structure":
        acfs = [of_envelope(spacing_hz, x) for x in places]
    else:
        sounds = (cosines(spacing_hz * (x + np.arange(6))) for x in places)
        acfs = [summary(sound, cochlea=other_ear(ear_filter=False)) for sound in sounds]
    return xr.DataArray([_near(acf, spacing_hz) for acf in acfs], {"lowest": places})


def _near(acf: xr.DataArray, spacing_hz: float) -> float:
    return highest(acf, 0.8 * spacing_hz, 1.25 * spacing_hz)[0]


@lru_cache(maxsize=3)
def pitches(spacing_hz: float, count: int, seed: int) -> xr.DataArray:
    """Return the highest peak within 0.8-1.25 of the spacing, over (lowest, source)."""
    rows = [[_near(acf, spacing_hz) for acf in shifted(spacing_hz, x, count, seed)] for x in LOWEST]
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
