"""Three ways in which a peak in a function of lag misleads, and the peaks that each rules out.

A *carrier* is one cycle of a narrow band of partials. Its peak is tall, but those at its multiples
fade, and come back at the envelope's period. A *strong harmonic* has peaks that do not fade, but
the other low harmonics lift only the period's own. A *subharmonic* is a multiple of the period that
happens to fit a mistuned partial too. It has no low harmonic of its own, and low harmonics are what
give a pitch (Plomp 1967; Ritsma 1967).

This is a read-out. Its five constants were fitted, on the draws that benchmarks/wrong_pitches.py
sets aside for that.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.kernel import kernel
from spiketime.readout.evidence import Evidence

_FADED = 0.4  # of a peak's height: a multiple that is lower has faded
_TALL = 0.68  # of a peak's height: a shorter period must reach this to take its place
_LOW_HARMONICS = 7  # are those below this rank
_OF_ITS_OWN = 0.12  # the share of a peak's height that those must give, to make it a period
_DRIFT = 0.2  # of a period: how far a shifted series' next peak may lie from one period on


class _Curve(NamedTuple):
    heights: Floats  # at whole lags
    first: int  # the lag of the first


class _Chain(NamedTuple):
    """Peaks that follow one another, a period apart."""

    lags: Floats
    heights: Floats


def ruled_out(
    function: Evidence, rate_hz: float, hz: Floats, chosen: int, is_brief: bool
) -> np.ndarray:
    """Return which peaks cannot be the period, if the chosen one is among them; or else none.

    The function's lags are whole samples at `rate_hz`, and it is 0 at chance. If it `is_brief`,
    as a track's frame is, noise can pass for low harmonics, so a strong harmonic is left to stand.
    """
    curve = _Curve(np.array(function.by_pitch, float), round(rate_hz / function.pitches_hz[0]))
    return np.asarray(_ruled_out(curve, rate_hz / hz, chosen, is_brief))


@kernel()
def _ruled_out(curve: _Curve, lags: Floats, chosen: int, is_brief: bool) -> np.ndarray:
    heights = np.array([_height(curve, lag) for lag in lags])
    is_out = np.zeros(len(lags), np.bool_)
    if heights[chosen] <= 0:
        return is_out

    tallest = lags[heights.argmax()]
    if _is_carrier(curve, lags[chosen], tallest):
        return np.array([_is_carrier(curve, lag, tallest) for lag in lags])
    if _has_own_harmonics(curve, tallest, _chain(curve, lags[chosen], tallest)):
        is_out[chosen] = not is_brief
        return is_out
    for index in np.argsort(lags):
        is_tall = heights[index] >= _TALL * heights[chosen]
        if is_tall and _is_subharmonic(curve, lags[chosen], lags[index]):
            return lags > 1.5 * lags[index]
    return is_out


@kernel()
def _is_carrier(curve: _Curve, lag: float, envelope: float) -> bool:
    """Return whether a peak's multiples fade on the way to the envelope's period."""
    chain = _chain(curve, lag, envelope)
    return len(chain.lags) > 2 and _fades(chain)


@kernel()
def _is_subharmonic(curve: _Curve, lag: float, period: float) -> bool:
    """Return whether a peak is a multiple of a period, and nothing more."""
    chain = _chain(curve, period, lag)
    is_multiple = len(chain.lags) > 1 and abs(chain.lags[-1] - lag) <= _DRIFT * period
    return is_multiple and not _fades(chain) and not _has_own_harmonics(curve, lag, chain)


@kernel()
def _fades(chain: _Chain) -> bool:
    return bool(chain.heights.min() < _FADED * chain.heights[0])


@kernel()
def _has_own_harmonics(curve: _Curve, lag: float, chain: _Chain) -> bool:
    """Return whether low harmonics lift the peak that ends a chain above the chain's others."""
    earlier = chain.lags[:-1]
    if not len(earlier):
        return False
    width = lag / _LOW_HARMONICS  # a box so wide removes that harmonic, and most of those above
    others = np.array([_mean(curve, each, width) for each in earlier]).mean()
    # Noise or an onset tilts the function. Any peaks on the far side take the tilt away.
    later = (lag + earlier)[lag + earlier < curve.first + len(curve.heights)]
    if len(later):
        others = (others + np.array([_mean(curve, each, width) for each in later]).mean()) / 2
    else:
        others += max(_tilt(curve, lag, earlier[0]), 0) * (lag - earlier.mean())
    return bool(_mean(curve, lag, width) - others >= _OF_ITS_OWN * _height(curve, lag))


@kernel()
def _tilt(curve: _Curve, lag: float, period: float) -> float:
    """Return the slope between the first trough and the last, which periodicity leaves level."""
    first, last = period / 2, lag - period / 2
    rise = _mean(curve, last, period / 2) - _mean(curve, first, period / 2)
    return rise / max(last - first, 1)


@kernel()
def _chain(curve: _Curve, period: float, until: float) -> _Chain:
    lags = [period]
    heights = [_height(curve, period)]
    while lags[-1] + period / 2 < until:
        lag, height = _top(curve, lags[-1] + period, _DRIFT * period)
        if lag <= lags[-1]:  # the function has ended
            break
        lags.append(lag)
        heights.append(height)
    return _Chain(np.array(lags), np.array(heights))


@kernel()
def _height(curve: _Curve, lag: float) -> float:
    return _top(curve, lag, 0.02 * lag)[1]  # a model may have placed its peak a little aside


@kernel()
def _top(curve: _Curve, lag: float, reach: float) -> tuple[float, float]:
    """Return the place and height of the highest point near a lag."""
    last = len(curve.heights) - 1
    start = min(max(math.floor(lag - reach) - curve.first, 0), last)
    stop = min(max(math.ceil(lag + reach) - curve.first, 0), last) + 1
    index = start + curve.heights[start:stop].argmax()
    return float(index + curve.first), float(curve.heights[index])


@kernel()
def _mean(curve: _Curve, lag: float, width: float) -> float:
    """Return the mean around a lag. Beyond an end, the peak's other side stands in."""
    centre = min(max(round(lag) - curve.first, 0), len(curve.heights) - 1)
    total = weight = 0.0
    for step in range(-math.ceil(width / 2), math.ceil(width / 2) + 1):
        index = centre + step if 0 <= centre + step < len(curve.heights) else centre - step
        share = min(max(width / 2 + 0.5 - abs(step), 0), 1)
        total += share * curve.heights[min(max(index, 0), len(curve.heights) - 1)]
        weight += share
    return total / weight
