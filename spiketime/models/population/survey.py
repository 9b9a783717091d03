"""Reading the whole nerve: the partial that each channel follows, and the others' period there.

All constants here are assumed. They were set by trial on synthetic complexes.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.peaks import peaks
from spiketime._compute.threads import serial_products
from spiketime.ear.erb import erb_hz
from spiketime.models.low_pitch.valleys import own_valleys

_SPECTRUM_HZ = np.geomspace(50, 6000, 960)  # half a per cent apart
_AT_ITS_PLACE_ERB = 0.4  # a channel reports a partial that lies this near its CF
_FAINT = 0.25  # of the strongest locking in a channel; less may be a side lobe of that
_CAPTURED = 0.5  # the same, for a channel to count as the partial's own and not as another
_SURE = 5.0  # standard errors
_AGREED = 0.4  # the least agreement that gives a T0
_NEARLY = 0.85  # of the tallest peak: the shortest period that reaches this is T0
_NEARLY_IF_DIVIDING = 0.7  # the same, if it divides the tallest one's; noise lowers short periods
_MULTIPLE_WITHIN = 0.01
_LEAST_CYCLES = 0.75  # of the partial in T0; fewer would give it no rank
_SMOOTHING_CYCLES = 0.1
_SMOOTHING_STEPS = 1.5  # of the delay, as a standard deviation


class Report(NamedTuple):
    """What one channel says of the partial that it follows."""

    channel: int
    locked_hz: float
    locking: float  # twice the square of the vector strength
    steadiness: float  # the locking over long delays, as a share of that: near 1 for a tone
    t0_s: float  # this and the rest are NaN if the other channels have no period
    agreement: float  # their peak at T0, over what it would be if all were in step
    mistuning_pct: float  # of the channel's own nearest period from T0
    escape: float  # how many fewer of its spikes repeat at T0 than there, over chance


@dataclass(frozen=True, kw_only=True, eq=False)
class Survey:
    """Counts of the spikes that repeat after 1, 2, ... steps, shape (channels, delays)."""

    repeats: Floats
    cf_hz: Floats
    step_s: float
    periods: int  # how many of the delays may be T0; any beyond serve to tell tones from noise
    reach_erb: float

    @cached_property
    @serial_products
    def reports(self) -> list[Report]:
        """The report of each channel that follows a partial at its own place."""
        cosines = _cosines(self.periods, self.step_s)
        noise = self._error * np.linalg.norm(cosines[:, -1])
        least = np.maximum(_FAINT * self._strongest, _SURE * noise)
        reach_hz = _AT_ITS_PLACE_ERB * erb_hz(self.cf_hz)
        found = []
        for channel, spectrum in enumerate(self._spectra):
            near = abs(_SPECTRUM_HZ - self.cf_hz[channel]) <= reach_hz[channel]
            if spectrum[near].max(initial=0) > least[channel]:
                hz, heights = peaks(_SPECTRUM_HZ[near], spectrum[near])
                if heights.max(initial=0) > least[channel]:
                    found.append(self._report(channel, hz[heights.argmax()], heights.max()))
        return found

    def _report(self, channel: int, hz: float, locking: float) -> Report:
        every_delay = _transform(self.repeats.shape[1], self.step_s, np.array([hz]))
        steadiness = (self._over_chance[channel] @ every_delay).item() / locking

        column = abs(_SPECTRUM_HZ - hz).argmin()
        is_other = self._spectra[:, column] < _CAPTURED * self._strongest
        away_erb = self._place_erb - self._place_erb[channel]
        t0_s, agreement = self._period(is_other / (1 + (away_erb / self.reach_erb) ** 4), hz)
        if np.isnan(t0_s):
            return Report(channel, hz, locking, steadiness, np.nan, np.nan, np.nan, np.nan)

        t0_steps = t0_s / self.step_s
        width = np.array([_SMOOTHING_CYCLES / hz / self.step_s])
        index, _, escape = own_valleys(self._excess[[channel]], t0_steps - 1, width)[:, 0]
        mistuning_pct = 100 * (t0_steps / (index + 1) - 1)
        return Report(channel, hz, locking, steadiness, t0_s, agreement, mistuning_pct, escape)

    def _period(self, weights: Floats, partial_hz: float) -> tuple[float, float]:
        """Return the period that the weighted channels agree on, and how well they do."""
        excess = self._excess[:, : self.periods]
        periods_s, heights = peaks(self.step_s * np.arange(1, self.periods + 1), weights @ excess)
        heights = heights * (periods_s * partial_hz > _LEAST_CYCLES)
        tallest = heights.max(initial=0)
        in_step = weights @ self._tallest
        if tallest <= max(_AGREED * in_step, _SURE * np.linalg.norm(weights * self._error)):
            return np.nan, np.nan
        multiples = periods_s[heights.argmax()] / periods_s
        divides = abs(multiples / np.maximum(multiples.round(), 1) - 1) < _MULTIPLE_WITHIN
        shortest = np.argmax(heights >= np.where(divides, _NEARLY_IF_DIVIDING, _NEARLY) * tallest)
        return periods_s[shortest], heights[shortest] / in_step

    @cached_property
    def _chance(self) -> Floats:
        return np.maximum(self.repeats.mean(axis=1), 1)

    @cached_property
    def _error(self) -> Floats:
        """The standard error of a count in each channel, as a share of it."""
        return 1 / np.sqrt(self._chance)

    @cached_property
    def _over_chance(self) -> Floats:
        return (self.repeats - self.repeats.mean(axis=1, keepdims=True)) / self._chance[:, None]

    @cached_property
    def _excess(self) -> Floats:
        from scipy.ndimage import gaussian_filter1d

        return np.asarray(gaussian_filter1d(self._over_chance, _SMOOTHING_STEPS, mode="nearest"))

    @cached_property
    def _spectra(self) -> Floats:
        """Each channel's locking to each frequency."""
        return self._over_chance[:, : self.periods] @ _cosines(self.periods, self.step_s)

    @cached_property
    def _strongest(self) -> Floats:
        return self._spectra.max(axis=1)

    @cached_property
    def _tallest(self) -> Floats:
        return self._excess[:, : self.periods].max(axis=1)

    @cached_property
    def _place_erb(self) -> Floats:
        return 21.4 * np.log10(erb_hz(self.cf_hz))  # Glasberg & Moore (1990)


@lru_cache(maxsize=4)
def _cosines(count: int, step_s: float) -> Floats:
    return _transform(count, step_s, _SPECTRUM_HZ)


def _transform(count: int, step_s: float, hz: Floats) -> Floats:
    """Return the transform from delay to frequency. It slights short delays, as noise has those."""
    steps = np.arange(1, count + 1)
    taper = np.sin(np.pi * steps / count) ** 2
    weights = 2 * taper / taper.sum()
    return weights[:, None] * np.cos(2 * np.pi * step_s * np.outer(steps, hz))
