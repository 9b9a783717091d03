"""The mean output over all trials, from firing probabilities.

A gate's verdict is a truth function of which pathways are silent, so its probability is a signed
sum of terms "all of these pathways are silent". Fibres are independent, so each term is a product
over fibres. For one fibre it follows from the renewal equation: the chance that its first spike
within the windows falls in a step is its chance of firing there, less the chance of doing so after
an earlier first spike. The fibre that supplied the input spike is treated apart.

Two approximations remain. A fibre fires at most once a step, at an unknown time within it. And it
has forgotten a spike after `MEMORY` dead times.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats, Ints, Progress
from spiketime._compute.kernel import kernel
from spiketime.ear.deadtime import DeadTime
from spiketime.engines.interface import Engine, Output
from spiketime.engines.plan import GateNode, Link, Plan
from spiketime.errors import CircuitError, InputError
from spiketime.network.circuit import NERVE, OUT
from spiketime.spikes.provenance import Origin
from spiketime.spikes.spikes import Spikes

MEMORY = 6
MAX_PATHWAYS = 8  # the sum has up to 2 ** pathways terms
_BLOCK_STEPS = 8192  # bounds the table of what follows a spike
_CACHED_STEPS = 512


class _Fibre(NamedTuple):
    alone: Floats  # the chance of a spike in each step
    after: Floats  # row k: the same, given a spike k steps before
    dead: int  # the first row that is not 0


class ExpectedEngine(Engine):
    """Gives means in place of counts, and so has no sampling error."""

    def run(self, plan: Plan, spikes: Spikes, record: bool, progress: Progress) -> Output:
        """Return the mean counts."""
        if record:
            raise InputError("The expected engine has no spikes to record. Use the event engine.")
        return Output(_mean_counts(plan, spikes, progress), {})


def _mean_counts(plan: Plan, spikes: Spikes, progress: Progress) -> Floats:
    """Return the mean counts, shape (*conditions, bins)."""
    gates = _gates_in_series(plan)
    if not spikes.provenance.origins:
        raise CircuitError(
            "The expected engine needs the firing probabilities that spikes carry when they come "
            "from fire() with a fixed dead time. For the active nerve, other fibres that recover "
            "gradually, or spikes from elsewhere, use the event engine."
        )
    links = [link for gate in gates for link in gate.links[1:]]
    members, factors = _terms(gates)
    shape = plan.conditions.shape
    reach = np.zeros((*shape, len(links), 2), np.int64)
    for index, link in enumerate(links):
        reach[..., index, 0] = np.where(link.on, link.first, 1)
        reach[..., index, 1] = np.where(link.on, link.last, 0)
    reach = reach.reshape(shape[0], math.prod(shape[1:]), len(links), 2)

    counts = np.zeros((*reach.shape[:2], plan.n_bins))
    for channel, origin in enumerate(spikes.provenance.origins):
        firing = _Firing(origin, plan)
        past = reach[channel].max(initial=0)
        future = -reach[channel].min(initial=0)
        memory = min(past + future, math.ceil(MEMORY * firing.dead_steps))
        for start in range(0, plan.n_steps, _BLOCK_STEPS):
            stop = min(start + _BLOCK_STEPS, plan.n_steps)
            bins = np.arange(start, stop) // plan.bin_steps
            _add_block(
                firing.tables(start - past, stop + future, memory),
                firing.spikes_per_firing[start:stop],
                (reach[channel], members, factors),
                (past, future),
                spikes.cells_per_channel,
                bins,
                counts[channel],
            )
        progress((channel + 1) / shape[0])
    # A signed sum can end a rounding error below zero.
    return np.maximum(counts, 0).reshape(*shape, plan.n_bins)


def _gates_in_series(plan: Plan) -> list[GateNode]:
    """Return the gates that a nerve spike must pass, or refuse the circuit."""

    def refusal(reason: str, engine: str = "event") -> CircuitError:
        return CircuitError(
            f"The expected engine cannot treat {plan.circuit.name}: {reason}. "
            f"Use the {engine} engine, with more trials for less noise."
        )

    gates = []
    name = OUT
    while name != NERVE:
        gate = plan.circuit.gates[name]
        node = plan.nodes[name]
        if gate.neuron:
            raise refusal(f"gate {name!r} has a membrane", "brian2")
        for pathway, link in zip(gate.pathways, node.links[1:], strict=True):
            if link.on.any() and pathway.source != NERVE:
                raise refusal(f"{pathway.key} comes from a gate, whose spikes depend on each other")
            if link.on.any() and link.source != NERVE:
                raise refusal(f"{pathway.key} has jitter or failure")
            if link.channel.any() or link.spikes.max() > 1:
                raise refusal(f"{pathway.key} crosses channels or needs several spikes")
        assert isinstance(node, GateNode)
        gates.append(node)
        name = gate.input
    if sum(len(gate.links) - 1 for gate in gates) > MAX_PATHWAYS:
        raise refusal(f"it has over {MAX_PATHWAYS} pathways")
    return gates


def _terms(gates: list[GateNode]) -> tuple[Ints, Floats]:
    """Expand "the spike passes" into sets of pathways that are all silent, each with a factor."""
    links: list[tuple[int, Link]] = [
        (i, ln) for i, gate in enumerate(gates) for ln in gate.links[1:]
    ]
    patterns = np.array(list(itertools.product((0, 1), repeat=len(links))), np.int64)  # 1: silent
    passes = np.ones(len(patterns), bool)
    for index, gate in enumerate(gates):
        vetoes, required = (
            [i for i, (owner, link) in enumerate(links) if owner == index and link.role == role]
            for role in ("veto", "require")
        )
        passes &= patterns[:, vetoes].all(axis=1)
        passes &= (1 - patterns[:, required]).sum(axis=1) >= gate.at_least
    factors = passes.astype(np.float64).reshape((2,) * len(links))
    for axis in range(len(links)):  # Moebius inversion
        factors = np.diff(factors, axis=axis, prepend=0)
    factors = factors.ravel()
    return patterns[factors != 0], factors[factors != 0]


class _Firing:
    """The firing probabilities of one fibre, on the plan's steps."""

    def __init__(self, origin: Origin, plan: Plan) -> None:
        self.dead_steps = origin.dead_time_s / plan.dt_s
        # The fibre's state at time 0 depends on the drive before it.
        n_before = math.ceil(origin.start_s / plan.dt_s)
        edges_s = np.minimum(np.arange(-n_before, plan.n_steps + 1) * plan.dt_s, plan.duration_s)
        integral = np.concatenate([[0], np.cumsum(origin.drive_hz)]) / origin.rate_hz
        samples = (origin.start_s + edges_s) * origin.rate_hz
        hazard = np.maximum(np.diff(np.interp(samples, np.arange(len(integral)), integral)), 0)
        if_ready = -np.expm1(-hazard)
        self._dead_time = DeadTime(1, self.dead_steps)
        self._alone = self._dead_time.process(if_ready[:, None])[n_before:, 0]
        self._if_ready = if_ready[n_before:]
        hazard = hazard[n_before:]
        # With a dead time under one step, a step with a spike may hold another.
        second_chance = max(1 - self.dead_steps, 0) ** 2
        ratio = np.divide(hazard, self._if_ready, out=np.ones_like(hazard), where=hazard > 0)
        self.spikes_per_firing = 1 + second_chance * (ratio - 1)

    def tables(self, start: int, stop: int, memory: int) -> _Fibre:
        """Return the probabilities in those steps; outside the run they are 0."""
        padding = (max(-start, 0), max(stop - len(self._alone), 0))
        alone, if_ready = (
            np.pad(values[max(start, 0) : stop], padding)
            for values in (self._alone, self._if_ready)
        )
        lag = self._dead_time.lag
        share = self._dead_time.share
        return _Fibre(alone, _after_a_spike(if_ready, lag, share, memory), lag)


