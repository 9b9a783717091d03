"""Peaks of sampled curves, placed between the samples."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.quantities import in_si
from spiketime.errors import InputError


def vertex(before: ArrayLike, at: ArrayLike, after: ArrayLike) -> tuple[Floats, Floats]:
    """Return the offset, in samples, and the height of the parabola through three samples."""
    left, middle, right = (np.asarray(y, dtype=np.float64) for y in (before, at, after))
    curvature = left - 2 * middle + right
    offset = np.divide(left - right, 2 * curvature, out=np.zeros_like(middle), where=curvature != 0)
    return offset, middle - (left - right) * offset / 4


def peaks(x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """Return the positions and heights of the local maxima of `y`, in the order of `x`.

    Each is placed between the samples, by a parabola through three. The two ends are no peaks.

    Examples
    --------
    >>> peaks([10, 20, 30, 40], [0, 3, 3, 0])
    (array([25.]), array([3.375]))
    """
    x = np.asarray(in_si("x", x)[0], dtype=np.float64)
    y = np.asarray(in_si("y", y)[0], dtype=np.float64)
    if x.ndim != 1 or x.shape != y.shape or not x.size:
        raise InputError(f"x has shape {x.shape} and y {y.shape}. Give two rows of one length.")
    index = np.nonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]))[0] + 1
    before, at, after = y[index - 1], y[index], y[index + 1]
    # As in `vertex`, which is slower for allowing a curvature of 0. This runs in every frame.
    offset = (before - after) / (2 * (before - 2 * at + after))
    neighbour = x[index + np.where(offset < 0, -1, 1)]
    return x[index] + abs(offset) * (neighbour - x[index]), at - (before - after) * offset / 4
