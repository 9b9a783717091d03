"""Small pieces of arithmetic and bookkeeping that several experiments need."""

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


def tagged(tag: str, data: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return a dataset's variables under names that start with a tag, to keep beside others."""
    return {f"{tag}_{name}": values for name, values in data.items()}


def untagged(tag: str, data: xr.Dataset) -> xr.Dataset:
    """Return the variables that were `tagged`, under their own names."""
    own = {str(name): x for name, x in data.items() if str(name).startswith(f"{tag}_")}
    return xr.Dataset({name.removeprefix(f"{tag}_"): values for name, values in own.items()})
