"""The compiled engine.

A gate passes all the spikes of a step or none, so its output is one bit a step, and 64 steps are
decided at once. A window smears a source's bits, a delay shifts them, and the gate rule is AND and
NOT. How many spikes each step holds is kept apart, as binary digits, and joins only in the count.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from spiketime._checks import Floats, Ints, fits_in_memory
from spiketime.errors import CircuitError
from spiketime.network.circuit import OUT
from spiketime.network.plan import AxonNode, Plan
from spiketime.spikes.spikes import Spikes, steps_in, steps_of

Words = NDArray[np.uint64]
Bools = NDArray[np.bool_]
_ONE, _LAST_BIT = np.uint64(1), np.uint64(63)


class _Wiring(NamedTuple):
    """A plan as flat arrays. Node 0 is the nerve; a node's links start with its input."""

    first_link: Ints  # (nodes + 1,)
    at_least: Ints  # (nodes,)
    axon: Ints  # (nodes,): the index into `noise` and `draws`, or -1 for a gate
    source: Ints  # (links,)
    vetoes: Bools  # (links,)
    reach: Ints  # (channels or 1, conditions, links, 2): first and last
    noise: Floats  # (channels or 1, conditions, axons, 2): failure and jitter
    draws: Floats  # (axons, 2, channels, steps)


def pack(spikes: Spikes, dt_s: float) -> Words:
    """Return the count in each step as bits, shape (channels, binary digits, words)."""
    steps, n_digits = steps_of(spikes, dt_s), 4
    n_words = steps_in(spikes.duration_s, dt_s) // 64 + 1
    while True:
        digits = np.zeros((spikes.n_channels, n_digits, n_words), np.uint64)
        if _pack(steps, spikes.cells, spikes.cells_per_channel, digits):
            in_use = np.flatnonzero(digits.any(axis=(0, 2))).max(initial=0) + 1
            return np.ascontiguousarray(digits[:, :in_use])
        n_digits *= 2


def count(plan: Plan, digits: Words) -> Ints:
    """Return the output of packed spikes, shape (*conditions, bins)."""
    return _simulate(plan, digits, False)[0]


