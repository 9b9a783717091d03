"""Stepping one pool of membranes through time, for a vector of conditions.

The cells of a pool share their pathways, and differ only in their own fibre. So all whose fibre has
long been silent are in the same state, and one idle cell stands for them. A cell leaves the idle
ones at its fibre's spike, and joins them again when its difference from them has died away.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._compute.kernel import kernel
from spiketime.engines.interface import DIVERGED
from spiketime.engines.membranes.machine_code import LANES, call
from spiketime.engines.membranes.program import (
    CELLS,
    FIRED,
    FIRES,
    FIRST_PATHWAY,
    FIRST_STATE,
    INPUT,
)

FORGOTTEN = 1e-9  # of the largest difference that a variable has shown
_LOOK_EVERY = 16  # steps
_TINY = 1e-200  # far smaller numbers would slow the processor
ALL_LANES = 2**LANES - 1


class Wires(NamedTuple):
    """Where a pool reads and writes, in a table of spike counts with shape (rows, steps)."""

    sources: Ints  # (pathways, LANES): each one's row, or -1 for none
    delays: Ints  # (pathways, LANES), in steps
    weights: Floats  # (pathways, LANES)
    outputs: Ints  # (lanes in use,)


@kernel(error_model="numpy")
def simulate(
    code: tuple[int, int],
    cells: Floats,
    shared: Floats,
    inputs: Ints,
    wires: Wires,
    counts: np.ndarray,
    keep: bool,
) -> tuple[Ints, bool]:
    """Fill the pool's rows of `counts`. Return its cells' spikes if asked, and if any diverged.

    Spikes, like `inputs`, are rows of a step, a cell and a bit for each lane, in order of time.
    `cells` is zeros, with shape (1 + cells, rows, LANES); `code` is the two functions' addresses.
    """
    start, step = code
    n_cells = len(cells) - 1
    place_of = np.zeros(n_cells, np.int64)  # in `cells`, where 0 is the idle one
    cell_at = np.zeros(n_cells + 1, np.int64)
    n_places = 1
    largest = np.zeros(cells.shape[1:])
    spikes = [(k, k, k) for k in range(0)]  # empty, but of a type that numba can tell
    call(start, cells, 1, shared)
    for lane in range(LANES):
        cells[0, CELLS, lane] = n_cells

    due = 0
    has_diverged = False
    n_steps = counts.shape[1]
    for now in range(n_steps):
        while due < len(inputs) and inputs[due, 0] == now:
            cell = inputs[due, 1]
            if not place_of[cell]:
                place_of[cell] = n_places
                cell_at[n_places] = cell
                _copy(cells, 0, n_places)
                for lane in range(LANES):
                    cells[n_places, CELLS, lane] = 1
                    cells[0, CELLS, lane] -= 1
                n_places += 1
            for lane in range(LANES):
                cells[place_of[cell], INPUT, lane] += inputs[due, 2] >> lane & 1
            due += 1

        for pathway in range(len(wires.sources)):
            for lane in range(len(wires.outputs)):
                row = wires.sources[pathway, lane]
                sent = now - wires.delays[pathway, lane]
                exists = row >= 0 and 0 <= sent < n_steps
                count = counts[np.uint64(row), np.uint64(sent)] if exists else 0
                shared[FIRST_PATHWAY + pathway, lane] = count * wires.weights[pathway, lane]
        for lane in range(LANES):
            shared[FIRED, lane] = 0
        call(step, cells, n_places, shared)

        for lane in range(len(wires.outputs)):
            counts[np.uint64(wires.outputs[lane]), np.uint64(now)] = shared[FIRED, lane]
        if keep and _bits(shared[FIRED]):
            for cell in range(n_cells):
                lanes = _bits(cells[place_of[cell], FIRES])
                if lanes != 0:
                    spikes.append((now, cell, lanes))
        if now % _LOOK_EVERY == 0 or now == n_steps - 1:
            has_diverged |= _any_diverged(cells, n_places, len(wires.outputs))
            n_places = _rejoin(cells, n_places, place_of, cell_at, largest)

    table = np.empty((len(spikes), 3), np.int64)
    for index in range(len(spikes)):
        table[index, 0], table[index, 1], table[index, 2] = spikes[index]
    return table, has_diverged


@kernel()
def _any_diverged(cells: Floats, n_places: int, lanes_in_use: int) -> bool:
    found = False
    for place in range(n_places):
        for row in range(FIRST_STATE, cells.shape[1]):
            for lane in range(LANES):
                found |= (lane < lanes_in_use) & (not abs(cells[place, row, lane]) < DIVERGED)
    return found


@kernel(error_model="numpy")
def _rejoin(cells: Floats, n_places: int, place_of: Ints, cell_at: Ints, largest: Floats) -> int:
    """Return the cells that have forgotten their input to the idle one, and count those left."""
    for place in range(n_places - 1, -1, -1):
        differs = False
        for row in range(FIRST_STATE, cells.shape[1]):
            for lane in range(LANES):
                value = cells[place, row, lane]
                cells[place, row, lane] = 0 if abs(value) < _TINY else value
                difference = abs(value - cells[0, row, lane])
                largest[row, lane] = max(largest[row, lane], difference)
                differs |= not difference <= FORGOTTEN * largest[row, lane]
        if place and not differs:
            n_places -= 1
            _copy(cells, n_places, place)
            place_of[cell_at[n_places]] = place
            place_of[cell_at[place]] = 0
            cell_at[place] = cell_at[n_places]
            for lane in range(LANES):
                cells[0, CELLS, lane] += 1
    return n_places


@kernel()
def _copy(cells: Floats, source: int, target: int) -> None:
    for row in range(cells.shape[1]):
        for lane in range(LANES):
            cells[target, row, lane] = cells[source, row, lane]


@kernel()
def _bits(counts: Floats) -> int:
    """Return a bit for each lane that has any."""
    bits = 0
    for lane in range(LANES):
        bits |= int(counts[lane] > 0) << lane
    return bits
