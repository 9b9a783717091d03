"""Taking the cells of a network through a stretch of time.

The gates of a loop, or one gate that is in none, make a stage. Its cells are parted into tiles that
do not feed one another, and each tile goes through the whole stretch while it is in the cache.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._compute.kernel import kernel
from spiketime.engines.interface import DIVERGED
from spiketime.engines.membranes.machine_code import LANES, call
from spiketime.engines.wiring.fates import LOST

_TINY = 1e-200  # far smaller numbers would slow the processor
_LOOK_EVERY = 64  # steps

# One gate of a stage. Its cells lie in a tile's state as (vectors, rows, LANES).
MEMBER = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("start", "step"),  # its program's addresses; an ideal gate has no start
            *("state_at", "shared_at", "rows"),
            *("a_tile", "n_cells", "first_cell"),  # the last counts through the stage's gates
            "lag",
            *("first_variable", "first_noise", "first_probe", "end_of_probes", "trace_at"),
            *("ring_from", "ring_to"),
        )
    ]
)
# A synapse's place is in a tile's state, or in its ring if the source is in the same stage.
SYNAPSE = np.dtype(
    [
        ("source", np.int32),
        ("place", np.int32),
        ("delay", np.int32),
        ("quirk", np.int32),
        ("weight", float),
    ]
)
# What a synapse has beyond that, if it is unreliable or depresses.
QUIRK = np.dtype(
    [(name, np.int64) for name in ("base", "offset", "period")]
    + [(name, float) for name in ("use", "recovery_steps", "resources", "last_step")]
)


class Stage(NamedTuple):
    """The gates, state and synapses of one stage."""

    members: np.ndarray
    state: Floats  # (tiles, values)
    shared: Floats
    outer: np.ndarray  # synapses from earlier stages, by tile
    outer_edges: Ints
    summed_places: Ints  # that are fed by earlier stages' signals, by tile
    summed_edges: Ints
    inner: np.ndarray  # synapses within the stage, by source
    inner_edges: Ints
    ring: Floats  # (tiles, steps, places): what is on its way along those
    ring_places: Ints
    quirks: np.ndarray
    fates: np.ndarray
    traces: Floats  # (steps, columns)
    n_steps: int
    seed: int


class Sent(NamedTuple):
    """The recent spikes of a stage's sources, by cell and then time."""

    edges: Ints
    steps: Ints
    counts: Floats
    summed: Floats  # what arrives at the stage's `summed_places`, shape (places, steps)


@kernel(error_model="numpy")
def advance(
    stage: Stage, sent: Sent, first_step: int, end_step: int, first_tile: int, end_tile: int
) -> tuple[Ints, int]:
    """Return rows of a step, a cell and its number of spikes; and a member that diverged, or -1."""
    a_step = stage.members["a_tile"].sum()  # the most rows that one step can add
    fired = np.empty((16 * a_step, 3), np.int64)
    n_fired = 0
    for tile in range(first_tile, end_tile):
        arrivals = _arrivals(stage, sent, tile, first_step, end_step)
        now = first_step
        while now < end_step:
            if n_fired + a_step > len(fired):
                fired = np.concatenate((fired, fired))
            now, n_fired, diverged = _steps(
                stage, tile, arrivals, sent.summed, first_step, now, fired, n_fired
            )
            if diverged >= 0:
                return fired[:0], diverged
    return fired[:n_fired], -1


