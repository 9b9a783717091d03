"""Reading the low pitch from each channel's counts of repeating spikes. Nothing here spikes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._compute.kernel import kernel
from spiketime._compute.peaks import peaks
from spiketime.models.low_pitch.valleys import own_valleys
from spiketime.models.population.constants import Constants
from spiketime.readout.evidence import Evidence


@dataclass(frozen=True, kw_only=True, eq=False)
class ReadOut:
    """The steps from counts to a pitch. The delays are 1, 2, ... steps of 1 / `rate_hz`."""

    cf_hz: Floats
    rate_hz: float
    chance_at_1hz: float  # the count in a bin, if every fibre fired once a second at random
    weighting: float
    blur_pct: float
    tolerance_pct: float
    constants: Constants

    def function(self, evidence: Evidence) -> Evidence:
        """Return the weighted mean of the channels' excess over chance.

        The channels' counts stay beside it, and its `scale` is what a strength of 1 takes.
        """
        counts = evidence.by_channel
        assert counts is not None
        assert evidence.scale is not None
        chance, periodicity = self._chance_and_periodicity(counts)
        rates_hz = np.sqrt(chance / evidence.scale[..., None] / self.chance_at_1hz)
        weights = self._weights(chance, periodicity) * self._profile
        weights /= weights.sum(axis=-1, keepdims=True)

        shares = (weights / chance).astype(counts.dtype)
        excess = (shares[..., None, :] @ counts)[..., 0, :] - 1
        usual_hz = np.maximum(
            rates_hz.mean(axis=-1), self.constants.usual_rate_hz
        )  # lest loud noise be strong
        drive = (weights * rates_hz).sum(axis=-1) / usual_hz
        scale = np.maximum(drive, 1e-3) ** -self.constants.drive_power
        return Evidence(evidence.pitches_hz, excess.astype(float), scale, by_channel=counts)

    def candidates(self, function: Evidence) -> tuple[Floats, Floats, Floats]:
        """Blur the function along the delays, and return each peak's pitch, height and strength."""
        sharp = function.by_pitch
        constants = self.constants
        steps = np.arange(1.0, len(sharp) + 1)
        periods, blurred = peaks(steps, self._blurred(sharp, self.blur_pct))
        coarse = np.interp(periods, steps, self._blurred(sharp, constants.coarse_pct))
        longest = constants.recurs_within_s * self.rate_hz
        multiples = np.minimum(constants.multiples, longest / periods).astype(np.int64)
        trends, tops, lowest = _surroundings(sharp, periods, multiples, constants.top_within)
        # A narrow band of partials or noise has a tall peak at one cycle of its centre. Unlike a
        # tone's, that peak fades within a few cycles.
        recurrence = (lowest / (constants.recurs_fully * tops)).clip(0, 1)

        # Fine structure speaks for a period only so far as no longer one fits it better.
        best_later = np.maximum.accumulate(tops[::-1])[::-1]
        fit = (tops / best_later) ** constants.fit_power
        heights = recurrence * (coarse - trends + fit * (blurred - coarse))

        hz = self.rate_hz / periods
        boosts = np.maximum(hz / constants.locked_up_to_hz, 1) / function.scale
        strengths = -np.expm1(-np.maximum(heights, 0) * boosts)
        return hz, heights * (hz * constants.usual_period_s) ** constants.shorter_power, strengths

    def chosen(self, hz: Floats, heights: Floats) -> int:
        """Return the shortest period that divides the tallest peak's, and is nearly as tall."""
        constants = self.constants
        tallest = heights.argmax()
        ratios = hz / hz[tallest]
        is_multiple = abs(ratios - ratios.round()) <= constants.multiple_within * ratios.round()
        is_good = heights >= heights[tallest] - constants.nearly * abs(heights[tallest])
        return int(np.where(is_multiple & is_good, hz, 0).argmax())

    def sifted_hz(self, function: Evidence, common_hz: float) -> float:
        """Return the mean of the channels' own pitches near a peak, less those that lie far off."""
        constants = self.constants
        assert function.by_channel is not None
        chance, periodicity = self._chance_and_periodicity(function.by_channel)
        weights = self._weights(chance, periodicity)
        cycles = self.cf_hz / common_hz
        ranks = np.maximum(cycles.round(), 1).astype(int)
        multiple = np.clip(round(constants.placed_at_s * common_hz), 1, constants.multiples)
        period = self.rate_hz / common_hz
        delay = multiple * period
        excess = function.by_channel / chance[:, None] - 1
        widths = np.maximum(
            constants.smoothing_cycles * period / np.maximum(cycles, 1), self.blur_pct / 100 * delay
        )
        places, heights, _ = own_valleys(excess, delay - 1, widths)

        # Each harmonic has one vote, which its channels share.
        claims = weights * heights
        shares = claims / (np.bincount(ranks, claims)[ranks] + 1e-300)
        overall = weights * self._profile
        presence = np.bincount(ranks, overall)[ranks] / overall.sum()
        votes = shares * heights * presence / (presence + constants.faint_harmonic)
        votes /= 1 + (cycles / constants.top_harmonic) ** constants.rolloff
        votes /= 1 + (constants.lowest_vote_hz / self.cf_hz) ** constants.lowest_vote_power
        offsets_pct = 100 * np.log(delay / (places + 1))
        return common_hz * math.exp(self._settled_pct(offsets_pct, votes) / 100)

    def _settled_pct(self, offsets_pct: Floats, votes: Floats) -> float:
        """Return the mean offset, found again as the channels far from it drop out."""
        shift_pct = 0.0
        for _ in range(self.constants.rounds):
            away = abs(offsets_pct - shift_pct) / self.tolerance_pct
            kept = votes / (1 + away**self.constants.dropping)
            shift_pct = (kept * offsets_pct).sum() / (kept.sum() + self.constants.unsifted)
        return shift_pct

    def _blurred(self, function: Floats, blur_pct: float) -> Floats:
        blur = _blur(len(function), blur_pct, self.constants.least_blur_steps)
        return np.asarray(function.astype(np.float32) @ blur, float)

    def _chance_and_periodicity(self, counts: Floats) -> tuple[Floats, Floats]:
        """Return each channel's mean count, and the RMS of its late counts as a share of that."""
        rows = np.ascontiguousarray(counts).reshape(-1, counts.shape[-1])
        chance, periodicity = _moments(rows, round(self.constants.late_s * self.rate_hz))
        return chance.reshape(counts.shape[:-1]), periodicity.reshape(counts.shape[:-1])

    def _weights(self, chance: Floats, periodicity: Floats) -> Floats:
        constants = self.constants
        rates = np.sqrt(chance / chance.max(axis=-1, keepdims=True))
        by_periodicity = (periodicity + constants.least_periodicity) ** constants.periodicity_power
        return np.asarray((rates**constants.rate_power * by_periodicity) ** self.weighting)

    @cached_property
    def _profile(self) -> Floats:
        constants = self.constants
        logs = np.interp(
            np.log(self.cf_hz), np.log(constants.profile_hz), np.log(constants.profile)
        )
        return np.exp(self.weighting * logs)


