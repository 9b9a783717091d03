"""Dead time acting on firing probabilities (Meddis & Hewitt 1991, Eqs. 3-4)."""

from __future__ import annotations

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.kernel import kernel


class DeadTime:
    """The chance that each channel's fibre is ready, and its state.

    `dead_steps` is counted from the spike itself, which falls anywhere within its step. An
    exponential time with a mean of `recovery_steps` follows.
    """

    def __init__(self, n_channels: int, dead_steps: float, recovery_steps: float = 0) -> None:
        steps = max(dead_steps + 0.5, 1.0)
        # This share of fibres is ready again `lag` steps after a spike, and the rest one later.
        self.lag = int(steps)
        self.share = 1 - steps % 1
        self._recent = np.zeros((self.lag + 1, n_channels))
        self._ready = np.ones(n_channels)
        self._recovering = np.zeros(n_channels)
        self._staying = recovery_steps / (1 + recovery_steps)  # gives that mean exactly

    def process(self, if_ready: Floats, certain: float = 1.0) -> Floats:
        """Turn the chance that a ready fibre fires, shape (steps, channels), into the chance.

        Both are in units in which `certain` is a spike in every step.
        """
        fires = np.empty((len(self._recent) + len(if_ready), len(self._ready)))
        fires[: self.lag + 1] = self._recent
        pools = self._ready, self._recovering
        _thin(if_ready, fires, pools, self.lag, self.share, self._staying, 1 / certain)
        self._recent = fires[-self.lag - 1 :].copy()
        return fires[self.lag + 1 :]


@kernel(fastmath={"contract"})
def _thin(
    if_ready: Floats,
    fires: Floats,
    pools: tuple[Floats, Floats],
    lag: int,
    share: float,
    staying: float,
    scale: float,
) -> None:
    ready, recovering = pools
    for n in range(lag + 1, len(fires)):
        offered = if_ready[n - lag - 1]
        now = fires[n]
        last = fires[n - 1]
        sooner = fires[n - lag]
        later = fires[n - lag - 1]
        for c in range(len(ready)):
            ready[c] += scale * (share * sooner[c] + (1 - share) * later[c] - last[c])
        for c in range(len(ready) if staying else 0):
            held = staying * (recovering[c] + scale * (share * sooner[c] + (1 - share) * later[c]))
            ready[c] += recovering[c] - held
            recovering[c] = held
        for c in range(len(ready)):
            now[c] = offered[c] * ready[c]
