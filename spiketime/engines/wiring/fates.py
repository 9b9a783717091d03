"""What becomes of each spike on an unreliable pathway. Both engines look it up in one table."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import fits_in_memory
from spiketime.engines.plan import JITTER_CUT_OFF, AxonNode

LOST = 2**30
_LEAST_PERIOD = 2**18  # steps


class Fates(NamedTuple):
    """A spike sent at step n moves by ``table[base + (n + offset) % period]`` steps, or is LOST."""

    table: np.ndarray
    period: int
    base: Ints  # of each synapse
    offset: Ints
    reach: int  # no move is longer


def fates_of(
    jitter_steps: Floats,
    failure: Floats,
    seed: tuple[int, int],
    n_steps: int,
    channels: tuple[Ints, int] | None,
) -> Fates:
    """Return the fates for each synapse's jitter and failure.

    In a network each synapse has its own. Otherwise give the input channel of each and the number
    of channels: the spikes of a channel that share a step then share their fate.
    """
    settings, variant = np.unique(jitter_steps + 1j * failure, return_inverse=True)
    rows, period = (channels[1], n_steps) if channels else (1, max(n_steps, _LEAST_PERIOD))
    needed = 32 * len(settings) * rows * period
    fits_in_memory("Jitter and failure", needed, "Sweep fewer values of them.")
    uniform, normal = AxonNode.draws_from(seed, rows, period)
    moves = np.floor(settings.real[:, None, None] * normal + 0.5)
    is_lost = uniform < settings.imag[:, None, None]
    if channels:
        is_lost |= ~((np.arange(period) + moves >= 0) & (np.arange(period) + moves < n_steps))
        offset = np.zeros(len(variant), np.int64)
    else:
        offset = np.random.default_rng([*seed, 1]).integers(period, size=len(variant))
    reach = int(min(np.ceil(JITTER_CUT_OFF * jitter_steps.max(initial=0)), n_steps))
    table = np.where(is_lost | (abs(moves) > reach), LOST, moves).astype(np.int32).ravel()
    return Fates(
        table, period, (variant * rows + (channels[0] if channels else 0)) * period, offset, reach
    )
