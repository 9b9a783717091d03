"""Reading the pitch from a function of lag, which peaks at every multiple of the period.

A period of few samples has a peak that is poorly sampled. One near the top of the range has a peak
that smoothing pulls aside, or off the end of the lags. Its multiples have neither fault, so such a
period is read from them all.
"""

from __future__ import annotations

import math
from typing import ClassVar

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.peaks import peaks
from spiketime.readout.evidence import Evidence
from spiketime.readout.model import PitchModel

_SHORT_SAMPLES = 25  # below this, a parabola misjudges the height of a sharp peak
_END_SAMPLES = 4  # how far the smoothing feels the end of the lags
_GOOD = 0.7  # of the tallest peak's height
_MOSTLY = 0.8  # of the multiples must have a good peak
_WELL_PLACED = 0.01


class LagModel(PitchModel):
    """A model that compares the nerve's activity with itself, a whole number of samples before.

    A peak's strength is its height as a fraction of that at zero lag: 1 if the activity repeats
    perfectly, and 0 if not at all.
    """

    _multiple_within: ClassVar[float]  # how near a whole multiple a pitch must be to count as one
    _nearly: ClassVar[float] = 0.1  # the fraction by which peaks may differ and be equally good
    # Added to the function at lag 0, so that the chance peaks of a resting nerve stay weak.
    _resting: ClassVar[float] = 0.05

    def pitches_hz(self, low_hz: float, high_hz: float) -> Floats:
        """Return the pitch of every whole lag in the range, and of one more at each end."""
        first = max(1, math.floor(self.rate_hz / high_hz) - 1)
        return self.rate_hz / np.arange(first, math.ceil(self.rate_hz / low_hz) + 2)

    def candidates(self, function: Evidence) -> tuple[Floats, Floats, Floats]:
        """Return the pitch, the height and the strength of each peak, placed between lags."""
        assert function.zero_lag is not None
        periods_s, heights = peaks(1 / function.pitches_hz, function.by_pitch)
        reference = max(float(function.zero_lag), heights.max(initial=0)) + self._resting
        return 1 / periods_s, heights, np.maximum(heights / reference, 0)

    def choose(self, function: Evidence, hz: Floats, heights: Floats) -> tuple[int, float]:
        """Choose the shortest lag that the tallest peak's is a multiple of, if nearly as good."""
        tallest = heights.argmax()
        ratios = hz / hz[tallest]
        is_multiple = abs(ratios - ratios.round()) <= self._multiple_within * ratios.round()
        allowance = self._nearly * (heights[tallest] - function.by_pitch.min())
        is_good = heights >= heights[tallest] - allowance
        chosen = int(np.where(is_multiple & is_good, hz, 0).argmax())
        return chosen, float(hz[chosen])

    def corrected_hz(self, function: Evidence, hz: float) -> float:
        """Return the pitch that all the peaks show, if `hz` is its subharmonic or misplaced."""
        tried = self.rate_hz / function.pitches_hz
        near_the_end = tried[0] + _END_SAMPLES
        longest = max(_SHORT_SAMPLES, near_the_end)
        is_high = function.by_pitch > function.by_pitch.max() / 4
        if np.count_nonzero(is_high[1:] > is_high[:-1]) < len(tried) / longest / 3:
            return hz  # too few peaks for so short a period, as in most frames of a voice

        lags, heights = peaks(tried, function.by_pitch)
        floor = np.sort(function.by_pitch)[len(tried) // 10]  # the lowest point may be a notch
        period = _common_period(lags, heights - floor, tried, longest, self._nearly)
        if period is None:
            return hz

        periods = self.rate_hz / hz / period
        own_peak = lags[abs(lags - period).argmin()]
        is_well_placed = abs(own_peak / period - 1) <= _WELL_PLACED
        if abs(periods - round(periods)) > 0.2:
            return hz
        if round(periods) == 1 and (is_well_placed or period >= near_the_end):
            return hz
        return float(self.rate_hz / (own_peak if is_well_placed else period))


def _common_period(
    lags: Floats, heights: Floats, tried: Floats, longest: float, nearly: float
) -> float | None:
    """Return a period up to `longest` at whose multiples the good peaks stand equally high."""
    is_good = heights > _GOOD * heights.max(initial=0)
    lags = lags[is_good]
    heights = heights[is_good]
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
