"""Equivalent rectangular bandwidths (ERBs) of human auditory filters, and their scales."""

import numpy as np
from numpy.typing import ArrayLike

from spiketime._checks import Floats, choice, number, numbers, whole

FORMULAS = ("glasberg1990", "moore1983")


def erb_hz(frequency_hz: ArrayLike, *, formula: str = "glasberg1990") -> Floats:
    """Return the ERB after Glasberg & Moore (1990) or Moore & Glasberg (1983)."""
    hz = numbers("frequency_hz", frequency_hz, "Hz", at_least=0)
    if choice("ERB formula", formula, FORMULAS) == "moore1983":
        return 6.23e-6 * hz**2 + 93.39e-3 * hz + 28.52
    return 24.7 * (1 + 0.00437 * hz)


def erb_space(
    low_hz: float, high_hz: float, count: int, *, formula: str = "glasberg1990"
) -> Floats:
    """Return `count` frequencies from `low_hz` to `high_hz`, equally many ERBs apart.

    Examples
    --------
    >>> erb_space(80, 8000, 3).round()
    array([  80., 1365., 8000.])
    """
    low_hz = number("low_hz", low_hz, "Hz", above=0)
    ends_hz = np.array([low_hz, number("high_hz", high_hz, "Hz", at_least=low_hz)])
    count = whole("count", count)
    # The number of ERBs below f is the integral of 1 / ERB: the logarithm of these ratios.
    if choice("ERB formula", formula, FORMULAS) == "moore1983":
        low, high = (ends_hz + 312) / (ends_hz + 14675)
        ratio = np.geomspace(low, high, count)
        spaced_hz = (14675 * ratio - 312) / (1 - ratio)
    else:
        low, high = 1 + 0.00437 * ends_hz
        spaced_hz = (np.geomspace(low, high, count) - 1) / 0.00437
    spaced_hz[-1], spaced_hz[0] = ends_hz[1], ends_hz[0]  # free of rounding error
    return spaced_hz
