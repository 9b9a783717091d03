"""A delay of its own for each channel."""

import numpy as np

from spiketime._checks import Floats


class ChannelDelays:
    """The delay lines and their contents, which start out as `resting`."""

    def __init__(self, delays_s: Floats, rate_hz: float, resting: float = 0.0) -> None:
        delays = np.rint(delays_s * rate_hz).astype(int)
        self._starts = delays.max() - delays
        self._held = np.full((len(delays), delays.max()), resting)

    def process(self, signals: Floats) -> Floats:
        """Delay the next piece, shape (channels, samples)."""
        length, lines = signals.shape[1], np.hstack([self._held, signals])
        self._held = lines[:, length:]
        return np.array([x[i : i + length] for x, i in zip(lines, self._starts, strict=True)])
