"""A delay of its own for each channel."""

from __future__ import annotations

import numpy as np

from spiketime._base.aliases import Floats


class ChannelDelays:
    """The delay lines and their contents, which start out as `resting`."""

    def __init__(self, delays_s: Floats, rate_hz: float, resting: float | Floats = 0.0) -> None:
        delays = np.rint(delays_s * rate_hz).astype(int)
        self._held = list(map(np.full, delays, np.broadcast_to(resting, delays.shape)))

    def process(self, signals: Floats) -> Floats:
        """Delay the next piece, shape (channels, samples), in place."""
        for channel, signal in enumerate(signals):
            line = np.concatenate([self._held[channel], signal])
            self._held[channel] = line[len(signal) :].copy()
            signal[:] = line[: len(signal)]
        return signals
