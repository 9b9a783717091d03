"""What every pitch model provides, so that one read-out and one tracker serve them all."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

import numpy as np

from spiketime._base.checks import Floats
from spiketime._base.settings import flattened
from spiketime._compute.peaks import peaks
from spiketime.readout.multiples import corrected_lag

BIN_S = 5e-3


class PitchModel(ABC):
    """A model turns each 5 ms of sound into a row of evidence. Rows add up over time."""

    # A whole sound has no pitch below a strength of a + b / sqrt(seconds heard): chance peaks
    # shrink as evidence adds up. Both are fitted to lie above the strengths of white noise.
    _threshold: ClassVar[tuple[float, float]]
    # For tracks: the strength at which a frame is as likely to have a pitch as not, and what a
    # candidate's relative height gains for each octave that it is higher.
    _frame_threshold: ClassVar[float]
    _octave_bonus: ClassVar[float]

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def rate_hz(self) -> float:
        """The sample rate that the model runs at."""

    def _settings(self) -> dict[str, Any]:
        return {"model_class": type(self).__name__} | flattened(self)

    @abstractmethod
    def _pitches_hz(self, low_hz: float, high_hz: float) -> Floats:
        """Return the pitches that it tries, reaching a little beyond the range."""

    @abstractmethod
    def _listen(self, pieces: Iterable[Floats], pitches_hz: Floats, seed: int) -> Iterator[Floats]:
        """Yield the rows of each piece. A row has a column a pitch, and may have more after."""

    @abstractmethod
    def _function(self, evidence: Floats) -> Floats:
        """Turn summed rows into pitch functions, which peak at the pitch."""

    @abstractmethod
    def _latency_s(self, pitches_hz: Floats) -> Floats:
        """Return how long before its bin's centre the sound lay that each column tells of."""

    @abstractmethod
    def _shortest_s(self, low_hz: float) -> float:
        """Return the sound's age when the first bin with a full history ends."""

    @property
    def _bins_a_piece(self) -> int:
        return 100

    @property
    def _tail_s(self) -> float:
        """How long after the sound's end its bins go on being full of it."""
        return 0.0

    @abstractmethod
    def _candidates(self, pitches_hz: Floats, function: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the pitch, height and strength of each peak."""

    def _choose(self, hz: Floats, heights: Floats, function: Floats) -> int:
        """Return which candidate is the pitch."""
        return int(heights.argmax())

    def _refined_hz(self, pitches_hz: Floats, function: Floats, hz: float) -> float:
        """Return the chosen candidate's pitch, if the model can place it better."""
        return hz

    def _corrected_hz(self, pitches_hz: Floats, function: Floats, hz: float) -> float:
        """Return `hz`, unless the whole function shows a pitch better than any one peak does."""
        return hz


class LagModel(PitchModel):
    """A model that compares the nerve's activity with itself, a whole number of samples before.

    Its rows and functions have one last column for a lag near 0. A peak's strength is its height
    as a fraction of that: 1 if the activity repeats perfectly, and 0 if not at all.
    """

    # How near a whole multiple of another a pitch must be to count as one.
    _multiple_within: ClassVar[float]
    _nearly: ClassVar[float] = 0.1
    _octave_bonus: ClassVar[float] = 0.08
    _frame_threshold: ClassVar[float] = 0.25
    # Added to the function at lag 0, so that the chance peaks of a resting nerve stay weak.
    _resting: ClassVar[float] = 0.05

    def _pitches_hz(self, low_hz: float, high_hz: float) -> Floats:
        first = max(1, math.floor(self.rate_hz / high_hz) - 1)
        return self.rate_hz / np.arange(first, math.ceil(self.rate_hz / low_hz) + 2)

    def _candidates(self, pitches_hz: Floats, function: Floats) -> tuple[Floats, Floats, Floats]:
        periods_s, heights = peaks(1 / pitches_hz, function[:-1])
        reference = max(function[-1], heights.max(initial=0)) + self._resting
        return 1 / periods_s, heights, np.maximum(heights / reference, 0)

    def _choose(self, hz: Floats, heights: Floats, function: Floats) -> int:
        floor = function[:-1].min()
        return shortest_good_lag(hz, heights, floor, self._multiple_within, self._nearly)

    def _corrected_hz(self, pitches_hz: Floats, function: Floats, hz: float) -> float:
        lags, function = self.rate_hz / pitches_hz, function[: len(pitches_hz)]
        places, heights = peaks(lags, function)
        lag = self.rate_hz / hz
        floor = np.sort(function)[len(function) // 10]  # the lowest point may be a lone notch
        period = corrected_lag(lag, places, heights - floor, lags, self._nearly)
        return hz if period == lag else self.rate_hz / period


def shortest_good_lag(
    hz: Floats, heights: Floats, floor: float, within: float, nearly: float = 0.1
) -> int:
    """Choose among a period's multiples, which are about equally good.

    Of the peaks whose pitch is a whole multiple of the highest one's, to a fraction `within`, and
    that are lower by at most `nearly` of its height above the `floor`, the highest pitch wins.
    """
    best = heights.argmax()
    ratios = hz / hz[best]
    multiples = abs(ratios - ratios.round()) <= within * ratios.round()
    nearly_as_high = heights >= heights[best] - nearly * (heights[best] - floor)
    return int(np.where(multiples & nearly_as_high, hz, 0).argmax())