_compiled = kernel(fastmath={"contract", "reassoc"})


@_compiled
def _after_a_spike(if_ready: Floats, lag: int, share: float, memory: int) -> Floats:
    n_steps = len(if_ready)
    fires = np.zeros((memory + 1, n_steps))
    for n in range(n_steps):
        fires[0, n] = 1
    ready = np.zeros(n_steps)  # by the step of the known spike
    for k in range(lag, memory + 1):
        count = n_steps - k
        for back, weight in ((lag, share), (lag + 1, 1 - share)):
            if back <= k:
                recovering = fires[k - back, k - back :]
                for n in range(count):
                    ready[n] += weight * recovering[n]
        now = fires[k, k:]
        chance = if_ready[k:]
        for n in range(count):
            now[n] = ready[n] * chance[n]
            ready[n] -= now[n]
    return fires


@_compiled
def _first_spike(
    fibre: _Fibre, at: int, offsets: Ints, given: bool, first: Floats, out: Floats
) -> None:
    """Put the chance that a fibre's first spike among `offsets` falls at each into `first`.

    Column n of `first` is for the step `at + n`, which the offsets count back from. With `given`,
    the fibre is known to fire in that step. `out` becomes the chance of no spike at any offset.
    """
    alone, after, dead = fibre
    n_steps = len(out)
    for n in range(n_steps):
        out[n] = 1  # meanwhile: no first spike so long ago that it is forgotten
    forgotten = 0
    for i in range(len(offsets)):
        while forgotten < i and offsets[forgotten] - offsets[i] >= len(after):
            earlier = first[forgotten]
            for n in range(n_steps):
                out[n] -= earlier[n]
            forgotten += 1
        start = at - offsets[i]
        now = first[i]
        remembered = given and -offsets[i] < len(after)
        base = after[-offsets[i], start:] if remembered else alone[start:]
        for n in range(n_steps):
            now[n] = base[n] * out[n]
        for j in range(forgotten, i):
            if offsets[j] - offsets[i] < dead:
                break
            earlier = first[j]
            then = after[offsets[j] - offsets[i], start:]
            for n in range(n_steps):
                now[n] -= earlier[n] * then[n]
    for i in range(forgotten, len(offsets)):
        earlier = first[i]
        for n in range(n_steps):
            out[n] -= earlier[n]


