"""Finding the valley in the counts of the partial's gates. This is a read-out."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.peaks import peaks

_POINTS = 400  # on the grid of delays


class Valley(NamedTuple):
    """The gates' smoothed output against their delay, and the frequency at which it is least."""

    taus_s: Floats
    counts: Floats
    hz: float  # NaN if there is no valley


NO_VALLEY = Valley(np.empty(0), np.empty(0), math.nan)


def valley_in(counts: Floats, taus_s: Floats, smoothing_cycles: float, sure: float) -> Valley:
    """Read counts and their delays, both of shape (channels, delays).

    The channels around the busiest are summed. A valley's depth must be `sure` times the root of
    the counts' range, which rules out one that is made of a few spikes.
    """
    totals = counts.sum(axis=1)
    if not totals.any():
        return NO_VALLEY
    busiest = totals.argmax()
    centres_s = taus_s.mean(axis=1)
    grid_s = np.linspace(taus_s[busiest, 0], taus_s[busiest, -1], _POINTS)
    is_near = abs(np.log(centres_s / centres_s[busiest])) < smoothing_cycles / 2
    summed = np.zeros(_POINTS)
    for channel in np.flatnonzero(is_near & (totals > 0)):
        distinct_s, first = np.unique(taus_s[channel], return_index=True)
        summed += np.interp(grid_s, distinct_s, counts[channel, first])

    half = round(smoothing_cycles * centres_s[busiest] / (grid_s[1] - grid_s[0]))
    window = np.hanning(2 * half + 1)
    smooth = np.convolve(summed, window / window.sum(), "valid")
    grid_s = grid_s[half:-half]
    hz, heights = peaks(1 / grid_s, -smooth)
    scatter = math.sqrt(max(np.ptp(summed), 1))
    if not hz.size or smooth.max() + heights.max() < sure * scatter:
        return Valley(grid_s, smooth, math.nan)
    return Valley(grid_s, smooth, float(hz[heights.argmax()]))
