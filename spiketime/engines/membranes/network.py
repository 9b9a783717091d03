"""Running a circuit that has membranes: node by node, on counts of spikes in every step.

A membrane feels how many spikes a step holds, so the bits of the event engine's other path will
not do. Every node has a row of counts for each channel and each condition that it can tell apart.
"""

from __future__ import annotations

import graphlib
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.aliases import Ints, Progress
from spiketime._base.checks import fits_in_memory
from spiketime._compute.threads import in_parts
from spiketime.engines.interface import Output, divergence
from spiketime.engines.membranes import pool
from spiketime.engines.membranes.machine_code import LANES
from spiketime.engines.membranes.program import Synapse, program_of
from spiketime.engines.plan import AxonNode, GateNode, Link, Plan
from spiketime.errors import CircuitError
from spiketime.network.circuit import NERVE, OUT, Neuron
from spiketime.spikes.copies import altered
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.steps import steps_of

_COUNTS_AT_ONCE = 8e6
_STEP_NS = 200  # of one pool, roughly


def simulated(plan: Plan, spikes: Spikes, record: bool, progress: Progress) -> Output:
    """Count the output, and keep the passed spikes if asked."""
    order = _order(plan)
    steps = steps_of(spikes, plan.dt_s)
    by_time = np.lexsort((steps, spikes.channels))
    fibres = spikes.cells % spikes.cells_per_channel
    table = np.column_stack([steps, fibres, np.full(len(steps), pool.ALL_LANES)])[by_time]
    inputs = np.split(table, np.searchsorted(spikes.channels[by_time], range(1, spikes.n_channels)))

    counts = np.empty((*plan.conditions.shape, plan.n_bins), np.int64)
    for channels in _batches(plan, record):
        batch = _Batch(plan, channels, inputs[channels], spikes.cells_per_channel, record)
        for name in order:
            batch.decide(name)
        counts[channels] = np.add.reduceat(batch.of(OUT), plan.bin_edges[:-1], -1, np.int64)
        progress(channels.stop / spikes.n_channels)

    passed: dict[str, Spikes] = {}
    for name in order:
        if record and name in plan.circuit.gates:
            passed[name] = batch.passed(name, passed.get(plan.circuit.gates[name].input, spikes))
    return Output(counts, passed)


def _order(plan: Plan) -> list[str]:
    """Return the nodes, each after its sources. Only a membrane may feed itself."""
    sorter: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    for name, node in plan.nodes.items():
        sorter.add(name)
        for link in node.links:
            is_own = link.source == name and _neuron(plan, name) and not link.channel.any()
            if link.on.any() and not is_own:
                sorter.add(name, link.source)
    try:
        return [name for name in sorter.static_order() if name != NERVE]
    except graphlib.CycleError as error:
        raise CircuitError(
            f"{plan.circuit.name}: beside membranes, the event engine allows no loop but a "
            f"membrane's own, and this has {' -> '.join(error.args[1])}. Use the brian2 engine."
        ) from None


def _neuron(plan: Plan, name: str) -> Neuron | None:
    node = plan.nodes.get(name)
    return node.neuron if isinstance(node, GateNode) else None


def _batches(plan: Plan, record: bool) -> Iterator[slice]:
    """Yield runs of channels whose counts are few enough to hold."""
    n_channels, *sweeps = plan.conditions.shape
    a_channel = len(plan.nodes) * math.prod(sweeps) * plan.n_steps
    is_joined = any(link.channel.any() for node in plan.nodes.values() for link in node.links)
    size = n_channels if is_joined or record else max(1, int(_COUNTS_AT_ONCE / a_channel))
    way_out = "Use fewer delays or channels, or a shorter sound."
    fits_in_memory("Counting every step", 8 * a_channel * min(size, n_channels), way_out)
    for first in range(0, n_channels, size):
        yield slice(first, min(first + size, n_channels))


