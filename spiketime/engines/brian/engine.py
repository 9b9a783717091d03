"""Building a circuit's Brian2 network, and running it."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any, TypeVar

import brian2
import numpy as np

from spiketime._base.aliases import Progress
from spiketime.engines.brian.network import Assembly
from spiketime.engines.brian.scripted import Scripted
from spiketime.engines.brian.settings import ONE_AT_A_TIME, alone, explained, settings
from spiketime.engines.brian.simulation import CircuitNetwork, Simulation
from spiketime.engines.interface import Activity, Engine, Output
from spiketime.engines.plan import Plan
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.spikes.spikes import Spikes

Found = TypeVar("Found")


def build(
    plan: Plan | NetworkPlan, spikes: Spikes, record: bool, target: str | None
) -> CircuitNetwork:
    """Build a network that keeps its target whatever the preferences are when it runs."""

    def built(code_class: type | None) -> CircuitNetwork:
        if isinstance(plan, NetworkPlan):
            return CircuitNetwork(Scripted(plan, code_class, shared=True))
        return CircuitNetwork(Assembly(plan, spikes, record, code_class, shared=True))

    with ONE_AT_A_TIME, explained(plan.circuit):
        if target is None:
            return built(None)
        with settings(target) as device:
            return built(device.code_object_class())


class BrianEngine(Engine):
    """Builds a real network, runs it and reads it, and leaves Brian2's settings as they were."""

    def __init__(self, target: str) -> None:
        self._target = target

    def run(self, plan: Plan, spikes: Spikes, record: bool, progress: Progress) -> Output:
        """Count the output."""
        with alone(plan.circuit, self._target) as device:
            assembly = Assembly(plan, spikes, record)
            return self._read(assembly, assembly.output, device, progress)

    def run_network(self, plan: NetworkPlan, progress: Progress) -> Activity:
        """Run the network's script."""
        with alone(plan.circuit, self._target) as device:
            users_state = np.random.get_state()  # noqa: NPY002 (Brian2 draws its noise from there)
            try:
                brian2.seed(plan.seed % 2**32)
                scripted = Scripted(plan)
                return self._read(scripted, scripted.activity, device, progress)
            finally:
                np.random.set_state(users_state)  # noqa: NPY002

    def _read(
        self, built: Simulation, read: Callable[[], Found], device: Any, progress: Progress
    ) -> Found:
        """Run a network, and return what is read from it."""
        if self._target == "cpp_standalone":
            built.run()
            with tempfile.TemporaryDirectory() as folder, redirect_stdout(sys.stderr):
                device.build(directory=folder, with_output=False)
                progress(1.0)
                return read()
        built.run(progress)
        if not built.finished:  # Brian2 answers Ctrl-C by returning early
            raise KeyboardInterrupt
        return read()
