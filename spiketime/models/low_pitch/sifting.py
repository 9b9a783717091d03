"""The sieve's read-out: each channel's own valley, and the weight that it keeps."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.models.low_pitch.valleys import own_valleys
from spiketime.readout.evidence import Evidence

_UNSIFTED = 0.005  # assumed: the weight that the common period keeps, lest no channel be left
_SMOOTHING_CYCLES = 0.1  # assumed: of the cycle that a channel follows
_ROUNDS = 12


class Valleys(NamedTuple):
    """Each channel's valley near a common pitch. Depths are fractions of its mean output."""

    own_hz: Floats
    depth: Floats
    escape: Floats  # the depth that is lost at the common pitch


@dataclass(frozen=True, eq=False)
class Sifter:
    """Weighs channels. The last three parameters are those of `Sieve`."""

    cf_hz: Floats
    rate_hz: float
    tolerance_pct: float
    top_harmonic: float
    rolloff: float

    def valleys(self, function: Evidence, common_hz: float) -> Valleys:
        """Find each channel's valley near a pitch."""
        first_lag = self.rate_hz / function.pitches_hz[0]
        start = self.rate_hz / common_hz - first_lag
        widths = _SMOOTHING_CYCLES * self.rate_hz / np.maximum(self.cf_hz, common_hz)
        places, depths, escapes = own_valleys(function.by_channel, start, widths)
        return Valleys(self.rate_hz / (first_lag + places), depths, escapes)

    def votes(self, common_hz: float, depths: Floats) -> Floats:
        """Return each channel's weight if it is kept: its share of its harmonic's mean depth."""
        cycles = self.cf_hz / common_hz
        ranks = np.maximum(cycles.round(), 1).astype(int)
        shares = depths / (np.bincount(ranks, depths)[ranks] + 1e-12)
        return shares * depths / (1 + (cycles / self.top_harmonic) ** self.rolloff)

    def kept(self, offsets: Floats) -> Floats:
        """Return the share of its vote that a channel keeps, this far off in log frequency."""
        return np.exp(-0.5 * (100 * offsets / self.tolerance_pct) ** 2)

    def sifted_hz(self, common_hz: float, own_hz: Floats, votes: Floats) -> float:
        """Return the weighted mean of the channels' pitches, found again until it settles."""
        offsets = np.log(own_hz / common_hz)
        shift = 0.0
        for _ in range(_ROUNDS):
            weights = votes * self.kept(offsets - shift)
            before = shift
            shift = weights @ offsets / (weights.sum() + _UNSIFTED)
            if abs(shift - before) < 1e-5:
                break
        return common_hz * math.exp(shift)
