"""A network's script as live Brian2 objects, and reading them once they have run."""

from __future__ import annotations

from typing import Any

import brian2
import numpy as np

from spiketime._base.aliases import Ints
from spiketime.engines.brian.membrane import has_diverged
from spiketime.engines.brian.names import safe_names
from spiketime.engines.brian.script.whole import script_of
from spiketime.engines.brian.simulation import Simulation, abandon
from spiketime.engines.interface import Activity, divergence
from spiketime.engines.labelling import network_result
from spiketime.engines.result import Result
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.network.circuit import NERVE, OUT


class Scripted(Simulation):
    """What a network's script builds."""

    def __init__(
        self, plan: NetworkPlan, code_class: type | None = None, shared: bool = False
    ) -> None:
        self._plan = plan
        script = script_of(plan, is_shared=shared)
        made: dict[str, Any] = {**vars(brian2), "np": np, "data": script.data}
        try:
            exec(
                script.body, made
            )  # a user's text is in it only as literals and checked arithmetic
        except Exception:
            abandon(x for x in made.values() if isinstance(x, brian2.BrianObject))
            raise
        self.network, self.duration, self.clock = made["network"], made["duration"], made["clock"]
        self.monitors, self._probes = made["monitors"], made["probes"]
        self.groups = {name: made[script.groups[name]] for name in (NERVE, *plan.circuit.gates)}
        gates = plan.circuit.gates
        self.cells = {x: own for x, own in self.groups.items() if x == NERVE or gates[x].neuron}
        self.lags_s = {name: plan.lags[name] * plan.dt_s for name in self.groups}
        for each in self.network.sorted_objects if code_class else ():
            each.codeobj_class = code_class

    def result(self) -> Result:
        """Label the activity."""
        return network_result(self._plan, "brian2", self.activity())

    def activity(self) -> Activity:
        """Read the counts, and any recorded spikes and traces."""
        plan = self._plan
        for name, cells in self.cells.items():
            if name != NERVE and has_diverged(cells):
                raise divergence(plan, name)
        steps, cells = self._spikes(OUT)
        places, shape = plan.out_places
        counts = np.zeros((int(np.prod(shape)), plan.n_bins), np.int64)
        np.add.at(counts, (places[cells], steps // plan.bin_steps), 1)
        traces = {}
        for name, monitor in self._probes.items():
            gate = plan.gates[name]
            assert gate.neuron
            own_time = slice(plan.lags[name], plan.lags[name] + plan.n_steps)
            for variable in gate.probes:
                values = getattr(monitor, f"{safe_names(gate.neuron)[variable]}_")
                traces[name, variable] = np.array(values[:, own_time], float)
        return Activity(counts, {name: self._spikes(name) for name in plan.kept}, traces)

    def _spikes(self, name: str) -> tuple[Ints, Ints]:
        plan, monitor = self._plan, self.monitors[name]
        steps = np.rint(monitor.t_[:] / plan.dt_s).astype(np.int64) - plan.lags[name]
        repeats = 1 if plan.gates[name].neuron else monitor.passing[:]
        return steps.repeat(repeats), monitor.i[:].astype(np.int64).repeat(repeats)
