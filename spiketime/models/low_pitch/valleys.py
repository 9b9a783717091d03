"""Finding each channel's own valley near a common delay."""

from __future__ import annotations

import math

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.kernel import kernel

_LEAST_WIDTH = 1.2  # steps


@kernel()
def own_valleys(depths: Floats, start: float, widths: Floats) -> Floats:
    """Smooth each row of `depths` by a Gaussian of its own width, and climb from column `start`.

    Returns rows of the peaks' places, their heights, and how far below them `start` lies. A channel
    whose peak is negative or out of reach has place `start` and height 0.
    """
    n_channels, n_lags = depths.shape
    found = np.zeros((3, n_channels))
    found[0] = start
    first = min(max(round(start), 1), n_lags - 2)
    for channel in range(n_channels):
        # Smoothing past an end of the array would pull the peak.
        width = max(min(widths[channel], min(first, n_lags - 1 - first) / 3), _LEAST_WIDTH)
        reach = math.ceil(4 * width)
        taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
        row = depths[channel]
        taps = taps / taps.sum()
        at = first
        left = _at(row, taps, at - 1)
        middle = _at(row, taps, at)
        right = _at(row, taps, at + 1)
        slope = (right - left) / 2
        bend = left - 2 * middle + right
        x = start - first
        at_start = middle + slope * x + bend * x * x / 2
        while left > middle and at > 1:
            at -= 1
            left, middle, right = _at(row, taps, at - 1), left, middle
        while right > middle and at < n_lags - 2:
            at += 1
            left = middle
            middle = right
            right = _at(row, taps, at + 1)
        slope = (right - left) / 2
        bend = left - 2 * middle + right
        if middle >= max(left, right, 0) and bend < 0:
            height = middle - slope * slope / (2 * bend)
            found[0, channel] = at - slope / bend
            found[1, channel] = height
            found[2, channel] = max(height - at_start, 0)
    return found


@kernel()
def _at(row: Floats, taps: Floats, index: int) -> float:
    total = 0.0
    for k in range(len(taps)):
        total += taps[k] * row[min(max(index + k - len(taps) // 2, 0), len(row) - 1)]
    return total