def run(plan: Plan, spikes: Spikes, record: bool) -> tuple[Ints, Mapping[str, Spikes]]:
    """Return the counts and, if asked, the spikes that each gate passed."""
    counts, masks = _simulate(plan, pack(spikes, plan.dt_s), record)
    if not record:
        return counts, {}
    steps, channels = steps_of(spikes, plan.dt_s), spikes.channels
    bits = _ONE << (steps % 64).astype(np.uint64)
    return counts, {
        name: spikes.where(masks[channels, plan.order.index(name), steps // 64] & bits)
        for name in plan.circuit.gates
    }


def _simulate(plan: Plan, digits: Words, record: bool) -> tuple[Ints, Words]:
    wiring = _wiring(plan)
    n_channels, _, n_words = digits.shape
    counts = np.empty((n_channels, wiring.reach.shape[1], plan.n_bins), np.int64)
    masks = np.empty((n_channels * record, len(plan.order), n_words), np.uint64)
    margin = int(abs(wiring.reach).max()) // 64 + 2
    out = plan.order.index(OUT)
    _run(wiring, digits, margin, plan.has_loop, out, plan.bin_edges, counts, masks)
    return counts.reshape(*plan.conditions.shape, plan.n_bins), masks


def _wiring(plan: Plan) -> _Wiring:
    for name, gate in plan.circuit.gates.items():
        if gate.neuron:
            raise CircuitError(
                f"{plan.circuit.name}: gate {name!r} has a membrane, which the event engine "
                "cannot integrate. Use the brian2 engine."
            )
    nodes = [plan.nodes[name] for name in plan.order[1:]]
    links = [link for node in nodes for link in node.links]
    axons = [node for node in nodes if isinstance(node, AxonNode)]
    shape = plan.conditions.shape
    by_channel = any(len(values) > 1 for values in plan.conditions.values.values())
    rows = (shape[0] if by_channel else 1, *shape[1:])

    def table(pairs: list[tuple[Any, Any]], dtype: type) -> Any:
        values: Any = np.empty((*rows, len(pairs), 2), dtype)
        for index, pair in enumerate(pairs):
            values[..., index, 0], values[..., index, 1] = pair
        return values.reshape(rows[0], math.prod(rows[1:]), len(pairs), 2)

    draws_shape = (len(axons), 2, shape[0], plan.n_steps)
    fits_in_memory("Jitter and failure", 16 * math.prod(draws_shape), "Run the spikes in pieces.")
    axon_numbers = iter(range(len(axons)))
    return _Wiring(
        first_link=np.cumsum([0, 0] + [len(node.links) for node in nodes]),
        at_least=np.array([0] + [getattr(node, "at_least", 0) for node in nodes]),
        axon=np.array(
            [-1] + [next(axon_numbers) if isinstance(n, AxonNode) else -1 for n in nodes]
        ),
        source=np.array([plan.order.index(link.source) for link in links]),
        vetoes=np.array([link.role == "veto" for link in links]),
        reach=table([(link.first, link.last) for link in links], np.int64),
        noise=table([(axon.failure, axon.jitter_steps) for axon in axons], np.float64),
        draws=np.array([axon.draws(shape[0], plan.n_steps) for axon in axons]).reshape(draws_shape),
    )


# Unsigned indices below spare numba the test for negative ones, which would stop vectorisation.
_compiled = numba.njit(cache=True, nogil=True, error_model="numpy")
_inlined = numba.njit(cache=True, nogil=True, error_model="numpy", inline="always")


@intrinsic
def _popcount(typing_context: Any, word: Any) -> Any:
    return numba.int64(numba.uint64), lambda context, builder, _, args: builder.ctpop(args[0])


@_compiled
def _pack(steps: Ints, cells: Ints, per_channel: int, digits: Words) -> bool:
    """Count each spike into its step, in binary. Return False if the digits run out."""
    channel = 0
    for spike in range(len(steps)):
        if not 0 <= cells[spike] - channel * per_channel < per_channel:
            channel = cells[spike] // per_channel
        word, carry = np.uint64(steps[spike] >> 6), _ONE << np.uint64(steps[spike] & 63)
        for digit in range(digits.shape[1]):
            before = digits[np.uint64(channel), digit, word]
            digits[np.uint64(channel), digit, word] = before ^ carry
            carry &= before
        if carry:
            return False
    return True


@_inlined
def _delayed(bits: Words, row: int, start: int, steps: int, index: int) -> np.uint64:
    """Return word `start + index` of a row after a delay of `steps`."""
    at, within = np.uint64(start - (steps >> 6) + index), np.uint64(steps & 63)
    return (bits[row, at] << within) | ((bits[row, at - _ONE] >> _ONE) >> (_LAST_BIT - within))


@_compiled
def _smear(fired: Words, node: int, smeared: Words, link: int, width: int, margin: int) -> None:
    """Stretch every set bit over `width` steps, by doubling. The last row is scratch space."""
    scratch = len(smeared) - 1
    n_words = fired.shape[1] - margin
    for index in range(fired.shape[1]):
        smeared[link, index] = fired[node, index]
    covered = 1
    while covered < width:
        steps = min(covered, width - covered)
        for index in range(n_words):
            smeared[scratch, index] = _delayed(smeared, link, margin, steps, index)
        for index in range(n_words):
            smeared[link, np.uint64(margin + index)] |= smeared[scratch, index]
        covered += steps


@_compiled
def _transmit(
    fired: Words, source: int, margin: int, noise: Floats, draws: Floats, output: Words
) -> None:
    """Lose or move each spike of an axon's source."""
    output[:] = 0
    for index in range(len(output)):
        word = fired[source, margin + index]
        while word:
            step = 64 * index + _popcount(~word & (word - _ONE))
            word &= word - _ONE
            moved = step + math.floor(noise[1] * draws[1, step] + 0.5)
            if draws[0, step] >= noise[0] and 0 <= moved < draws.shape[1]:
                output[moved >> 6] |= _ONE << np.uint64(moved & 63)


@_compiled
def _run(
    wiring: _Wiring,
    digits: Words,
    margin: int,
    has_loop: bool,
    out: int,
    bin_edges: Ints,
    counts: Ints,
    masks: Words,
) -> None:
    first_link, at_least, axon, source, vetoes, reach, noise, draws = wiring
    n_channels, n_digits, n_words = digits.shape
    n_nodes, n_links = len(at_least), len(source)
    fired = np.zeros((n_nodes, n_words + 2 * margin), np.uint64)
    smeared = np.zeros((n_links + 1, n_words + 2 * margin), np.uint64)
    # Row k: the input steps that no veto has hit and at least k required pathways have.
    met = np.zeros((at_least.max() + 1, n_words), np.uint64)
    # Work is redone only if what it rests on has changed since: these say when things last did.
    now = 0
    changed_at, decided_at = np.zeros(n_nodes, np.int64), np.zeros(n_nodes, np.int64)
    smeared_at, smeared_width = np.zeros(n_links, np.int64), np.zeros(n_links, np.int64)

    for channel in range(n_channels):
        row = channel if len(reach) > 1 else 0
        now += 1
        changed_at[0] = now
        fired[0] = 0
        for digit in range(n_digits):
            for index in range(n_words):
                fired[0, np.uint64(margin + index)] |= digits[channel, digit, index]

        for condition in range(counts.shape[1]):
            # A loop is solved by repetition: each pass settles at least one more trip around it.
            first_pass, unsettled = True, True
            while unsettled:
                unsettled = False
                for node in range(1, n_nodes):
                    links = range(first_link[node], first_link[node + 1])
                    stale = first_pass and condition == 0
                    for link in links:
                        stale |= changed_at[source[link]] > decided_at[node]
                        if first_pass and condition:
                            for end in range(2):
                                before = reach[row, condition - 1, link, end]
                                stale |= reach[row, condition, link, end] != before
                                if axon[node] >= 0:
                                    setting = noise[row, :, axon[node], end]
                                    stale |= setting[condition] != setting[condition - 1]
                    if not stale:
                        continue
                    now += 1
                    decided_at[node] = now

                    needed, feed = at_least[node], source[links.start]
                    if axon[node] >= 0:
                        own_draws = draws[axon[node], :, channel]
                        own_noise = noise[row, condition, axon[node]]
                        _transmit(fired, feed, margin, own_noise, own_draws, met[0])
                    else:
                        for index in range(n_words):
                            met[0, index] = fired[feed, np.uint64(margin + index)]
                        for k in range(1, needed + 1):
                            for index in range(n_words):
                                met[k, index] = 0
                    for link in range(links.start + 1, links.stop):
                        first = reach[row, condition, link, 0]
                        width = reach[row, condition, link, 1] - first + 1
                        if width < 1:
                            continue
                        if smeared_at[link] <= changed_at[source[link]] or (
                            smeared_width[link] != width
                        ):
                            _smear(fired, source[link], smeared, link, width, margin)
                            smeared_at[link], smeared_width[link] = now, width
                        _apply(smeared, link, margin, first, vetoes[link], met, needed)

                    difference = np.uint64(0)
                    for index in range(n_words):
                        at = np.uint64(margin + index)
                        difference |= fired[node, at] ^ met[needed, index]
                        fired[node, at] = met[needed, index]
                    if difference:
                        now += 1
                        changed_at[node] = now
                        unsettled = has_loop
                first_pass = False
            _tally(fired, out, margin, digits, channel, bin_edges, counts, condition)
        if len(masks):
            for node in range(n_nodes):
                for index in range(n_words):
                    masks[channel, node, index] = fired[node, margin + index]


@_inlined
def _apply(
    smeared: Words, link: int, margin: int, first: int, vetoes: bool, met: Words, needed: int
) -> None:
    """Let one pathway act on a gate."""
    if vetoes:
        for k in range(needed + 1):
            for index in range(met.shape[1]):
                met[k, index] &= ~_delayed(smeared, link, margin, first, index)
    else:
        for k in range(needed, 0, -1):
            for index in range(met.shape[1]):
                met[k, index] |= met[k - 1, index] & _delayed(smeared, link, margin, first, index)


@_inlined
def _tally(
    fired: Words,
    node: int,
    margin: int,
    digits: Words,
    channel: int,
    bin_edges: Ints,
    counts: Ints,
    condition: int,
) -> None:
    """Count a node's spikes in each bin."""
    whole_words = up_to_last_edge = 0
    for each in range(len(bin_edges) - 1):
        start, stop = bin_edges[each] >> 6, bin_edges[each + 1] >> 6
        rest = fired[node, margin + stop] & ((_ONE << np.uint64(bin_edges[each + 1] & 63)) - _ONE)
        in_last_word = 0
        for digit in range(digits.shape[1]):
            total = 0
            for index in range(stop - start):
                at = np.uint64(start + index)
                total += _popcount(fired[node, np.uint64(margin) + at] & digits[channel, digit, at])
            whole_words += total << digit
            in_last_word += _popcount(rest & digits[channel, digit, stop]) << digit
        counts[channel, condition, each] = whole_words + in_last_word - up_to_last_edge
        up_to_last_edge = whole_words + in_last_word
