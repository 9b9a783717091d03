"""The thresholds that `listeners` gives with no observer, kept so that saved scores repeat.

They come from single trials and have no internal noise. For hearing out, they rest on each model's
own criterion.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit, ndtr, ndtri

from ..kit import Floats
from . import moore1986
from .measures import LEAST_PCT, MOST_PCT, Thresholds, standard_error
from .scoring import error_rate, hit_share, misses
from .trials import Grid, Trial

_SAME_PARTIAL = 0.15  # a heard pitch within this fraction of the partial's is that partial's
_STEEPNESS = 10  # of the psychometric function, for each tenfold mistuning


class FromSingleTrials:
    """A study of thresholds, in the form of one in which pitches are matched."""

    def __init__(self, study: ModuleType) -> None:
        self._study = study
        self._name = study.__name__.rpartition(".")[2]

    def grid(self, quick: bool) -> Grid:
        return {**self._study.grid(quick), **_TRIALS[self._name](quick)}

    def trial(self, seed: int, repeat: int = 0, **condition: Any) -> Trial:
        if self._study is moore1986:
            condition["mistuning_pct"] *= -1 if repeat % 2 else 1
        trial: Trial = self._study.trial(seed, **condition)
        return trial

    def summary(self, ratio: xr.DataArray, free: xr.DataArray) -> xr.Dataset:
        measure = _heard_out if self._study is moore1986 else _told_apart
        data: xr.Dataset = self._study.summary(measure(ratio, free))
        return data


def offsets_pct(a_side: int) -> Floats:
    """Return fundamentals within 6 % whose differences run from very small to large."""
    above = np.geomspace(0.05, 6, a_side)
    return np.concatenate([-above[::-1], [0], above])


def _repeated(quick: bool, repeats: int, quick_offsets: int) -> Grid:
    return {
        "repeat": range(1 if quick else repeats),
        "offset_pct": offsets_pct(quick_offsets if quick else 6),
    }


_TRIALS: dict[str, Callable[[bool], Grid]] = {
    "bernstein2005": lambda quick: {
        "f0_hz": np.geomspace(100, 300, 3)[1:2] if quick else np.geomspace(100, 300, 10),
        "offset_pct": offsets_pct(4 if quick else 6),
    },
    "oxenham2004": lambda quick: _repeated(quick, 6, 4),
    "moore1973": lambda quick: _repeated(quick, 6, 3),
    "wier1977": lambda quick: _repeated(quick, 4, 3),
    "moore1986": lambda quick: {
        "mistuning_pct": [1, 2, 4, 8] if quick else [0.5, 0.7, 1, 1.4, 2, 2.8, 4, 5.6, 8],
        "repeat": range(1 if quick else 8),
    },
}


def _told_apart(ratio: xr.DataArray, free: xr.DataArray) -> Thresholds:
    pooled = "repeat" if "repeat" in ratio.dims else "f0_hz"
    found_pct = thresholds_pct(ratio, pooled)
    return Thresholds(
        found_pct=found_pct,
        scored_pct=found_pct,
        log_error=standard_error(_log_thresholds, ratio, pooled),
        hits=hit_share(free, pooled, "offset_pct"),
        octave_errors_pct=error_rate(misses(free)),
    )


def thresholds_pct(ratio: xr.DataArray, pooled: str) -> xr.DataArray:
    """Play every two trials along `offset_pct` as two intervals; return the 70.7 % point.

    The model picks the one whose pitch it heard higher, and guesses if it heard none. A cumulative
    normal is fitted to its choices by least squares.
    """
    true = 1 + ratio["offset_pct"].values / 100
    lower, higher = np.triu_indices(len(true), 1)
    candidates_pct = np.geomspace(LEAST_PCT, MOST_PCT, 401)
    apart_pct = 100 * (true[higher] / true[lower] - 1)
    curves = ndtr(ndtri(0.707) * apart_pct / candidates_pct[:, None])

    def fitted(ratios: Floats) -> float:
        heard = (ratios * true).reshape(-1, len(true))
        right = np.nan_to_num(np.sign(heard[:, higher] - heard[:, lower])).mean(axis=0) / 2 + 0.5
        return float(candidates_pct[((curves - right) ** 2).sum(axis=1).argmin()])

    core = [[pooled, "offset_pct"]]
    thresholds: xr.DataArray = xr.apply_ufunc(fitted, ratio, input_core_dims=core, vectorize=True)
    return thresholds


def _log_thresholds(ratio: xr.DataArray, pooled: str) -> xr.DataArray:
    logs: xr.DataArray = xr.ufuncs.log10(thresholds_pct(ratio, pooled))
    return logs


def _heard_out(ratio: xr.DataArray, free: xr.DataArray) -> Thresholds:
    """Find where a model names the partial, with no cue, on half of the trials."""
    found = abs(ratio - 1) < _SAME_PARTIAL
    another = free.notnull() & ~found
    takes_part = free.notnull().any([dim for dim in free.dims if dim != "model"])
    found_pct = 10 ** _log_midpoints(found, "repeat").where(takes_part)
    return Thresholds(
        found_pct=found_pct,
        scored_pct=found_pct,
        log_error=standard_error(_log_midpoints, found, "repeat"),
        hits=1 - another.mean(["mistuning_pct", "repeat"]),
        octave_errors_pct=error_rate(another),
    )


def _log_midpoints(found: xr.DataArray, pooled: str) -> xr.DataArray:
    """Return the midpoint of the logistic curve that best fits the share of partials found."""
    logs = np.linspace(-1, np.log10(MOST_PCT), 301)
    midpoints = xr.DataArray(logs, {"midpoint": logs})
    curves = expit(_STEEPNESS * (np.log10(found["mistuning_pct"]) - midpoints))
    best: xr.DataArray = (
        ((curves - found.mean(pooled)) ** 2).sum("mistuning_pct").idxmin("midpoint")
    )
    return best
