"""What every engine does."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Progress
from spiketime.engines.plan import Plan
from spiketime.errors import SpiketimeWarning
from spiketime.spikes.spikes import Spikes

DIVERGED = 1e50  # no variable of a cell is so large in SI units; Brian2 draws the same line


class Output(NamedTuple):
    """What an engine found."""

    counts: np.ndarray  # that left the gate "out", shape (channels, *sweeps, bins)
    passed: Mapping[str, Spikes]  # by gate; empty unless recorded


class Engine(ABC):
    """One way of putting spikes through a plan."""

    @abstractmethod
    def run(self, plan: Plan, spikes: Spikes, record: bool, progress: Progress) -> Output:
        """Count the output and, with `record`, keep the spikes that each gate passed."""

    def summed(self, plan: Plan, spikes: Spikes, groups: int) -> np.ndarray:
        """Return the counts summed within equal runs of channels: (groups, *sweeps, bins)."""
        counts = self.run(plan, spikes, False, lambda fraction: None).counts
        return np.asarray(counts.reshape(groups, -1, *counts.shape[1:]).sum(axis=1))


def warn_of_divergence(plan: Plan, gate: str) -> None:
    """Say that a membrane's variables have left the numbers behind."""
    warnings.warn(
        f"{plan.circuit.name}: gates.{gate}: a cell's variables grew without bound or became NaN, "
        f"so its counts mean nothing. Lower dt_s from {plan.dt_s:g}, or check the neuron's "
        "equations and method.",
        SpiketimeWarning,
        stacklevel=2,
    )
