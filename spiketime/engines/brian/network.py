"""A whole circuit as a Brian2 network, and reading its result."""

from __future__ import annotations

import math

import brian2
import numpy as np

from spiketime._base.checks import fits_in_memory
from spiketime.engines.brian import ideal, membrane
from spiketime.engines.brian.parts import Parts, Phase
from spiketime.engines.brian.simulation import Simulation, abandon
from spiketime.engines.interface import Output, divergence
from spiketime.engines.labelling import result_of
from spiketime.engines.plan import AxonNode, Plan
from spiketime.engines.result import Result
from spiketime.network.circuit import NERVE, OUT
from spiketime.spikes.copies import altered
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.steps import steps_of

_LARGEST_TABLE = 10_000_000  # entries


class Assembly(Simulation):
    """A plan's parts, wired up and watched by monitors."""

    def __init__(
        self,
        plan: Plan,
        spikes: Spikes,
        record: bool,
        code_class: type | None = None,
        shared: bool = False,
    ) -> None:
        self.spikes = spikes
        self._record = record
        self.parts = parts = Parts(plan, spikes.cells_per_channel, code_class, shared)
        try:
            _assemble(parts, spikes)
        except Exception:
            abandon(parts.objects)
            raise
        self.monitors = {
            name: parts.make(
                brian2.SpikeMonitor,
                parts.cells.get(name, parts.groups[name]),
                record=record,
                **parts.turn(name, Phase.RECORD),
            )
            for name in plan.circuit.gates
            if record or shared
        }
        if plan.n_bins > 1:
            bin_dt = plan.bin_steps * parts.clock.dt
            out = parts.groups[OUT]
            self._tally = parts.make(brian2.StateMonitor, out, "passed", True, dt=bin_dt)
        self.network = brian2.Network(*parts.objects)
        self.duration = (plan.n_steps + max(parts.lags.values())) * parts.clock.dt
        self.clock = parts.clock
        self.cells = parts.cells
        self.groups = {name: parts.groups[name] for name in (NERVE, *plan.circuit.gates)}
        self.lags_s = {name: parts.lags[name] * plan.dt_s for name in self.groups}

    def result(self) -> Result:
        """Label the output."""
        return result_of(self.parts.plan, self.spikes, "brian2", self.output())

    def output(self) -> Output:
        """Read the counts, and any recorded spikes."""
        parts = self.parts
        plan = parts.plan
        for name, gate in plan.circuit.gates.items():
            if gate.neuron and membrane.has_diverged(parts.cells[name]):
                raise divergence(plan, name)
        totals = [parts.groups[OUT].passed[:]]
        if plan.n_bins > 1:
            first = parts.lags[OUT] // plan.bin_steps + 1
            totals.insert(0, self._tally.passed[:, first : first + plan.n_bins - 1])
        counts = np.diff(np.column_stack(totals).astype(np.int64), prepend=0)
        counts = counts.reshape(*parts.shapes[OUT], plan.n_bins)
        counts = np.broadcast_to(counts, (*plan.conditions.shape, plan.n_bins)).copy()
        passed: dict[str, Spikes] = {}
        for name in plan.order:
            if self._record and name in plan.circuit.gates:
                passed[name] = self._passed(name, passed)
        return Output(counts, passed)

    def _passed(self, name: str, upstream: dict[str, Spikes]) -> Spikes:
        plan = self.parts.plan
        monitor = self.monitors[name]
        gate = plan.circuit.gates[name]
        steps = np.rint(monitor.t_[:] / plan.dt_s).astype(np.int64) - self.parts.lags[name]
        inside = (steps >= 0) & (steps < plan.n_steps)
        steps = steps[inside]
        neurons = monitor.i[:][inside].astype(np.int64)
        if gate.neuron:
            return altered(self.spikes, times_s=steps * plan.dt_s, cells=neurons)
        offered = upstream.get(gate.input, self.spikes)
        moments = offered.channels * plan.n_steps + steps_of(offered, plan.dt_s)
        return offered.where(np.isin(moments, neurons * plan.n_steps + steps))


def _assemble(parts: Parts, spikes: Spikes) -> None:
    plan = parts.plan
    _check_size(parts)
    needs_fibres = parts.shared or plan.circuit.has_membrane
    if needs_fibres or plan.n_steps * spikes.n_channels > _LARGEST_TABLE:
        cell_of = ideal.add_nerve(parts, spikes)
    else:
        ideal.add_pooled_nerve(parts, spikes)
    for name, node in plan.nodes.items():
        if isinstance(node, AxonNode):
            parts.add_relay(name, parts.within_run(name))
        elif node.neuron:
            membrane.add_membranes(parts, name, node.neuron)
        else:
            ideal.add_gate(parts, name, node)
    for name, node in plan.nodes.items():
        if isinstance(node, AxonNode):
            ideal.wire_axon(parts, name, node)
        elif node.neuron:
            membrane.wire_membranes(parts, name, node, node.neuron, cell_of)
        else:
            ideal.wire_gate(parts, name, node)


def _check_size(parts: Parts) -> None:
    digits = 4  # about as many binary digits as a count travels in
    synapses = 0
    for name, node in parts.plan.nodes.items():
        if isinstance(node, AxonNode):
            each = digits * (2 * int(node.links[0].last.max()) + 1)
        else:
            each = len(node.links) * (digits * parts.fibres if node.neuron else 1)
        synapses += each * math.prod(parts.shapes[name])
    way_out = "Use fewer trials, channels or delays, or for ideal gates the event engine."
    fits_in_memory(f"A network of {synapses:,} synapses", 100 * synapses, way_out)
