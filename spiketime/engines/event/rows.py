"""Kernels on signals: arrays with a row for each cell, and its spikes in a column for each step."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from spiketime._base.aliases import Ints
from spiketime._compute.kernel import kernel
from spiketime._compute.threads import in_parts

# Each adds a source's row, from a column on and times a weight, to a target's row.
TAP = np.dtype([("target", np.int32), ("row", np.int32), ("column", np.int32), ("weight", float)])
# The same, but only where a row of a mask is 1, and between two of the target's columns.
MASKED_TAP = np.dtype(
    [
        (name, np.int32)
        for name in ("target", "row", "column", "mask_row", "mask_column", "delay", "weight")
    ]
)
Gather = Callable[[np.ndarray, Ints, int], Ints]  # as `gathered` does
_NARROW = 16  # steps
_VALUE_NS = 0.05
_TILE = 4  # rows of a target, which stay in the cache while each source's row passes them all


def in_tiles(taps: np.ndarray) -> np.ndarray:
    """Return taps in an order that reads each source's row once for a few targets."""
    return taps[np.lexsort([taps["row"], taps["target"] // _TILE])]


def add_taps(target: np.ndarray, taps: np.ndarray, source: np.ndarray, n_steps: int) -> None:
    """Apply some `TAP`s, which are in order of target or `in_tiles`, to so many columns."""
    _shared_out(partial(_add, target, source, n_steps), taps, n_steps)


def add_masked_taps(
    target: np.ndarray,
    taps: np.ndarray,
    source: np.ndarray,
    mask: np.ndarray,
    span: tuple[int, int],
) -> None:
    """Apply some `MASKED_TAP`s likewise, each in the columns of `span` plus its delay."""
    _shared_out(partial(_add_masked, target, source, mask, *span), taps, target.shape[1])


def _shared_out(work: Any, taps: np.ndarray, n_steps: int) -> None:
    """Give each thread whole tiles of the target."""

    def part(start: int, stop: int) -> None:
        work(taps[_next_tile(taps, start) : _next_tile(taps, stop)])

    in_parts(part, len(taps), _VALUE_NS * len(taps) * n_steps)


@kernel()
def _next_tile(taps: np.ndarray, index: int) -> int:
    while 0 < index < len(taps) and taps[index].target // _TILE == taps[index - 1].target // _TILE:
        index += 1
    return index


@kernel(_nrt=False)
def _add(target: np.ndarray, source: np.ndarray, n_steps: int, taps: np.ndarray) -> None:
    for k in range(len(taps)):
        tap, weight = taps[k], taps[k].weight
        sums, spikes = target[tap.target, :n_steps], source[tap.row, tap.column :]
        if weight == 1:
            for step in range(len(sums)):
                sums[step] += spikes[step]
        else:
            for step in range(len(sums)):
                sums[step] += weight * spikes[step]


@kernel(_nrt=False)
def _add_masked(
    target: np.ndarray,
    source: np.ndarray,
    mask: np.ndarray,
    start: int,
    stop: int,
    taps: np.ndarray,
) -> None:
    for k in range(len(taps)):
        tap = taps[k]
        first = max(start + tap.delay, 0)
        sums = target[tap.target, first : max(stop + tap.delay, first)]
        spikes = source[tap.row, tap.column + first :]
        is_open = mask[tap.mask_row, tap.mask_column + first :]
        for _ in range(tap.weight):
            for step in range(len(sums)):
                sums[step] += spikes[step] * is_open[step]


@kernel()
def windowed(signal: np.ndarray, width: int, needed: Ints, wanted: bool) -> np.ndarray:
    """Return where it is as `wanted` that a row's last `width` columns hold the spikes `needed`."""
    mask = np.empty(signal.shape, np.uint8)
    for row in range(len(signal)):
        spikes, own, least = signal[row], mask[row], needed[row]
        if least == 1 and (width <= _NARROW or not _has_any(spikes)):  # in vectors
            own[:] = 0
            for back in range(width if width <= _NARROW else 0):
                later = own[back:]
                for step in range(len(later)):
                    later[step] |= spikes[step] != 0
            for step in range(0 if wanted else len(own)):
                own[step] ^= 1
            continue
        held = 0
        for step in range(len(own)):
            held += spikes[step] - (spikes[step - width] if step >= width else 0)
            own[step] = (held >= least) == wanted
    return mask


@kernel(inline="always")
def _has_any(values: np.ndarray) -> bool:
    found = False
    for k in range(len(values)):  # to the end, which is quicker in vectors than stopping early
        found |= values[k] != 0
    return found


@kernel()
def live(taps: np.ndarray, source: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """Return the `MASKED_TAP`s whose row has spikes, and whose row of the mask ever opens."""
    has_spikes = np.zeros(len(source) + 1, np.bool_)
    for row in range(len(source)):
        has_spikes[row] = _has_any(source[row])
    opens = np.zeros(len(mask), np.bool_)
    for row in range(len(mask)):
        opens[row] = _has_any(mask[row])
    kept = np.empty(len(taps), np.bool_)
    for k in range(len(taps)):
        kept[k] = has_spikes[taps[k].row] & opens[taps[k].mask_row]
    return taps[kept]


@kernel()
def spread(signal: np.ndarray, rows: Ints, first_step: int) -> None:
    """Add rows of a step, a cell and its spikes to a signal that starts at `first_step`."""
    for k in range(len(rows)):
        signal[rows[k, 1], rows[k, 0] - first_step] += rows[k, 2]


@kernel()
def add_spikes(
    target: np.ndarray, taps: np.ndarray, edges: Ints, rows: Ints, first_step: int
) -> None:
    """Apply `TAP`s, which lie between `edges` for each source, to rows of spikes."""
    for k in range(len(rows)):
        for index in range(edges[rows[k, 1]], edges[rows[k, 1] + 1]):
            column = rows[k, 0] - first_step - taps[index].column
            if 0 <= column < target.shape[1]:
                target[taps[index].target, column] += taps[index].weight * rows[k, 2]


@kernel()
def since(rows: Ints, step: int) -> Ints:
    """Return a copy of the rows from a step on."""
    kept = np.empty((len(rows) + 1, 3), np.int64)
    n = 0
    for k in range(len(rows)):
        kept[n, 0], kept[n, 1], kept[n, 2] = rows[k, 0], rows[k, 1], rows[k, 2]
        n += rows[k, 0] >= step
    return kept[:n]


@kernel()
def gathered(signal: np.ndarray, cells: Ints, first_step: int) -> Ints:
    """Undo `spread`, for a signal of these cells."""
    rows = np.empty((np.count_nonzero(signal) + 1, 3), np.int64)
    n = 0
    for row in range(len(signal)):
        for step in range(signal.shape[1]):
            rows[n, 0], rows[n, 1], rows[n, 2] = first_step + step, cells[row], signal[row, step]
            n += signal[row, step] != 0
    return rows[:n]


@kernel()
def binned(origin: int, bin_steps: int, signal: np.ndarray, cells: Ints, first_step: int) -> Ints:
    """Like `gathered`, but with one row for a cell's spikes in each bin from step `origin`."""
    n_steps = signal.shape[1]
    rows = np.empty((len(signal) * (n_steps // bin_steps + 2) + 1, 3), np.int64)
    n = 0
    for row in range(len(signal)):
        start = 0
        while start < n_steps:
            stop = min(start + bin_steps - (first_step + start - origin) % bin_steps, n_steps)
            count = signal[row, start:stop].sum()
            rows[n, 0], rows[n, 1], rows[n, 2] = first_step + start, cells[row], count
            n += count != 0
            start = stop
    return rows[:n]


def in_stretches(steps: Ints, cells: Ints, first: int, stop: int, stretch: int) -> list[Ints]:
    """Return rows of a step, a cell and one spike, for each stretch from step `first` to `stop`."""
    rows, ends = _by_stretch(steps, cells, first, -((first - stop) // stretch), stretch)
    return np.split(rows, ends[:-1])


@kernel()
def _by_stretch(
    steps: Ints, cells: Ints, first: int, count: int, stretch: int
) -> tuple[Ints, Ints]:
    places = np.zeros(count + 1, np.int64)
    for step in steps:
        places[(step - first) // stretch + 1] += 1
    places = np.cumsum(places)
    rows = np.ones((len(steps), 3), np.int64)
    for k in range(len(steps)):
        own = (steps[k] - first) // stretch
        rows[places[own], 0], rows[places[own], 1] = steps[k], cells[k]
        places[own] += 1
    return rows, places[:-1]


@kernel()
def tally(counts: Ints, rows: Ints, places: Ints, first_step: int, bin_steps: int) -> None:
    """Add rows of a step, a cell and its spikes to the cells' places, in bins from `first_step`."""
    for k in range(len(rows)):
        counts[places[rows[k, 1]], (rows[k, 0] - first_step) // bin_steps] += rows[k, 2]


def narrowest(largest: float) -> Any:
    """Return the smallest type that is quick and holds a count."""
    return np.int16 if largest < 2**15 else np.int32 if largest < 2**31 else np.int64
