"""Reading a short period from all its multiples.

A period of few samples has a peak that is poorly sampled. One near the top of the range has a peak
that smoothing pulls aside, or off the end of the lags. Its multiples have neither fault.
"""

import numpy as np

from spiketime._base.checks import Floats

_SHORT_SAMPLES = 25  # below this, a parabola misjudges the height of a sharp peak
_END_SAMPLES = 4  # how far the smoothing feels the end of the lags
_GOOD = 0.7  # of the tallest peak's height
_MOSTLY = 0.8  # of the multiples must have a good peak
_WELL_PLACED = 0.01


def corrected_lag(lag: float, lags: Floats, heights: Floats, tried: Floats, nearly: float) -> float:
    """Return the period that the peaks show, if the chosen `lag` is its multiple or misplaced.

    All lags are in samples. `heights` count from the function's floor, and count as equal if they
    differ by under the fraction `nearly`. `tried` are all the function's lags.
    """
    near_the_end = tried[0] + _END_SAMPLES
    longest = max(_SHORT_SAMPLES, near_the_end)
    period = _common_period(lags, heights, tried, longest, nearly)
    if period is None:
        return lag
    rank = round(lag / period)
    if abs(lag / period - rank) > 0.2:
        return lag
    own_peak = lags[abs(lags - period).argmin()]
    is_well_placed = abs(own_peak / period - 1) <= _WELL_PLACED
    if rank == 1 and (is_well_placed or period >= near_the_end):
        return lag
    return float(own_peak) if is_well_placed else period


def _common_period(
    lags: Floats, heights: Floats, tried: Floats, longest: float, nearly: float
) -> float | None:
    """Return a period up to `longest` at whose multiples the good peaks stand equally high."""
    is_good = heights > _GOOD * heights.max(initial=0)
    lags, heights = lags[is_good], heights[is_good]
    gaps = lags[1:] - lags[:-1]
    if not gaps.size or gaps.min() > longest:
        return None

    steps = np.rint(gaps / np.median(gaps))
    ranks = np.rint(lags * steps.sum() / gaps.sum())
    if not (steps.all() and ranks.all()) or len(steps) < _MOSTLY * steps.sum():
        return None
    period = float(lags @ ranks / (ranks @ ranks))
    is_even = abs(lags / period - ranks).max() < 0.15
    is_throughout = ranks[0] <= tried[0] / period + 2 and lags[-1] + period >= tried[-1] / 2
    if period > longest or not (is_even and is_throughout):
        return None

    for factor in (2, 3, 5):  # a strong harmonic makes peaks too, but lower than the period's own
        is_multiple = ranks % factor == 0
        if not is_multiple.any() or is_multiple.all():
            continue
        if heights[~is_multiple].mean() < (1 - nearly) * heights[is_multiple].mean():
            return None
    return period
