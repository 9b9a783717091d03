"""Laying spikes on a grid of time steps."""

import numpy as np

from spiketime._base.aliases import Ints
from spiketime.spikes.spikes import Spikes


def steps_of(spikes: Spikes, dt_s: float) -> Ints:
    """Return the step that each spike falls in. A time on an edge opens the later step."""
    assert not spikes.start_s  # kernels index with these
    # The margins forgive the rounding in times such as 3 * 1e-5.
    steps = (spikes.times_s * ((1 + 1e-15) / dt_s) + 1e-9).astype(np.int64)
    return np.minimum(steps, steps_in(spikes.duration_s, dt_s) - 1, out=steps)


def steps_in(duration_s: float, dt_s: float) -> int:
    """Return how many steps cover a duration, the last of them perhaps in part."""
    return max(1, int(np.ceil(duration_s / dt_s * (1 - 1e-15) - 1e-9)))
