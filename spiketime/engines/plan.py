"""A circuit laid on the time grid. Every engine starts from this, so all round alike."""

from __future__ import annotations

import graphlib
import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import fits_in_memory, number, whole
from spiketime._base.units import Quantity
from spiketime.errors import CircuitError, InputError, SpiketimeWarning
from spiketime.network.circuit import NERVE, OUT, Circuit, Neuron, Pathway
from spiketime.network.conditions import Conditions
from spiketime.spikes.steps import steps_in

DT_S = 1e-5
JITTER_CUT_OFF = 4.0  # standard deviations
_TIE_STEPS = 1e-6  # far above any rounding error, far below any difference that is meant
_ZERO = np.array(0)


@dataclass(frozen=True)
class Link:
    """Active at step n if `source` fired `spikes` times from step n - `last` to n - `first`.

    The source is in the channel that lies `channel` higher; beyond the last there is none. That is
    where a pathway points which would leave its trial.
    Like all arrays of a plan, these broadcast against the shape of the conditions.
    """

    source: str
    role: str
    first: Ints
    last: Ints
    weight: Floats | float = 1.0
    channel: Ints = field(default_factory=lambda: _ZERO)
    spikes: Ints = field(default_factory=lambda: _ZERO + 1)

    @property
    def on(self) -> np.ndarray:
        """Whether the window holds any step."""
        return self.last >= self.first


@dataclass(frozen=True)
class GateNode:
    """A gate. Its first link is its input."""

    links: tuple[Link, ...]
    at_least: int
    neuron: Neuron | None


@dataclass(frozen=True)
class AxonNode:
    """The unreliable part of a pathway: it loses or moves its one link's spikes."""

    links: tuple[Link]
    jitter_steps: Floats
    failure: Floats
    seed: tuple[int, int]

    def draws(self, n_channels: int, n_steps: int) -> tuple[Floats, Floats]:
        """Return a uniform and a normal number for every channel and step.

        The spikes of a step are lost if the first is below `failure`, and are moved by
        `jitter_steps` times the second. All conditions and engines share these numbers.
        """
        return self.draws_from(self.seed, n_channels, n_steps)

    @staticmethod
    def draws_from(seed: tuple[int, int], n_channels: int, n_steps: int) -> tuple[Floats, Floats]:
        """Return those numbers for any seed."""
        uniform, normal = np.random.default_rng(seed).spawn(2)
        shape = (n_channels, n_steps)
        scatter = normal.normal(size=shape).clip(-JITTER_CUT_OFF, JITTER_CUT_OFF)
        return uniform.random(shape), scatter


Node = GateNode | AxonNode


