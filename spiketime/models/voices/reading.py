"""The read-out: the deepest valley against the delay, and whether it is a voice."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import ndtri

from spiketime._base.aliases import Floats
from spiketime._compute.peaks import peaks
from spiketime.models.voices.constants import OWN
from spiketime.readout.notes import is_within

_AS_DEEP = 0.9


class Valleys(NamedTuple):
    """What one listening finds. The candidates come best first."""

    pitches_hz: Floats
    function: Floats
    candidates_hz: Floats
    strengths: Floats
    is_voice: bool
    is_too_high: bool  # the best is a multiple of a period that lies outside the range

    @property
    def best_hz(self) -> float:
        """The best candidate, however weak; NaN if there is none."""
        return float(self.candidates_hz[0]) if self.candidates_hz.size else np.nan

    @property
    def pitch_hz(self) -> float:
        """That, if it is a voice within the range, or else NaN."""
        return self.best_hz if self.is_voice and not self.is_too_high else np.nan

    @property
    def strength(self) -> float:
        """Of the best candidate."""
        return float(self.strengths[0]) if self.strengths.size else 0.0


class Reader(NamedTuple):
    """Reads counts whose valleys are turned into peaks, at delays of 1, 2, 3 and so on steps."""

    dt_s: float
    low_hz: float
    high_hz: float
    needed: tuple[float, float] = OWN.steady  # the strength of each voice

    def both(self, depths_at: Callable[[float | None], Floats]) -> tuple[Valleys, Valleys]:
        """Find the stronger voice, cancel it and listen again; then cancel what that found."""
        first = self.stronger(depths_at(None))
        if np.isnan(first.best_hz):
            return first, first
        second = self._without(first.best_hz, depths_at)
        if not (first.is_voice and second.is_voice):
            return first, second._replace(is_voice=False)
        # The other voice may have deepened a multiple of the first's period.
        again = self._without(second.best_hz, depths_at)
        return again if again.is_voice else first, second

    def stronger(self, plain: Floats) -> Valleys:
        """Read the plain cancellation array."""
        steps = np.arange(len(plain))
        slope = np.polyval(np.polyfit(steps, plain, 1), steps)  # an onset favours short delays
        return self._valleys(plain - slope, plain, self.needed[0])

    def left(self, hz: float, depths_at: Callable[[float], Floats]) -> tuple[Floats, Floats]:
        """Cancel a voice, and return the valleys that are not its own; and all of them."""
        steps = round(1 / hz / self.dt_s)
        depths = depths_at(steps * self.dt_s)
        # No veto is complete. But what is left of that voice repeats one period later.
        return depths[..., :-steps] - depths[..., steps:], depths

    def _without(self, hz: float, depths_at: Callable[[float], Floats]) -> Valleys:
        return self._valleys(*self.left(hz, depths_at), self.needed[1], hz)

    def _valleys(
        self, depths: Floats, counts: Floats, needed: float, other_hz: float | None = None
    ) -> Valleys:
        width = OWN.smoothing_s / self.dt_s
        # Neighbouring delays have noise of their own, and much the same valley.
        scatter = np.median(abs(np.diff(depths, 2))) / ndtri(0.75) / np.sqrt(6)
        error = scatter / np.sqrt(2 * np.sqrt(np.pi) * width)
        scale = max(np.ptp(gaussian_filter1d(counts, width, mode="nearest")), 1)
        function = gaussian_filter1d(depths, width, mode="nearest") / scale
        delays_s = self.dt_s * np.arange(1, len(depths) + 1)

        periods_s, heights = peaks(delays_s, function)
        is_allowed = is_within(1 / periods_s, self.low_hz, self.high_hz) & (heights > 0)
        if other_hz:
            multiples = periods_s * other_hz
            is_allowed &= abs(multiples - multiples.round()) > OWN.apart * multiples
        hz, heights = 1 / periods_s[is_allowed], heights[is_allowed]
        order = np.argsort(-heights / heights.max(initial=0) - OWN.octave_bonus * np.log2(hz))
        hz, heights = hz[order], heights[order]
        strengths = (heights - OWN.by_chance * error / scale).clip(0, 1)

        higher_hz = hz[:1] * np.array([[2], [3]])
        is_as_deep = np.interp(1 / higher_hz, delays_s, function) > _AS_DEEP * heights[:1]
        shown = slice(int(1 / self.high_hz / self.dt_s) - 1, int(1 / self.low_hz / self.dt_s) + 1)
        return Valleys(
            pitches_hz=1 / delays_s[shown][::-1],
            function=function[shown][::-1],
            candidates_hz=hz,
            strengths=strengths,
            is_voice=bool((strengths[:1] > needed).any()),
            is_too_high=bool((is_as_deep & (higher_hz > self.high_hz)).any()),
        )
