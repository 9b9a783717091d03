"""The compiled engine.

A gate passes all the spikes of a step or none, so its output is one bit a step, and 64 steps are
decided at once. A window smears a source's bits, a delay shifts them, and the gate rule is AND and
NOT. How many spikes each step holds is kept apart, as binary digits, and joins only in the count.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from spiketime._base.aliases import Ints, Progress
from spiketime._base.checks import fits_in_memory
from spiketime._compute.threads import in_parts, threads
from spiketime.engines.event import array, kernels
from spiketime.engines.event.kernels import Wiring, Words
from spiketime.engines.interface import Activity, Engine, Output
from spiketime.engines.membranes.network import simulated
from spiketime.engines.plan import AxonNode, Plan
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.network.circuit import OUT
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.steps import steps_in, steps_of


def pack(spikes: Spikes, dt_s: float) -> Words:
    """Return the count in each step as bits, shape (channels, binary digits, words)."""
    steps = steps_of(spikes, dt_s)
    n_digits = 4
    n_words = steps_in(spikes.duration_s, dt_s) // 64 + 1
    while True:
        digits = np.zeros((spikes.n_channels, n_digits, n_words), np.uint64)
        if kernels.count_into_digits(steps, spikes.cells, spikes.cells_per_channel, digits):
            in_use = np.flatnonzero(digits.any(axis=(0, 2))).max(initial=0) + 1
            return np.ascontiguousarray(digits[:, :in_use])
        n_digits *= 2


def count(plan: Plan, digits: Words, groups: int | None = None) -> Ints:
    """Return the output of packed spikes, shape (*conditions, bins).

    With `groups`, it is summed within that many equal runs of channels.
    """
    wiring = _wiring(plan)
    (n_channels, *sweeps) = plan.conditions.shape
    shape = (groups or n_channels, *sweeps, plan.n_bins)
    if (link := _swept_link(plan, wiring)) is not None:
        counts = _count_array(plan, wiring, digits, link, shape[0]).reshape(shape)
        return counts if groups else counts.astype(np.int64, order="C")
    counts = _simulate(plan, wiring, digits, False)[0]
    if groups is None:
        return counts.reshape(shape)
    return counts.reshape(groups, -1, *shape[1:]).sum(axis=1)


class EventEngine(Engine):
    """Counts as the Brian2 network does."""

    def run(self, plan: Plan, spikes: Spikes, record: bool, progress: Progress) -> Output:
        """Count the output, and keep the passed spikes if asked."""
        if plan.circuit.has_membrane:
            return simulated(plan, spikes, record, progress)
        digits = pack(spikes, plan.dt_s)
        output = _recorded(plan, spikes, digits) if record else Output(count(plan, digits), {})
        progress(1.0)
        return output

    def run_network(self, plan: NetworkPlan, progress: Progress) -> Activity:
        """Step its cells through time."""
        from spiketime.engines.event import network  # other circuits need not load its kernels

        return network.simulated(plan, progress)

    def summed(self, plan: Plan, spikes: Spikes, groups: int) -> np.ndarray:
        """Return the counts summed within equal runs of channels."""
        if plan.circuit.has_membrane:
            return super().summed(plan, spikes, groups)
        # It sums as it goes, and so never holds every channel's counts.
        return count(plan, pack(spikes, plan.dt_s), groups)


def _recorded(plan: Plan, spikes: Spikes, digits: Words) -> Output:
    counts, masks = _simulate(plan, _wiring(plan), digits, True)
    steps = steps_of(spikes, plan.dt_s)
    bits = np.uint64(1) << (steps % 64).astype(np.uint64)
    passed = {
        name: spikes.where(masks[spikes.channels, plan.order.index(name), steps // 64] & bits)
        for name in plan.circuit.gates
    }
    return Output(counts.reshape(*plan.conditions.shape, plan.n_bins), passed)


def _swept_link(plan: Plan, wiring: Wiring) -> int | None:
    """Return the one link that differs between conditions, if the array's short cut suits it."""
    settings = wiring.settings
    out = plan.order.index(OUT)
    if len(settings) > 1 or out in wiring.source or settings[..., kernels.CHANNEL].any():
        return None
    varying = np.flatnonzero((settings[0] != settings[0, 0]).any(axis=(0, 2)))
    if len(varying) != 1 or (wiring.noise != wiring.noise[:, :1]).any():
        return None
    first, last, _, spikes = settings[0, :, varying[0]].T
    width = last - first + 1
    on_out = wiring.first_link[out] < varying[0] < wiring.first_link[out + 1]
    alike = (spikes == 1).all() and 0 < width.min() == width.max() <= 64
    is_dense = np.ptp(first) < 16 * len(first)  # every lag in between is counted too
    return int(varying[0]) if on_out and alike and is_dense else None


