"""Equivalent rectangular bandwidths (ERBs) of human auditory filters, and their scales."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.checks import choice, fits_in_memory, number, numbers, whole

FORMULAS = ("glasberg1990", "moore1983")
_BYTES_A_CHANNEL = 1e5  # for its filter, and a short piece of sound


def erb_hz(frequency_hz: ArrayLike, *, formula: str = "glasberg1990") -> Floats:
    """Return the ERB after Glasberg & Moore (1990) or Moore & Glasberg (1983)."""
    hz = numbers("frequency_hz", frequency_hz, "Hz", at_least=0)
    if choice("ERB formula", formula, FORMULAS) == "moore1983":
        return 6.23e-6 * hz**2 + 93.39e-3 * hz + 28.52
    return 24.7 * (1 + 0.00437 * hz)


def erb_place(frequency_hz: ArrayLike, *, formula: str = "glasberg1990") -> Floats:
    """Return a measure of place that rises by equal steps with each ERB: the integral of 1/ERB."""
    hz = numbers("frequency_hz", frequency_hz, "Hz", at_least=0)
    if choice("ERB formula", formula, FORMULAS) == "moore1983":
        return np.log((hz + 312) / (hz + 14675))
    return np.log1p(0.00437 * hz)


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
    fits_in_memory(f"{whole('count', count):,} channels", _BYTES_A_CHANNEL * count, "Use fewer.")
    low, high = erb_place(ends_hz, formula=formula)
    ratio = np.exp(np.linspace(low, high, int(count)))
    if formula == "moore1983":
        spaced_hz = (14675 * ratio - 312) / (1 - ratio)
    else:
        spaced_hz = (ratio - 1) / 0.00437
    spaced_hz[-1] = ends_hz[1]  # both ends are free of rounding error
    spaced_hz[0] = ends_hz[0]
    return spaced_hz
