"""From a model's single trials to its curves: medians and thresholds, with their errors."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from scipy.special import ndtr, ndtri

from ..kit import Floats

MOST_PCT = 100.0  # thresholds are capped here
LEAST_PCT = 0.01  # and no smaller one can be told from these trials
_RESAMPLES = 40


def median(values: xr.DataArray, dim: str) -> xr.DataArray:
    """Return the median of the answers that were given, and NaN where none was."""
    answered = values.notnull().any(dim)
    return values.where(answered, 0).median(dim).where(answered)


def offsets_pct(a_side: int) -> Floats:
    """Return fundamentals within 6 % whose differences run from very small to large."""
    above = np.geomspace(0.05, 6, a_side)
    return np.concatenate([-above[::-1], [0], above])


def thresholds_pct(ratio: xr.DataArray, *pooled: str) -> xr.DataArray:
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

    core = [[*pooled, "offset_pct"]]
    thresholds: xr.DataArray = xr.apply_ufunc(fitted, ratio, input_core_dims=core, vectorize=True)
    return thresholds


def log_thresholds(ratio: xr.DataArray, pooled: str) -> xr.DataArray:
    logs: xr.DataArray = xr.ufuncs.log10(thresholds_pct(ratio, pooled))
    return logs


def standard_error(
    measure: Callable[[xr.DataArray, str], xr.DataArray], trials: xr.DataArray, dim: str
) -> xr.DataArray:
    """Return how much a measure varies when the trials along `dim` are drawn again."""
    count = trials.sizes[dim]
    picks = np.random.default_rng(0).integers(count, size=(_RESAMPLES if count > 1 else 1, count))
    drawn = trials.drop_vars(dim).rename({dim: "original"})
    again = measure(drawn.isel(original=xr.DataArray(picks, dims=("resample", dim))), dim)
    deviations = again - median(again, "resample")
    error: xr.DataArray = xr.ufuncs.sqrt((deviations.fillna(0) ** 2).mean("resample"))
    return error
