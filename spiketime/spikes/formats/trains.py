"""Between our spikes and the shapes that other tools keep theirs in."""

from __future__ import annotations

from typing import Any, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import number, numbers
from spiketime.spikes.columns import Columns
from spiketime.spikes.spikes import Spikes


class Layout(TypedDict, total=False):
    """How cells form channels, and what is known of them, as `Spikes` takes it."""

    n_channels: int | None
    cf_hz: ArrayLike | None
    columns: Columns
    start_s: float


def gathered(
    times_s: ArrayLike,
    cells: ArrayLike,
    n_cells: int,
    duration_s: float | None,
    **layout: Unpack[Layout],
) -> Spikes:
    """Make Spikes from another tool's, whose last may lie on the end, or which may have no end."""
    times = np.array(numbers("Spike times", times_s, "s"))
    layout.setdefault("start_s", float(times.min(initial=0)))
    if duration_s is None:
        duration_s = float(times.max(initial=0)) + 1e-3
    duration_s = number("duration_s", duration_s, "s", above=0)
    times[times == duration_s] = np.nextafter(duration_s, 0)
    return Spikes(times, cells, n_cells, duration_s, **layout)


def by_cell(spikes: Spikes) -> list[Floats]:
    """Return each cell's times, in order."""
    return by_row(spikes.times_s, spikes.cells, spikes.n_cells)


def by_row(times: Floats, rows: Ints, n_rows: int) -> list[Floats]:
    """Return each row's times, in order."""
    cuts = np.bincount(rows, minlength=n_rows).cumsum()[:-1]
    return np.split(times[np.lexsort((times, rows))], cuts)


def channel_columns(spikes: Spikes) -> dict[str, Any]:
    """Return each cell's `channel`, and any `cf_hz` of that."""
    channels = np.arange(spikes.n_cells) // spikes.cells_per_channel
    return {"channel": channels} | (
        {} if spikes.cf_hz is None else {"cf_hz": spikes.cf_hz[channels]}
    )
