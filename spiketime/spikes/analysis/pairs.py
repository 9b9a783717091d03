"""Counting pairs of spikes by the time between them.

Times are whole nanoseconds, so that an interval on the edge of a bin always opens the later bin.
"""

from __future__ import annotations

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import number
from spiketime._compute.kernel import kernel
from spiketime.errors import InputError
from spiketime.spikes.spikes import Spikes

_MOST_BINS = 100_000
_SAME_S = 2e-7  # times that differ by less do so by rounding
_FEWEST_GAPS = 40  # so many do not fit a clock by chance
_MOST_PARTS = 20  # steps in the shortest gap
_ROUNDING = 0.3  # of a step, as when a 30 kHz clock is printed to 0.01 ms
_SLOWEST_S = 1.001e-3


def bins_within(name: str, longest_s: float, bin_s: float) -> tuple[int, float]:
    """Check a user's range and bin, and return how many bins the one holds, and the bin."""
    bin_s = number("bin_s", bin_s, "s", at_least=1e-7)
    longest_s = number(name, longest_s, "s", at_least=bin_s)
    if longest_s / bin_s > _MOST_BINS:
        raise InputError(f"{name}={longest_s:g} holds over {_MOST_BINS:,} bins. Widen bin_s.")
    return round(longest_s / bin_s), bin_s


def in_ns(times_s: Floats) -> Ints:
    """Return times as whole nanoseconds."""
    return np.rint(1e9 * times_s).astype(np.int64)


def end_to_end_ns(spikes: Spikes, lane_of_cell: Ints, gap_s: float) -> Ints:
    """Lay lanes of cells one after another, so far apart that no pair spans two."""
    lane_ns = round(1e9 * (spikes.duration_s + 2 * gap_s))
    if lane_ns * (int(lane_of_cell.max()) + 1) >= 2**62:
        raise InputError("These spikes span over a century in all. Check their unit of time.")
    return np.sort(in_ns(spikes.times_s) + lane_ns * lane_of_cell[spikes.cells])


def pair_counts(first_ns: Ints, second_ns: Ints, edges_s: Floats) -> Ints:
    """Count the pairs of sorted times, by the bin that the second less the first falls in."""
    return np.diff(_pairs_below(first_ns, second_ns, in_ns(edges_s)))


def clock_step_s(times_s: Floats, shortest_s: float) -> float | None:
    """Return the step of the clock that these times lie on, if it is no shorter than so."""
    gaps_s = np.sort(np.diff(np.sort(times_s)))
    gaps_s = gaps_s[gaps_s > _SAME_S]
    if len(gaps_s) < _FEWEST_GAPS:
        return None
    least_s = gaps_s[gaps_s < 1.5 * gaps_s[0]].mean()
    for parts in range(1, min(int(least_s / shortest_s), _MOST_PARTS) + 1):
        step_s = least_s / parts
        for reach in (4, 16, 64, 256, 1024):  # each round is sure enough to count longer gaps
            near_s = gaps_s[gaps_s < reach * parts * step_s]
            step_s = near_s.sum() / np.rint(near_s / step_s).sum()
        errors = abs(near_s / step_s - np.rint(near_s / step_s))
        if len(near_s) >= _FEWEST_GAPS and errors.max() < _ROUNDING and step_s <= _SLOWEST_S:
            return float(step_s)
    return None


def spread_pair_counts(first_ns: Ints, second_ns: Ints, edges_s: Floats, step_s: float) -> Floats:
    """Like `pair_counts`, but a lag on a clock's step stands for all lags within half a step of it.

    Otherwise bins would differ by how many of the clock's lags they happen to hold.
    """
    below = np.floor(edges_s / step_s - 0.5)
    halfway_s = (np.union1d(below, below + 1) + 0.5) * step_s
    totals = _pairs_below(first_ns, second_ns, in_ns(halfway_s))
    return np.diff(np.interp(edges_s, halfway_s, totals - totals[0]))


@kernel()
def _pairs_below(first: Ints, second: Ints, edges: Ints) -> Ints:
    """One sweep for each edge, so the cost grows with the spikes, and not with their pairs."""
    totals = np.zeros(len(edges), np.int64)
    for index, edge in enumerate(edges):
        reached = 0
        for time in first:
            while reached < len(second) and second[reached] < time + edge:
                reached += 1
            totals[index] += reached
    return totals