class _Batch:
    """Some channels, and the counts of their nodes so far."""

    def __init__(
        self, plan: Plan, channels: slice, inputs: list[Ints], fibres: int, record: bool
    ) -> None:
        self._plan = plan
        self._channels = channels
        self._fibres = fibres
        self._record = record
        self._shape = (len(inputs), *plan.conditions.shape[1:])
        self._rows: dict[str, Ints] = {}
        n_rows = 0
        for name in plan.order:
            # A membrane takes every condition, so that its lanes match those of one that it feeds.
            sweeps = self._shape[1:] if _neuron(plan, name) else plan.shapes[name][1:]
            count = len(inputs) * math.prod(sweeps)
            self._rows[name] = n_rows + np.arange(count).reshape(len(inputs), *sweeps)
            n_rows += count
        self._counts = np.zeros((n_rows, plan.n_steps), np.int32)
        for row, spikes in zip(self._rows[NERVE].ravel(), inputs, strict=True):
            self._counts[row] = np.bincount(spikes[:, 0], minlength=plan.n_steps)
        self._cells = {NERVE: [inputs[channel] for channel, _ in self._pools]}

    def of(self, name: str) -> np.ndarray:
        """Return a node's counts, shape (channels, *sweeps, steps)."""
        rows = self._rows[name]
        return self._counts[rows.min() : rows.max() + 1].reshape(*rows.shape, -1)

    def decide(self, name: str) -> None:
        """Fill in a node's counts."""
        node = self._plan.nodes[name]
        if isinstance(node, AxonNode):
            self._transmit(name, node)
        elif node.neuron:
            self._integrate(name, node, node.neuron)
        else:
            self._gate(name, node)

    def passed(self, name: str, offered: Spikes) -> Spikes:
        """Return a gate's spikes, in a batch of all the channels and one condition."""
        plan = self._plan
        if not _neuron(plan, name):
            counts = self.of(name).reshape(-1, plan.n_steps)
            return offered.where(counts[offered.channels, steps_of(offered, plan.dt_s)] > 0)
        own = [
            x[x[:, 2] & 1 == 1] + [0, k * self._fibres, 0] for k, x in enumerate(self._cells[name])
        ]
        steps, cells, _ = np.concatenate(own).T
        by_time = np.argsort(steps, kind="stable")
        return altered(offered, times_s=steps[by_time] * plan.dt_s, cells=cells[by_time])

    @cached_property
    def _pools(self) -> list[tuple[int, slice]]:
        """Each channel, with each run of the conditions that fills a vector."""
        starts = range(0, math.prod(self._shape[1:]), LANES)
        return [(k, slice(x, x + LANES)) for k in range(self._shape[0]) for x in starts]

    def _spread(self, values: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
        """Return an array of the plan for these channels, shape (channels, conditions)."""
        n_channels = self._plan.conditions.shape[0]
        everywhere = np.broadcast_to(values, (n_channels, *shape[1:]))
        return everywhere[self._channels].reshape(shape[0], -1)

    def _sources(self, link: Link, shape: tuple[int, ...]) -> Ints:
        """Return the row that a link reads for each channel and condition, or -1."""
        rows = self._rows[link.source]
        away = self._spread(link.channel, shape)
        channels = np.arange(shape[0])[:, None] + away
        own = np.broadcast_to(rows, shape).reshape(shape[0], -1)
        is_fed = self._spread(link.on, shape) & (channels >= 0) & (channels < shape[0])
        return np.where(is_fed, own + away * rows[0].size, -1)

    def _active(self, link: Link, shape: tuple[int, ...]) -> np.ndarray:
        """Return whether a link's window holds enough spikes, shape (copies, steps)."""
        n_steps = self._plan.n_steps
        steps = np.arange(n_steps)
        sources = self._sources(link, shape).ravel()
        first, last, needed = (
            self._spread(x, shape).ravel() for x in (link.first, link.last, link.spikes)
        )
        active = np.zeros((len(sources), n_steps), bool)
        for row in np.unique(sources[sources >= 0]):
            so_far = np.append(0, self._counts[row].cumsum())
            own = sources == row
            newest = so_far.take(steps - first[own, None] + 1, mode="clip")
            oldest = so_far.take(steps - last[own, None], mode="clip")
            active[own] = newest - oldest >= needed[own, None]
        return active

    def _gate(self, name: str, gate: GateNode) -> None:
        rows = self._rows[name]
        direct, *pathways = gate.links
        vetoed = sum(self._active(x, rows.shape) for x in pathways if x.role == "veto")
        required = sum(self._active(x, rows.shape) for x in pathways if x.role == "require")
        offered = self._counts[self._sources(direct, rows.shape).ravel()]
        self._counts[rows.ravel()] = offered * ((vetoed == 0) & (required >= gate.at_least))

    def _transmit(self, name: str, axon: AxonNode) -> None:
        plan = self._plan
        rows = self._rows[name]
        draws = axon.draws(plan.conditions.shape[0], plan.n_steps)
        chances, scatters = (each[self._channels] for each in draws)
        failures, jitters = (self._spread(x, rows.shape) for x in (axon.failure, axon.jitter_steps))
        for at, source in np.ndenumerate(self._sources(axon.links[0], rows.shape)):
            sent = self._counts[source]
            moved = np.arange(plan.n_steps) + np.floor(jitters[at] * scatters[at[0]] + 0.5)
            arrives = (chances[at[0]] >= failures[at]) & (moved >= 0) & (moved < plan.n_steps)
            arrived = np.bincount(moved[arrives].astype(int), sent[arrives], plan.n_steps)
            self._counts[rows.reshape(len(rows), -1)[at]] = arrived

    def _integrate(self, name: str, gate: GateNode, neuron: Neuron) -> None:
        plan = self._plan
        shape = self._shape
        direct, *links = gate.links
        turn = plan.order.index
        # In a network, spikes act when their source has its turn: first as inputs.
        in_turn = sorted(enumerate(gate.links, -1), key=lambda pair: turn(pair[1].source))
        synapses = [Synapse(x.role, k, turn(x.source) < turn(name)) for k, x in in_turn]
        program = program_of(plan.circuit, neuron, synapses)
        if not program.inputs_add_up and any(map(_has_doubles, self._cells[direct.source])):
            raise CircuitError(
                f"{plan.circuit.name}: neurons.{neuron.name}: on_input depends on what it changes, "
                "and a fibre fires twice in a step. Lower dt_s, or use the brian2 engine."
            )

        values = plan.conditions.values
        # Brian2 rounds the refractory time down, but for a thousandth of a step.
        refractory = np.floor(neuron.refractory(values) / plan.dt_s + 1e-3)
        constants = {own: values[users] for own, users in program.parameters.items()}
        constants |= {"dt": np.array(plan.dt_s), "_refractory": refractory}
        shared = np.array([self._spread(constants.get(x, 0), shape) for x in program.shared], float)
        by_link = (len(links), shape[0], math.prod(shape[1:]))
        sources = np.array([self._sources(x, shape) for x in links], np.int64).reshape(by_link)
        delays = np.array([self._spread(x.first, shape) for x in links], np.int64).reshape(by_link)
        weights = np.array([self._spread(x.weight, shape) for x in links], float).reshape(by_link)
        outputs = self._rows[name].reshape(shape[0], -1)
        keep = self._record or any(
            x.neuron and x.input == name for x in plan.circuit.gates.values()
        )

        def one_pool(index: int) -> tuple[Ints, bool]:
            channel, lanes = self._pools[index]
            wires = pool.Wires(
                sources=_filled(sources[:, channel, lanes]),
                delays=_filled(delays[:, channel, lanes]),
                weights=_filled(weights[:, channel, lanes]),
                outputs=outputs[channel, lanes],
            )
            return pool.simulate(
                (program.start.address, program.step.address),
                np.zeros((1 + self._fibres, len(program.own), LANES)),
                _filled(shared[:, channel, lanes]),
                self._cells[direct.source][index],
                wires,
                self._counts,
                keep,
            )

        def some_pools(first: int, stop: int) -> list[tuple[Ints, bool]]:
            return [one_pool(index) for index in range(first, stop)]

        cost_ns = len(self._pools) * plan.n_steps * _STEP_NS
        done = [x for xs in in_parts(some_pools, len(self._pools), cost_ns) for x in xs]
        self._cells[name] = [spikes for spikes, _ in done]
        if any(has_diverged for _, has_diverged in done):
            raise divergence(plan, name)


def _has_doubles(spikes: Ints) -> bool:
    return len(np.unique(spikes[:, :2], axis=0)) < len(spikes)


def _filled(values: np.ndarray) -> np.ndarray:
    """Repeat the last condition in the lanes that are left over."""
    return values.take(np.arange(LANES), axis=1, mode="clip")
