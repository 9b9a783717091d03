"""Between our spikes and the shapes that other tools keep theirs in."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.checks import Floats, number, numbers
from spiketime.spikes.spikes import Spikes


def gathered(
    times_s: ArrayLike, cells: ArrayLike, n_cells: int, duration_s: float | None, **layout: Any
) -> Spikes:
    """Make Spikes from another tool's, whose last may lie on the end, or which may have no end."""
    times = np.array(numbers("Spike times", times_s, "s", at_least=0))
    if duration_s is None:
        duration_s = float(times.max(initial=0)) + 1e-3
    duration_s = number("duration_s", duration_s, "s", above=0)
    times[times == duration_s] = np.nextafter(duration_s, 0)
    return Spikes(times, cells, n_cells, duration_s, **layout)


def by_cell(spikes: Spikes) -> list[Floats]:
    """Return each cell's times, in order."""
    times_s = spikes.times_s[np.lexsort((spikes.times_s, spikes.cells))]
    return np.split(times_s, np.bincount(spikes.cells, minlength=spikes.n_cells).cumsum()[:-1])


def from_cells(
    times_s: Sequence[Any], duration_s: float | None, channels: Any = None, cf_hz: Any = None
) -> Spikes:
    """Undo `by_cell`. Each cell's channel counts only if they come in equal runs from 0."""
    n_cells, layout = len(times_s), {}
    n_channels = len(set(map(str, channels))) if channels is not None else 1
    each = n_cells // n_channels
    if channels is not None and list(channels) == np.repeat(range(n_channels), each).tolist():
        known = cf_hz is not None and all(each is not None for each in cf_hz)
        layout = {"n_channels": n_channels, "cf_hz": cf_hz[::each] if known else None}
    cells = np.repeat(range(n_cells), list(map(len, times_s)))
    return gathered(np.concatenate(times_s), cells, n_cells, duration_s, **layout)
