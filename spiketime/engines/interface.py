"""What every engine does."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats, Ints, Progress
from spiketime.engines.plan import Grid, Plan
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.errors import CircuitError
from spiketime.spikes.spikes import Spikes

DIVERGED = 1e50  # no variable of a cell is so large in SI units; Brian2 draws the same line


class Output(NamedTuple):
    """What an engine found."""

    counts: np.ndarray  # that left the gate "out", shape (channels, *sweeps, bins)
    passed: Mapping[str, Spikes]  # by gate; empty unless recorded


class Activity(NamedTuple):
    """What an engine found in a network."""

    counts: np.ndarray  # at each of the plan's `out_places`, shape (places, bins)
    spikes: Mapping[str, tuple[Ints, Ints]]  # each gate's steps and cells; empty unless recorded
    traces: Mapping[tuple[str, str], Floats]  # by gate and variable, shape (cells, steps); likewise


class Engine(ABC):
    """One way of putting spikes through a plan."""

    @abstractmethod
    def run(self, plan: Plan, spikes: Spikes, record: bool, progress: Progress) -> Output:
        """Count the output and, with `record`, keep the spikes that each gate passed."""

    def run_network(self, plan: NetworkPlan, progress: Progress) -> Activity:
        """Do the same for a circuit that needs format 2."""
        raise CircuitError(
            f"{plan.circuit.name} is a network, which this engine cannot run. Use the "
            f"{plan.circuit.quickest_engine} engine."
        )

    def summed(self, plan: Plan, spikes: Spikes, groups: int) -> np.ndarray:
        """Return the counts summed within equal runs of channels: (groups, *sweeps, bins)."""
        counts = self.run(plan, spikes, False, lambda fraction: None).counts
        return np.asarray(counts.reshape(groups, -1, *counts.shape[1:]).sum(axis=1))


def divergence(plan: Grid, gate: str) -> CircuitError:
    """Return the error for a membrane whose variables have left the numbers behind."""
    return CircuitError(
        f"{plan.circuit.name}: gates.{gate}: a cell's variables grew without bound or became NaN. "
        f"Lower dt_s from {plan.dt_s:g}, or check the neuron's equations and method."
    )
