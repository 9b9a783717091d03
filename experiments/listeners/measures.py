"""From a model's single trials to its curves: medians, and their errors."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

MOST_PCT = 100.0  # thresholds are capped here
LEAST_PCT = 0.01  # and no smaller one can be told from these trials
INTERVAL_WIDTH = 3.92  # of 95 %, in standard errors
_RESAMPLES = 40


class Thresholds(NamedTuple):
    """What was found in a study of thresholds, over `model` and the study's conditions."""

    found_pct: xr.DataArray
    scored_pct: xr.DataArray  # the same, with a cap in place of one that was not bracketed
    log_error: xr.DataArray
    hits: xr.DataArray  # the share of trials in which a free answer was in range
    octave_errors_pct: xr.DataArray


def is_too_easy(found: xr.Dataset) -> bool:
    """Return whether a result of `threshold` that has none lies below its values, and not above."""
    return bool(found["d_prime"].median() >= found.attrs["criterion"])


def median(values: xr.DataArray, dim: str) -> xr.DataArray:
    """Return the median of the answers that were given, and NaN where none was."""
    answered = values.notnull().any(dim)
    return values.where(answered, 0).median(dim).where(answered)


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
