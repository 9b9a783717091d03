"""Reading the whole nerve: the partial that each channel follows, and the others' period there."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.peaks import peaks
from spiketime._compute.threads import serial_products
from spiketime.ear.erb import erb_hz
from spiketime.models.low_pitch.valleys import own_valleys
from spiketime.models.population.constants import Constants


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
    constants: Constants = field(default=Constants())

    @cached_property
    @serial_products
    def reports(self) -> list[Report]:
        """The report of each channel that follows a partial at its own place."""
        constants = self.constants
        noise = self._error * np.linalg.norm(self._to_spectrum[:, -1])
        least = np.maximum(constants.faint * self._strongest, constants.sure * noise)
        reach_hz = constants.at_its_place_erb * erb_hz(self.cf_hz)
        found = []
        for channel, spectrum in enumerate(self._spectra):
            near = abs(self._spectrum_hz - self.cf_hz[channel]) <= reach_hz[channel]
            if spectrum[near].max(initial=0) > least[channel]:
                hz, heights = peaks(self._spectrum_hz[near], spectrum[near])
                if heights.max(initial=0) > least[channel]:
                    found.append(self._report(channel, hz[heights.argmax()], heights.max()))
        return found

    def _report(self, channel: int, hz: float, locking: float) -> Report:
        every_delay = _transform(self.repeats.shape[1], self.step_s, np.array([hz]))
        steadiness = (self._over_chance[channel] @ every_delay).item() / locking

        column = abs(self._spectrum_hz - hz).argmin()
        is_other = self._spectra[:, column] < self.constants.captured * self._strongest
        away_erb = self._place_erb - self._place_erb[channel]
        weights = is_other / (1 + (away_erb / self.reach_erb) ** self.constants.reach_power)
        t0_s, agreement = self._period(weights, hz)
        if np.isnan(t0_s):
            return Report(channel, hz, locking, steadiness, np.nan, np.nan, np.nan, np.nan)

        t0_steps = t0_s / self.step_s
        width = np.array([self.constants.smoothing_cycles / hz / self.step_s])
        index, _, escape = own_valleys(self._excess[[channel]], t0_steps - 1, width)[:, 0]
        mistuning_pct = 100 * (t0_steps / (index + 1) - 1)
        return Report(channel, hz, locking, steadiness, t0_s, agreement, mistuning_pct, escape)

    def _period(self, weights: Floats, partial_hz: float) -> tuple[float, float]:
        """Return the period that the weighted channels agree on, and how well they do."""
        constants = self.constants
        excess = self._excess[:, : self.periods]
        periods_s, heights = peaks(self.step_s * np.arange(1, self.periods + 1), weights @ excess)
        heights = heights * (periods_s * partial_hz > constants.least_cycles)
        tallest = heights.max(initial=0)
        in_step = weights @ self._tallest
        noise = np.linalg.norm(weights * self._error)
        if tallest <= max(constants.agreed * in_step, constants.sure * noise):
            return np.nan, np.nan
        multiples = periods_s[heights.argmax()] / periods_s
        divides = (
            abs(multiples / np.maximum(multiples.round(), 1) - 1) < constants.t0_multiple_within
        )
        nearly = np.where(
            divides, constants.t0_nearly_if_dividing, constants.t0_nearly
        )  # noise lowers short periods
        shortest = np.argmax(heights >= nearly * tallest)
        return periods_s[shortest], heights[shortest] / in_step

    @cached_property
    def _spectrum_hz(self) -> Floats:
        constants = self.constants
        ends_hz = constants.lowest_locked_hz, constants.highest_locked_hz
        return np.geomspace(*ends_hz, constants.frequencies)

    @cached_property
    def _to_spectrum(self) -> Floats:
        return _cosines(self.periods, self.step_s, tuple(self._spectrum_hz))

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

        width = self.constants.smoothing_steps
        return np.asarray(gaussian_filter1d(self._over_chance, width, mode="nearest"))

    @cached_property
    def _spectra(self) -> Floats:
        """Each channel's locking to each frequency."""
        return self._over_chance[:, : self.periods] @ self._to_spectrum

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
def _cosines(count: int, step_s: float, hz: tuple[float, ...]) -> Floats:
    return _transform(count, step_s, np.array(hz))


def _transform(count: int, step_s: float, hz: Floats) -> Floats:
    """Return the transform from delay to frequency. It slights short delays, as noise has those."""
    steps = np.arange(1, count + 1)
    taper = np.sin(np.pi * steps / count) ** 2
    weights = 2 * taper / taper.sum()
    return weights[:, None] * np.cos(2 * np.pi * step_s * np.outer(steps, hz))
