"""Measuring, comparing and drawing thresholds."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

import spiketime as st

from ..kit import BLUE, GREY, Floats
from ..listeners.measures import INTERVAL_WIDTH, is_too_easy
from ..listeners.trials import HELD_OCTAVES, Choice

FITTED_NOISE = "stimuli of our own, and internal noise that was fitted on pure tones"
RATES_ALONE = "The nerve's rates alone"
LOOKS: dict[str, dict[str, Any]] = {
    "network": {"color": BLUE, "marker": "o"},
    "rate": {"color": GREY, "marker": "s"},
}


def threshold_of(
    seed: int, stimulus: Callable[..., st.Sound | st.Stereo], values: ArrayLike, **options: Any
) -> xr.Dataset:
    """Return `threshold`, `low` and `high`, and whether every value was `too_hard`."""
    with warnings.catch_warnings(action="ignore", category=st.SpiketimeWarning):
        found = st.threshold(stimulus, values, seed=seed, **{"trials": 20, **options})
    is_too_hard = np.isnan(found["threshold"].item()) and not is_too_easy(found)
    kept = {name: found[name].item() for name in ("threshold", "low", "high")}
    return xr.Dataset(kept | {"too_hard": int(is_too_hard)})


def chosen(seed: int, choice: Choice, model: Any, octaves: float = HELD_OCTAVES) -> xr.Dataset:
    """Return `threshold_of` for a forced choice of the scoreboard's kind."""
    low_hz, high_hz = choice.range_hz(octaves)
    test = {"cue": choice.cue, "criterion": choice.criterion, "low_hz": low_hz, "high_hz": high_hz}
    return threshold_of(seed, choice.stimulus, choice.values, model=model, **test)


def error_of(data: xr.Dataset) -> xr.DataArray:
    """Return a threshold's standard error, from its interval."""
    return (data["high"] - data["low"]) / INTERVAL_WIDTH


def jittered_ranks(count: int, seed: int) -> Floats:
    """Return the numbers from 1, each but the first moved by up to 0.5, and none within 0.15."""
    rng = np.random.default_rng(seed)
    while True:
        ranks = np.arange(1, count + 1) + np.append(0, rng.uniform(-0.5, 0.5, count - 1))
        if np.diff(ranks).min() > 0.15:
            return ranks


def with_intervals(ax: Axes, x: Any, data: xr.Dataset, **look: Any) -> None:
    """Draw thresholds with their 95 % intervals, and an arrow at the top where none was reached."""
    found = data["threshold"]
    ax.errorbar(x, found, [found - data["low"], data["high"] - found], elinewidth=0.6, **look)
    beyond = np.asarray(x)[data["too_hard"].values > 0]
    top = {"transform": ax.get_xaxis_transform(), "color": look["color"]}
    ax.plot(beyond, np.full(len(beyond), 0.96), "^", markerfacecolor="white", **top)