@kernel(error_model="numpy", _nrt=False)  # threads would contend for the arrays' reference counts
def _steps(
    stage: Stage,
    tile: int,
    arrivals: tuple[Ints, np.ndarray, Floats],
    summed: Floats,
    first_step: int,
    from_step: int,
    fired: Ints,
    n_fired: int,
) -> tuple[int, int, int]:
    """Step a tile while `fired` has room. Return the next step, the rows, and what diverged."""
    members = stage.members
    state, shared, ring = stage.state[tile], stage.shared[tile], stage.ring[tile]
    edges, places, amounts = arrivals
    a_step = 0
    for k in range(len(members)):
        a_step += members[k].a_tile
    end_step = first_step + len(edges) - 2
    for now in range(from_step, end_step):
        if n_fired + a_step > len(fired):
            return now, n_fired, -1
        for k in range(len(members)):
            if now == members[k].lag and members[k].start:
                _call(members[k].start, members[k], state, shared)
        for due in range(edges[now - first_step], edges[now - first_step + 1]):
            state[places[due]] += amounts[due]
        for due in range(stage.summed_edges[tile], stage.summed_edges[tile + 1]):
            state[stage.summed_places[due]] += summed[due, now - first_step]

        for k in range(len(members)):
            own = members[k]
            for place in range(own.ring_from, own.ring_to):
                state[stage.ring_places[place]] += ring[now % len(ring), place]
                ring[now % len(ring), place] = 0
            age = now - own.lag
            if age >= stage.n_steps or (age < 0 and own.start):
                continue
            first = tile * own.a_tile
            count = min(own.a_tile, own.n_cells - first)
            if own.first_probe > own.first_noise:
                _draw_noise(own, state, first, count, age, stage.seed)
            _call(own.step, own, state, shared)
            if len(stage.traces) and own.end_of_probes > own.first_probe:
                _trace(own, state, first, count, stage.traces[age])
            is_last = age == stage.n_steps - 1
            if (age % _LOOK_EVERY == 0 or is_last) and _has_diverged(own, state, count):
                return now, n_fired, k

            for lane in range(LANES):
                if shared[own.shared_at + lane] == 0:
                    continue
                shared[own.shared_at + lane] = 0
                for cell in range(lane, count if age >= 0 else 0, LANES):
                    spikes = state[_at(own, 0, cell)]
                    if spikes:
                        number = own.first_cell + first + cell
                        fired[n_fired, 0], fired[n_fired, 1], fired[n_fired, 2] = (
                            now,
                            number,
                            spikes,
                        )
                        n_fired += 1
                        if len(stage.inner):
                            _send(stage, ring, number, now, spikes)
    return end_step, n_fired, -1