@lru_cache(maxsize=4)
def _blur(count: int, blur_pct: float, least_steps: float) -> np.ndarray:
    """Return the matrix that smooths each delay by a Gaussian of a share of its own length."""
    steps = np.arange(1, count + 1)
    widths = np.hypot(least_steps, blur_pct / 100 * steps)
    apart = (steps[:, None] - steps) / widths
    taps = np.exp(-0.5 * apart**2) * (abs(apart) < 6)  # smaller numbers would slow the product
    return (taps / taps.sum(axis=0)).astype(np.float32)


@kernel()
def _surroundings(
    sharp: Floats, periods: Floats, multiples: Ints, within: float
) -> tuple[Floats, Floats, Floats]:
    """Return the trend under each peak, its top over that, and the lowest top of its multiples."""
    trends, tops, lowest = np.empty((3, len(periods)))
    for index, period in enumerate(periods):
        trends[index] = _trend(sharp, period, period)
        lowest[index] = tops[index] = max(_top(sharp, period, within) - trends[index], 1e-9)
        for multiple in range(2, multiples[index] + 1):
            delay = multiple * period
            height = _top(sharp, delay, within) - _trend(sharp, delay, period)
            lowest[index] = min(lowest[index], height)
    return trends, tops, lowest


@kernel()
def _top(function: Floats, delay: float, within: float) -> float:
    """Return the highest value within a share of a delay, or at the steps either side of it."""
    first = max(int((1 - within) * delay) - 1, 0)
    return float(function[first : math.ceil((1 + within) * delay)].max())


@kernel()
def _trend(function: Floats, delay: float, period: float) -> float:
    """Return the mean over one period around a delay, to which what is periodic adds nothing."""
    stop = min(round(delay + period / 2 - 0.5), len(function))
    return float(function[max(stop - round(period), 0) : stop].mean())


@kernel(fastmath=True)
def _moments(rows: Floats, late: int) -> tuple[Floats, Floats]:
    chance = np.empty(len(rows))
    periodicity = np.empty(len(rows))
    for index in range(len(rows)):
        row = rows[index]
        total = power = row.dtype.type(0)
        for k in range(len(row)):
            total += row[k]
        mean = row.dtype.type(total / len(row))
        earlier = row[late:-1]
        later = row[late + 1 :]
        # Neighbouring delays share a periodicity, but not the spikes' own noise.
        for k in range(len(later)):
            power += (earlier[k] - mean) * (later[k] - mean)
        chance[index] = max(mean, 1e-6)
        periodicity[index] = math.sqrt(max(power, 0) / len(later)) / chance[index]
    return chance, periodicity
