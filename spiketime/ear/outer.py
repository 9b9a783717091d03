"""The outer and middle ear of Meddis & Hewitt (1991).

Their footnote 1 prints a second-order filter for 20 kHz. A pole and a zero of it cancel, which
leaves a first-order Butterworth high-pass at 800 Hz. That one is designed here for any rate, and
with another cutoff it is the active ear's middle ear.
"""

from __future__ import annotations

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.kernel import kernel
from spiketime.ear.compiled import NEGLIGIBLE
from spiketime.sound.sound import below_nyquist

CUTOFF_HZ = 800.0


class EarFilter:
    """The filter and its state."""

    def __init__(self, rate_hz: float, cutoff_hz: float = CUTOFF_HZ) -> None:
        below_nyquist("The ear filter's cutoff", cutoff_hz, rate_hz)
        warped = np.tan(np.pi * cutoff_hz / rate_hz)
        self._gain = 1 / (1 + warped)
        self._pole = (1 - warped) / (1 + warped)
        self._state = 0.0

    def process(self, samples: Floats) -> Floats:
        """Filter the next samples."""
        output = np.array(samples)
        self._state = _high_pass(output, self._gain, self._pole, self._state)
        return output


@kernel()
def _high_pass(samples: Floats, gain: float, pole: float, state: float) -> float:
    for n in range(len(samples)):
        scaled = gain * samples[n]
        samples[n] = scaled + state
        state = pole * samples[n] - scaled
        if abs(state) < NEGLIGIBLE:
            state = 0.0
    return state
