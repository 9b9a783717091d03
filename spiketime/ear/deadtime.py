"""Dead time acting on firing probabilities (Meddis & Hewitt 1991, Eqs. 3-4)."""

from __future__ import annotations

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.kernel import kernel


class DeadTime:
    """The chance that each channel's fibre is ready, and its state.

    `dead_steps` is counted from the spike itself, which falls anywhere within its step.
    """

    def __init__(self, n_channels: int, dead_steps: float) -> None:
        steps = max(dead_steps + 0.5, 1.0)
        # This share of fibres is ready again `lag` steps after a spike, and the rest one later.
        self.lag = int(steps)
        self.share = 1 - steps % 1
        self._recent = np.zeros((self.lag + 1, n_channels))
        self._ready = np.ones(n_channels)

    def process(self, if_ready: Floats, certain: float = 1.0) -> Floats:
        """Turn the chance that a ready fibre fires, shape (steps, channels), into the chance.

        Both are in units in which `certain` is a spike in every step.
        """
        fires = np.empty((len(self._recent) + len(if_ready), len(self._ready)))
        fires[: self.lag + 1] = self._recent
        fires[self.lag + 1 :] = if_ready
        _thin(fires, self._ready, self.lag, self.share, 1 / certain)
        self._recent = fires[-self.lag - 1 :].copy()
        return fires[self.lag + 1 :]


@kernel(fastmath={"contract"})
def _thin(fires: Floats, ready: Floats, lag: int, share: float, scale: float) -> None:
    for n in range(lag + 1, len(fires)):
        now = fires[n]
        last = fires[n - 1]
        sooner = fires[n - lag]
        later = fires[n - lag - 1]
        for c in range(len(ready)):
            ready[c] += scale * (share * sooner[c] + (1 - share) * later[c] - last[c])
        for c in range(len(ready)):
            now[c] *= ready[c]
