"""The paper's sounds, and reading and drawing their pitch functions."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

import spiketime as st

from ..kit import GREY, Floats

MODEL = st.Spinet()
RATE_HZ = MODEL.rate_hz
RAMP_S = 5e-3  # of all the paper's sounds
SHORT: dict[str, Any] = {"duration_s": 0.025, "rate_hz": RATE_HZ, "ramp_s": RAMP_S}
TOKENS = 100


def sines(frequencies_hz: ArrayLike, **options: Any) -> st.Sound:
    """Return the partials that lie below the Nyquist frequency."""
    hz = np.asarray(frequencies_hz)
    return st.partials(hz[hz < RATE_HZ / 2], **SHORT | options)


def function(
    sound: st.Sound, low_hz: float = 50, high_hz: float = 5000, model: st.Spinet = MODEL
) -> xr.DataArray:
    """Return the pitch function in steps of 0.1 %."""
    count = max(3, round(np.log(high_hz / low_hz) / 1e-3) + 1)
    return model.pitch_function(sound, np.geomspace(low_hz, high_hz, count))


def tokens(make: Callable[..., st.Sound], seed: int, low_hz: float, high_hz: float) -> xr.DataArray:
    """Return the pitch functions of many draws of a noise, over `token`."""
    seeds = np.random.default_rng(seed).integers(2**32, size=TOKENS)
    return xr.concat(
        [function(make(seed=int(x), **SHORT), low_hz, high_hz) for x in seeds], "token"
    )


def modes(
    strength: xr.DataArray, low_hz: float = 0, high_hz: float = np.inf
) -> tuple[Floats, Floats]:
    """Return the pitches and heights of the local maxima in a range."""
    hz, heights = st.peaks(strength["pitch_hz"].values, strength.values)
    inside = (hz >= low_hz) & (hz <= high_hz)
    return hz[inside], heights[inside]


def best(strength: xr.DataArray, low_hz: float = 0, high_hz: float = np.inf) -> float:
    """Return the pitch of the highest mode in a range; NaN if there is none."""
    hz, heights = modes(strength, low_hz, high_hz)
    return hz[heights.argmax()] if hz.size else np.nan


def top(strength: xr.DataArray, low_hz: float, high_hz: float) -> float:
    """Return the greatest strength in a range."""
    return float(strength.sel(pitch_hz=slice(low_hz, high_hz)).max())


def near_spacing(spacing_hz: float, lowest: float) -> xr.DataArray:
    """Return the function within 20 % of the spacing of six shifted partials."""
    return function(sines(spacing_hz * (lowest + np.arange(6))), 0.8 * spacing_hz, 1.2 * spacing_hz)


def nearest_mode(strength: xr.DataArray, wanted_hz: float) -> float:
    """Return the mode nearest a pitch, among those of at least 70 % of the highest."""
    hz, heights = modes(strength)
    strong_hz = hz[heights >= 0.7 * heights.max()]
    return strong_hz[abs(strong_hz - wanted_hz).argmin()]


def draw_function(
    strength: xr.DataArray, ax: Axes, marks_hz: Sequence[float] = (), **line: Any
) -> None:
    for hz in marks_hz:
        ax.axvline(hz, color=GREY, linestyle=":", linewidth=0.7)
    ax.plot(strength["pitch_hz"], strength, **line)
    ax.set(xlabel="Pitch (Hz)", ylabel="Strength P")
