"""Drawing one channel's spikes by time rescaling.

A fibre draws an exponential amount of drive, and fires when the integral of the drive since its
dead time ended has used that up. The cost is per spike, and no spike time is rounded. One fibre's
spikes form a chain in which each waits for the last, so the fibres take turns: the processor then
works on many chains at once.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from spiketime._base.aliases import Floats, Ints
from spiketime._compute.kernel import kernel

Words = NDArray[np.uint64]
Guide = NDArray[np.int32]
_TOGETHER = 128  # fibres
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_compiled = kernel(error_model="numpy", fastmath={"contract"})


@_compiled
def exponentials(streams: Words, draws: Floats) -> None:
    """Draw the Exp(1) number that follows each state of SplitMix64 (Steele, Lea & Flood 2014).

    The logarithm is spelt out as a series, exact to rounding, because the library's is not
    vectorised.
    """
    bits_of = draws.view(np.int64)
    for k in range(len(draws)):
        bits = streams[k] + _GOLDEN
        bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        bits ^= bits >> np.uint64(31)
        draws[k] = (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52
    for k in range(len(draws)):
        power = (bits_of[k] - 0x3FE6A09E667F3BCD) >> 52  # leaves a factor within root 2 of 1
        factor = np.int64(bits_of[k] - (power << 52)).view(np.float64)
        s = (factor - 1) / (factor + 1)
        series = 1 / 19
        for odd in range(17, 0, -2):
            series = series * (s * s) + 1 / odd
        draws[k] = -(2 * s * series + power * 0.6931471805599453)


@_compiled
def _tabulate(drive_hz: Floats, dt_s: float, scale: float, integral: Floats, guide: Guide) -> None:
    """Integrate. `guide[k]` is a sample at or before the one where that reaches k / scale."""
    guide[:] = 0
    total = 0.0
    last = np.uint64(len(guide) - 1)
    for n in range(len(drive_hz)):
        integral[n] = total
        guide[min(np.uint64(total * scale) + np.uint64(1), last)] = n
        total += drive_hz[n] * dt_s
    integral[len(drive_hz)] = total
    integral[len(drive_hz) + 1] = np.inf
    highest = 0
    for k in range(len(guide)):
        highest = max(highest, guide[k])
        guide[k] = highest


@_compiled
def fire_channel(
    drive_hz: Floats,
    timing: tuple[float, float, float, float],
    state: tuple[Words, Floats, Floats],
    first_cell: int,
    scratch: tuple[Floats, Guide],
    output: tuple[Floats, Ints],
    count: int,
) -> int:
    """Append the spikes to `output`, by cell and then time, and return its new `count`."""
    rate_hz, dead_samples, recovery_samples, mean_count = timing
    streams, ready_at, owed = state
    integral, guide = scratch
    times_s, cells = output
    n_samples = len(drive_hz)
    dt_s = 1 / rate_hz
    one = np.uint64(1)
    scale = n_samples / mean_count if mean_count > 1e-200 else 0.0
    _tabulate(drive_hz, dt_s, scale, integral, guide)
    total = integral[n_samples]
    last_s = np.nextafter(n_samples / rate_hz, 0)

    most = mean_count if dead_samples == 0 else min(mean_count, n_samples / dead_samples + 1)
    turns = np.empty((int(most + 10 * np.sqrt(most) + 30), min(_TOGETHER, len(streams))))
    draws = np.empty(_TOGETHER)
    targets = np.empty(_TOGETHER)
    active = np.empty(_TOGETHER, np.uint64)
    fired = np.empty(_TOGETHER, np.int64)
    places = np.empty(_TOGETHER, np.uint64)
    for start in range(0, len(streams), _TOGETHER):
        stop = min(start + _TOGETHER, len(streams))
        stream = streams[start:stop]
        ready = ready_at[start:stop]
        due = owed[start:stop]
        size = n_active = stop - start
        exponentials(stream, draws[:size])
        for f in range(size):
            active[f] = f
            fired[f] = 0
            if np.isnan(due[f]):
                stream[f] = stream[f] + _GOLDEN
                due[f] = draws[f]

        for turn in range(len(turns) + 1):
            kept = 0
            for k in range(n_active):
                f = active[k]
                if ready[f] < n_samples:
                    n = np.uint64(np.int64(ready[f]))
                    target = integral[n] + (ready[f] - np.int64(n)) * drive_hz[n] * dt_s + due[f]
                    if target < total:
                        active[kept] = f
                        targets[kept] = target
                        places[kept] = guide[np.uint64(np.int64(target * scale))]
                        kept += 1
                    else:
                        due[f] = target - total
            n_active = kept
            if not kept:
                break
            if turn == len(turns):
                raise OverflowError("more spikes than their buffer holds")
            exponentials(stream, draws[:size])
            for k in range(kept):
                f = active[k]
                n = places[k]
                target = targets[k]
                n += np.uint64(integral[n + one] <= target)  # spares most wrongly guessed branches
                n += np.uint64(integral[n + one] <= target)
                while integral[n + one] <= target:
                    n += one
                at = max(np.int64(n) + (target - integral[n]) / (drive_hz[n] * dt_s), ready[f])
                turns[turn, f] = at
                ready[f] = at + dead_samples
                fired[f] = turn + 1
                stream[f] = stream[f] + _GOLDEN
                due[f] = draws[f]
            if recovery_samples:
                exponentials(stream, draws[:size])
                for f in active[:kept]:
                    ready[f] += recovery_samples * draws[f]
                    stream[f] = stream[f] + _GOLDEN

        for f in range(size):
            ready[f] = max(ready[f] - n_samples, 0.0)
            if count + fired[f] > len(times_s):
                raise OverflowError("more spikes than their buffer holds")
            for turn in range(fired[f]):
                times_s[np.uint64(count + turn)] = min(turns[turn, f] * dt_s, last_s)
                cells[np.uint64(count + turn)] = first_cell + start + f
            count += fired[f]
    return count