class Grid:
    """A run's steps and bins, and how delays and windows are rounded to them."""

    def __init__(
        self,
        circuit: Circuit,
        conditions: Conditions,
        duration_s: float,
        *,
        dt_s: float = DT_S,
        bin_s: float | None = None,
        seed: int = 0,
    ) -> None:
        self.circuit = circuit
        self.conditions = conditions
        self.duration_s = duration_s
        self.dt_s = number("dt_s", dt_s, "s", above=0)
        self.seed = whole("seed", seed, at_least=0)
        fits_in_memory(
            f"{duration_s:g} s in steps of {self.dt_s:g} s",
            duration_s / self.dt_s * (16 + conditions.shape[0]),
            "Use a longer dt_s, or run the spikes in pieces.",
        )
        self.n_steps = steps_in(duration_s, self.dt_s)
        self.binned = bin_s is not None
        self.bin_steps = self.n_steps if bin_s is None else self._whole_steps(bin_s)
        self.n_bins = math.ceil(self.n_steps / self.bin_steps)
        fits_in_memory(
            f"{math.prod(conditions.shape):,} conditions in {self.n_bins:,} bins",
            (8 * self.n_bins + 64) * math.prod(conditions.shape),
            "Sweep fewer values.",
        )
        self.realised_s: dict[str, tuple[Floats, Floats]] = {}  # each pathway's delay and window

    @cached_property
    def bin_edges(self) -> Ints:
        """The first step of each bin, and the end of the last."""
        return np.minimum(np.arange(self.n_bins + 1) * self.bin_steps, self.n_steps)

    def _whole_steps(self, bin_s: float) -> int:
        steps = number("bin_s", bin_s, "s", above=0) / self.dt_s
        if round(steps) < 1 or abs(steps - round(steps)) > _TIE_STEPS:
            nearest_s = max(1, round(steps)) * self.dt_s
            raise InputError(f"bin_s={bin_s} is no whole number of steps. Use {nearest_s:g}.")
        return round(steps)

    def reach(self, key: str, delay_s: Floats, window_s: Floats | None) -> tuple[Ints, Ints]:
        """Return the first and last step at which a spike is felt: one, if there is no window."""
        delay = delay_s / self.dt_s
        if window_s is None:
            first = last = nearest_step(delay)
        else:
            half = window_s / self.dt_s / 2
            first = np.ceil(delay - half - _TIE_STEPS)
            last = np.where(half > 0, np.floor(delay + half + _TIE_STEPS), first - 1)
            if np.any((half > 0) & (last < first)):
                warnings.warn(
                    f"The window of {key} falls between two steps of "
                    f"{Quantity(self.dt_s, 's')}, so it is never active. Widen it or lower dt_s.",
                    SpiketimeWarning,
                    stacklevel=5,
                )
        self.realised_s[key] = (
            np.where(last >= first, (first + last) / 2 * self.dt_s, np.nan),
            (last - first + 1) * (0.0 if window_s is None else self.dt_s),
        )
        # No two spikes are further apart than the run is long, so the reach can be cut to that.
        return (
            np.clip(first, -self.n_steps, self.n_steps + 1).astype(np.int64),
            np.clip(last, -self.n_steps - 1, self.n_steps).astype(np.int64),
        )


