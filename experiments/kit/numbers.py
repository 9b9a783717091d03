"""Small pieces of arithmetic that several experiments need."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

Floats = NDArray[np.float64]
REFERENCE_PA = 20e-6  # 0 dB SPL


def mean_and_sem(values: Floats) -> tuple[Floats, Floats]:
    """Return the mean over the last axis and its standard error, leaving out NaN."""
    trials = xr.DataArray(values)
    last = [trials.dims[-1]]
    count = trials.count(last)
    mean = trials.sum(last) / count
    squares = ((trials - mean) ** 2).sum(last)
    return mean.values, ((squares / (count * (count - 1))) ** 0.5).values
