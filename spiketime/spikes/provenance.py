"""What spikes remember of where they came from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime.spikes.structure import Described

if TYPE_CHECKING:
    from spiketime.spikes.spikes import Spikes


@dataclass(frozen=True, eq=False)
class Origin:
    """The random process that one channel's spikes were drawn from."""

    drive_hz: Floats
    rate_hz: float
    dead_time_s: float
    start_s: float = 0.0  # where in the drive the spikes' time 0 lies


@dataclass(frozen=True, eq=False)
class Provenance:
    """What the maker of some spikes left for later stages."""

    # From `fire`, one a channel, for the engine that computes means in place of counts.
    origins: tuple[Origin, ...] = ()
    # From `stack`: each channel's trial. None if all are places in one cochlea.
    trials: Ints | None = None
    # From a reader: the roles that the columns' names do not show, and what it did not keep.
    roles: Mapping[str, str] = field(default_factory=dict)
    left_out: tuple[str, ...] = ()
    # From `pools`: the trials of a unit stand for the fibres of one sound.
    is_pooled: bool = False


def trials_of(spikes: Spikes) -> Ints:
    """Return each channel's trial, as `in_trials` was told it."""
    trials = spikes.provenance.trials
    return np.zeros(spikes.n_channels, np.int64) if trials is None else trials


def table_of(spikes: Spikes) -> Described:
    """Return the columns, with each cell's channel and its CF where there are such."""
    channels = np.arange(spikes.n_cells) // spikes.cells_per_channel
    table = {"channel": channels} if spikes.n_channels > 1 else {}
    if spikes.cf_hz is not None:
        table["cf_hz"] = spikes.cf_hz[channels]
    return Described(table | dict(spikes.columns), spikes.provenance.roles)