class Plan(Grid):
    """The nodes of a circuit in whole steps, and an order in which they can be decided.

    A window may reach into the future of its source. A running network then has to decide the gate
    that many steps late: `lags` says by how many.
    """

    def __init__(
        self,
        circuit: Circuit,
        conditions: Conditions,
        duration_s: float,
        *,
        trials: Ints = _ZERO,
        **grid: Any,
    ) -> None:
        super().__init__(circuit, conditions, duration_s, **grid)
        self._trials = trials  # of each channel, or one for all
        self.nodes: dict[str, Node] = {}
        for name, gate in circuit.gates.items():
            links = [self._link(pathway, gate.neuron) for pathway in gate.pathways]
            direct = Link(gate.input, "input", _ZERO, _ZERO)
            self.nodes[name] = GateNode((direct, *links), gate.at_least, gate.neuron)
        self.lags, self.order, self.has_loop = schedule(self.nodes, circuit.name)

    @cached_property
    def running_lags(self) -> dict[str, int]:
        """The lags of a network that samples its bins at multiples of their length."""
        delay = -self.lags[OUT] % self.bin_steps if self.n_bins > 1 else 0
        return {name: lag + delay for name, lag in self.lags.items()}

    @cached_property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """Each node's copies over the conditions: just one along a sweep that it cannot feel."""
        n_channels, *sweeps = self.conditions.shape
        values = self.conditions.values
        shapes = dict.fromkeys(self.order, (n_channels, *(1 for _ in sweeps)))
        for _ in self.nodes:  # often enough to get around any loop
            for name, node in self.nodes.items():
                arrays = [
                    x for ln in node.links for x in (ln.last, ln.weight, ln.channel, ln.spikes)
                ]
                if isinstance(node, AxonNode):
                    arrays.append(node.failure)
                elif node.neuron:
                    arrays += [node.neuron.refractory(values)]
                    arrays += [values[each] for each in node.neuron.parameters]
                sources = [shapes[link.source] for link in node.links]
                shapes[name] = np.broadcast_shapes(*map(np.shape, arrays), *sources)
        return shapes

    def _link(self, pathway: Pathway, neuron: Neuron | None) -> Link:
        values = self.conditions.values
        window_s = None if neuron else pathway.window(values)
        first, last = self.reach(pathway.key, pathway.delay(values), window_s)
        channel, spikes = (
            np.clip(each(values), -(2**30), 2**30).astype(np.int64)
            for each in (pathway.channel, pathway.spikes)
        )
        if channel.any() and np.ptp(self._trials):
            channel = self._within_trials(pathway, channel)
        source = self._axon(pathway)
        return Link(source, pathway.role, first, last, pathway.weight(values), channel, spikes)

    def _within_trials(self, pathway: Pathway, away: Ints) -> Ints:
        """Turn a distance among a trial's own channels into one among all the channels."""
        shape = (-1, *(1 for _ in self.conditions.shape[1:]))
        n_channels = len(self._trials)
        by_trial = self._trials.argsort(kind="stable")
        wanted = by_trial.argsort().reshape(shape) + away
        source = by_trial.take(wanted, mode="clip")
        exists = (wanted >= 0) & (wanted < n_channels)
        exists &= self._trials[source] == self._trials.reshape(shape)
        if not exists.any():
            warnings.warn(
                f"{pathway.key} reads another channel, but no trial has one so far away, so it is "
                "never active. Give it spikes whose trials each have several channels.",
                SpiketimeWarning,
                stacklevel=6,
            )
        return np.where(exists, source - np.arange(n_channels).reshape(shape), n_channels)

    def _axon(self, pathway: Pathway) -> str:
        """Return the node that feeds the pathway, adding an axon if the pathway is unreliable."""
        jitter_steps = pathway.jitter(self.conditions.values) / self.dt_s
        failure = pathway.failure(self.conditions.values)
        if not (jitter_steps.any() or failure.any()):
            return pathway.source
        reach = np.minimum(np.ceil(JITTER_CUT_OFF * jitter_steps), self.n_steps).astype(np.int64)
        link = Link(pathway.source, "input", -reach, reach)
        seed = (self.seed, len(self.realised_s))
        self.nodes[pathway.key] = AxonNode((link,), jitter_steps, failure, seed)
        return pathway.key


def nearest_step(steps: Floats) -> Floats:
    """Round a delay. A tie goes to the later step."""
    return np.floor(steps + 0.5 + _TIE_STEPS)


def schedule(nodes: Mapping[str, Node], circuit: str) -> tuple[dict[str, int], list[str], bool]:
    """Return each node's lag, the order of nodes within a step, and whether there is a loop."""
    edges = [
        (link.source, name, int(np.where(link.on, link.first, link.first.max()).min()))
        for name, node in nodes.items()
        for link in node.links
        if link.on.any()
    ]
    lags = dict.fromkeys([NERVE, *nodes], 0)
    for _ in nodes:  # longest paths, after Bellman and Ford
        for source, target, soonest in edges:
            lags[target] = max(lags[target], lags[source] - soonest)
    try:
        return lags, _sorted(nodes, edges), False
    except graphlib.CycleError:
        pass
    # Only links that act within the same step constrain the order; a sound loop has another.
    immediate = [edge for edge in edges if edge[2] + lags[edge[1]] - lags[edge[0]] <= 0]
    try:
        order = _sorted(nodes, immediate)
        if all(lags[target] >= lags[source] - soonest for source, target, soonest in edges):
            return lags, order, True
        loop = "a loop"
    except graphlib.CycleError as error:
        loop = " -> ".join(error.args[1])
    raise CircuitError(
        f"{circuit}: a gate feeds itself without delay ({loop}). Around a loop, the delays must "
        f"exceed half the windows, and {JITTER_CUT_OFF:g} times any jitter, by at least one step."
    )


def _sorted(nodes: Mapping[str, Node], edges: list[tuple[str, str, int]]) -> list[str]:
    sorter = graphlib.TopologicalSorter({name: [NERVE] for name in nodes})
    for source, target, _ in edges:
        sorter.add(target, source)
    return list(sorter.static_order())