def _count_array(plan: Plan, wiring: Wiring, digits: Words, link: int, rows: int) -> Ints:
    out = plan.order.index(OUT)
    (first, last, _, _) = wiring.settings[0, :, link].T
    settings = wiring.settings[:, :1].copy()
    settings[..., link, : kernels.CHANNEL] = 1, 0  # a window that is never active
    without = wiring._replace(settings=settings, noise=wiring.noise[:, :1])
    masks = _simulate(plan, without, digits, True)[1]
    silent = swayed = np.ascontiguousarray(masks[:, out])
    if not wiring.vetoes[link]:  # when it is active, the gate needs one fewer of the others
        at_least = np.maximum(wiring.at_least - (np.arange(len(plan.order)) == out), 0)
        easier = _simulate(plan, without._replace(at_least=at_least), digits, True)[1]
        swayed = easier[:, out] & ~silent
    parts = silent, swayed, np.ascontiguousarray(masks[:, wiring.source[link]])
    width = int(last[0] - first[0] + 1)
    sign = -1 if wiring.vetoes[link] else 1
    pathway = np.ascontiguousarray(first), int(first.min()), int(first.max()), width, sign

    # Each thread fills whole rows, so a single row is counted in parts that are then added.
    equal_parts = max(n for n in range(1, threads() + 1) if len(digits) % n == 0)
    own_rows = rows if rows > 1 else equal_parts
    counts: np.ndarray = np.zeros((own_rows, plan.n_bins, len(first)), np.int32)
    per_row = len(digits) // own_rows

    def tally(start: int, stop: int) -> None:
        array.tally(digits, parts, pathway, plan.bin_edges, counts, start * per_row, stop * per_row)

    in_parts(tally, own_rows, len(digits) * digits.shape[2] * (30 + len(first) / 8))
    return (counts if own_rows == rows else counts.sum(axis=0, keepdims=True)).transpose(0, 2, 1)


def _simulate(plan: Plan, wiring: Wiring, digits: Words, record: bool) -> tuple[Ints, Words]:
    """Return counts of shape (channels, conditions, bins) and, if asked, each node's output."""
    n_channels, _, n_words = digits.shape
    margin = int(abs(wiring.settings[..., : kernels.CHANNEL]).max()) // 64 + 2
    fixed = (margin, plan.has_loop, plan.order.index(OUT), plan.bin_edges)

    def simulate(chosen: slice | Ints, others: Words, keep: bool) -> tuple[Ints, Words]:
        tables = {
            x: np.ascontiguousarray(getattr(wiring, x)[:, chosen]) for x in ("settings", "noise")
        }
        counts = np.empty((n_channels, tables["settings"].shape[1], plan.n_bins), np.int64)
        masks = np.empty((n_channels if keep else 0, len(plan.order), n_words), np.uint64)
        work = partial(
            kernels.simulate, wiring._replace(**tables), digits, others, *fixed, counts, masks
        )
        in_parts(work, n_channels, counts[..., 0].size * (n_words + 10 * plan.n_bins))
        return counts, masks

    shared = {x.source for node in plan.nodes.values() for x in node.links if x.channel.any()}
    if not shared:
        return simulate(slice(None), np.empty((0, 0, 0), np.uint64), record)

    # Channels run one by one, so what they send each other is found first, by repetition. That is
    # done once for each group of conditions in which the senders behave alike.
    senders = [plan.order.index(name) for name in shared]
    sweeps = plan.conditions.shape[1:]
    alike = np.broadcast_shapes(*(plan.shapes[name][1:] for name in shared))
    groups = np.broadcast_to(np.arange(math.prod(alike)).reshape(alike), sweeps).ravel()
    counts = np.empty((n_channels, len(groups), plan.n_bins), np.int64)
    for group in range(math.prod(alike)):
        chosen = np.flatnonzero(groups == group)
        others = np.zeros((n_channels, len(plan.order), n_words), np.uint64)
        while True:
            _, masks = simulate(chosen[:1], others, True)
            if np.array_equal(masks[:, senders], others[:, senders]):
                break
            others = masks
        counts[:, chosen], _ = simulate(chosen, others, False)
    return counts, masks


def _wiring(plan: Plan) -> Wiring:
    nodes = [plan.nodes[name] for name in plan.order[1:]]
    links = [link for node in nodes for link in node.links]
    axons = [node for node in nodes if isinstance(node, AxonNode)]
    shape = plan.conditions.shape
    arrays = [*plan.conditions.values.values(), *(link.channel for link in links)]
    by_channel = any(values.ndim and len(values) > 1 for values in arrays)
    rows = (shape[0] if by_channel else 1, *shape[1:])

    def table(entries: list[tuple[Any, ...]], width: int, dtype: type) -> Any:
        values: Any = np.empty((*rows, len(entries), width), dtype)
        for index, entry in enumerate(entries):
            for k, value in enumerate(entry):
                values[..., index, k] = value
        return values.reshape(rows[0], math.prod(rows[1:]), len(entries), width)

    draws_shape = (len(axons), 2, shape[0], plan.n_steps)
    fits_in_memory("Jitter and failure", 16 * math.prod(draws_shape), "Run the spikes in pieces.")
    is_axon = np.array([False] + [isinstance(node, AxonNode) for node in nodes])
    return Wiring(
        first_link=np.cumsum([0, 0] + [len(node.links) for node in nodes]),
        at_least=np.array([0] + [getattr(node, "at_least", 0) for node in nodes]),
        axon=np.where(is_axon, np.cumsum(is_axon) - 1, -1),
        source=np.array([plan.order.index(link.source) for link in links]),
        vetoes=np.array([link.role == "veto" for link in links]),
        settings=table([(x.first, x.last, x.channel, x.spikes) for x in links], 4, np.int64),
        noise=table([(axon.failure, axon.jitter_steps) for axon in axons], 2, np.float64),
        draws=np.array([axon.draws(shape[0], plan.n_steps) for axon in axons]).reshape(draws_shape),
    )
