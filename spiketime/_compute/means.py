"""The mean of trials, some of which may have no answer."""

import numpy as np

from spiketime._base.aliases import Floats


def mean_and_sem(values: Floats) -> tuple[Floats, Floats]:
    """Return the mean over the last axis and its standard error, leaving out NaN."""
    found = np.isfinite(values).sum(axis=-1)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.nansum(values, axis=-1) / found
        squares = np.nansum((values - mean[..., None]) ** 2, axis=-1)
        return mean, np.sqrt(squares / (found * (found - 1)))