@kernel(inline="always")
def _at(member: Any, row: int, cell: int) -> int:
    return member.state_at + (cell // LANES * member.rows + row) * LANES + cell % LANES


@kernel(inline="always")
def _call(address: int, member: Any, state: Floats, shared: Floats) -> None:
    call(address, state[member.state_at :], -(-member.a_tile // LANES), shared[member.shared_at :])


@kernel(error_model="numpy")
def _arrivals(
    stage: Stage, sent: Sent, tile: int, first_step: int, end_step: int
) -> tuple[Ints, np.ndarray, Floats]:
    """Return where each step's arrivals start, and their places and amounts, in order of time."""
    synapses = stage.outer[stage.outer_edges[tile] : stage.outer_edges[tile + 1]]
    quirks, fates = stage.quirks, stage.fates
    edges, steps, counts, _ = sent
    most = 0
    for k in range(len(synapses)):
        most += edges[synapses[k].source + 1] - edges[synapses[k].source]
    when = np.empty(most, np.int32)
    where = np.empty(most, np.int32)
    how_much = np.empty(most)
    starts = np.zeros(end_step - first_step + 2, np.int64)
    n = 0
    for k in range(len(synapses)):
        synapse = synapses[k]
        for spike in range(edges[synapse.source], edges[synapse.source + 1]):
            arrival = steps[spike] + synapse.delay
            if synapse.quirk >= 0:
                arrival += _move(quirks[synapse.quirk], fates, steps[spike])
            if first_step <= arrival < end_step:
                share = 1.0 if synapse.quirk < 0 else _depressed(quirks[synapse.quirk], arrival)
                when[n], where[n] = arrival - first_step, synapse.place
                how_much[n] = share * synapse.weight * counts[spike]
                starts[when[n] + 2] += 1
                n += 1

    starts = np.cumsum(starts)  # one place late: each moves up to the next's as it is filled
    places = np.empty(n, np.int32)
    amounts = np.empty(n)
    for k in range(n):
        place = starts[when[k] + 1]
        places[place], amounts[place] = where[k], how_much[k]
        starts[when[k] + 1] += 1
    return starts, places, amounts


@kernel(error_model="numpy")
def _send(stage: Stage, ring: Floats, cell: int, now: int, spikes: float) -> None:
    for k in range(stage.inner_edges[cell], stage.inner_edges[cell + 1]):
        synapse = stage.inner[k]
        arrival = now + synapse.delay
        share = 1.0
        if synapse.quirk >= 0:
            move = _move(stage.quirks[synapse.quirk], stage.fates, now)
            if move == LOST:
                continue
            arrival += move
            share = _depressed(stage.quirks[synapse.quirk], arrival)
        ring[arrival % len(ring), synapse.place] += share * synapse.weight * spikes


@kernel(error_model="numpy")
def _move(quirk: Any, fates: np.ndarray, sent: int) -> int:
    return int(fates[quirk.base + (sent + quirk.offset) % quirk.period]) if quirk.period else 0


@kernel(error_model="numpy")
def _depressed(quirk: Any, now: int) -> float:
    """Return the share of its strength that a synapse has regained, and use some of it."""
    if not quirk.recovery_steps:
        return 1.0
    share = 1 - (1 - quirk.resources) * math.exp((quirk.last_step - now) / quirk.recovery_steps)
    quirk.resources = share * (1 - quirk.use)
    quirk.last_step = now
    return float(share)


@kernel(error_model="numpy")
def _draw_noise(member: Any, state: Floats, first: int, count: int, step: int, seed: int) -> None:
    """Give each cell normal numbers that depend on it and the step, and not on the threads."""
    for row in range(member.first_noise, member.first_probe):
        key = _mixed(_mixed(np.uint64(seed) + np.uint64(row)) + np.uint64(step))
        for cell in range(count):
            bits = _mixed(key + np.uint64(member.first_cell + first + cell))
            radius = math.sqrt(-2 * math.log((float(bits >> np.uint64(24)) + 0.5) / 2**40))
            angle = 2 * math.pi * float(bits & np.uint64(2**24 - 1)) / 2**24
            state[_at(member, row, cell)] = radius * math.cos(angle)


@kernel(inline="always")
def _mixed(x: Any) -> Any:
    """SplitMix64 (Steele, Lea & Flood 2014), at a place in its sequence."""
    x = (x + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@kernel()
def _trace(member: Any, state: Floats, first: int, count: int, columns: Floats) -> None:
    for probe in range(member.end_of_probes - member.first_probe):
        start = member.trace_at + probe * member.n_cells + first
        for cell in range(count):
            columns[start + cell] = state[_at(member, member.first_probe + probe, cell)]


@kernel()
def _has_diverged(member: Any, state: Floats, count: int) -> bool:
    found = False
    for vector in range(-(-member.a_tile // LANES)):
        for row in range(member.first_variable, member.first_noise):
            start = member.state_at + (vector * member.rows + row) * LANES
            values = state[start : start + LANES]
            for lane in range(LANES):
                size = abs(values[lane])
                found |= (vector * LANES + lane < count) & (not size < DIVERGED)
                values[lane] = 0 if size < _TINY else values[lane]
    return found


@kernel()
def by_cell(rows: Ints, n_cells: int) -> tuple[Ints, Ints, Floats]:
    """Sort rows of a step, a cell and its spikes into the first fields of `Sent`."""
    edges = np.zeros(n_cells + 2, np.int64)
    for k in range(len(rows)):
        edges[rows[k, 1] + 2] += 1
    edges = np.cumsum(edges)
    steps = np.empty(len(rows), np.int64)
    counts = np.empty(len(rows))
    for k in range(len(rows)):
        place = edges[rows[k, 1] + 1]
        steps[place], counts[place] = rows[k, 0], rows[k, 2]
        edges[rows[k, 1] + 1] += 1
    for cell in range(n_cells):  # by insertion, as a cell has few, and most are in order
        for last in range(edges[cell] + 1, edges[cell + 1]):
            k = last
            while k > edges[cell] and steps[k] < steps[k - 1]:
                steps[k], steps[k - 1] = steps[k - 1], steps[k]
                counts[k], counts[k - 1] = counts[k - 1], counts[k]
                k -= 1
    return edges[:-1], steps, counts
