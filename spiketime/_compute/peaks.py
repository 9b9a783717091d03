"""Peaks of sampled curves, placed between the samples."""

import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.checks import Floats


def vertex(before: ArrayLike, at: ArrayLike, after: ArrayLike) -> tuple[Floats, Floats]:
    """Return the offset, in samples, and the height of the parabola through three samples."""
    left, middle, right = (np.asarray(y, dtype=np.float64) for y in (before, at, after))
    curvature = left - 2 * middle + right
    offset = np.divide(left - right, 2 * curvature, out=np.zeros_like(middle), where=curvature != 0)
    return offset, middle - (left - right) * offset / 4


def peaks(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the positions and heights of the local maxima of `y`, in the order of `x`."""
    index = np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:])) + 1
    offset, height = vertex(y[index - 1], y[index], y[index + 1])
    return np.interp(index + offset, np.arange(len(x)), x), height