@_compiled
def _offsets(reach: Ints, members: Ints, nearest: int, furthest: int, found: Ints) -> int:
    """List, furthest first, the steps back that the members' windows cover; return how many."""
    count = 0
    offset = furthest
    while offset >= nearest:
        below = nearest - 1  # the next covered step, if this one is not
        for link in range(len(reach)):
            if members[link] and reach[link, 0] <= min(offset, reach[link, 1]):
                below = max(below, min(offset, reach[link, 1]))
        if below >= nearest:
            found[count] = below
            count += 1
        offset = below - 1
    return count


@_compiled
def _multiply(product: Floats, factor: Floats) -> None:
    for n in range(len(product)):
        product[n] *= factor[n]


@_compiled
def _add_block(
    fibre: _Fibre,
    spikes_per_firing: Floats,
    wiring: tuple[Ints, Ints, Floats],
    span: tuple[int, int],
    fibres: int,
    bins: Ints,
    counts: Floats,
) -> None:
    reach, members, factors = wiring
    past, future = span
    offsets = np.zeros(past + future + 1, np.int64)
    own = np.zeros(past + 1, np.int64)
    first = np.empty((past + future + 2, _CACHED_STEPS))
    scratch = np.empty((2, _CACHED_STEPS))
    for start in range(0, len(bins), _CACHED_STEPS):
        n_steps = min(_CACHED_STEPS, len(bins) - start)
        at = past + start
        passed = scratch[0, :n_steps]
        silent = scratch[1, :n_steps]
        for condition in range(len(reach)):
            for term in range(len(factors)):
                n_before = _offsets(reach[condition], members[term], 0, past, own)
                if n_before and own[n_before - 1] == 0:  # the input spike falls in a window
                    continue
                n_all = _offsets(reach[condition], members[term], -future, past, offsets)
                # The input's own fibre: silent before the spike, firing it, and silent after.
                own[n_before] = 0
                _first_spike(fibre, at, own[: n_before + 1], False, first, silent)
                for n in range(n_steps):
                    passed[n] = first[n_before, n] * spikes_per_firing[np.uint64(start + n)]
                _first_spike(fibre, at, offsets[n_before:n_all], True, first, silent)
                _multiply(passed, silent)

                _first_spike(fibre, at, offsets[:n_all], False, first, silent)
                others = fibres - 1
                while others:  # a power by squaring, which vectorises
                    if others & 1:
                        _multiply(passed, silent)
                    for n in range(n_steps):
                        silent[n] *= silent[n]
                    others >>= 1

                if bins[start] == bins[start + n_steps - 1]:
                    total = 0.0
                    for n in range(n_steps):
                        total += passed[n]
                    counts[condition, bins[start]] += factors[term] * fibres * total
                else:
                    for n in range(n_steps):
                        counts[condition, bins[start + n]] += factors[term] * fibres * passed[n]
