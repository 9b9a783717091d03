"""Changed copies and parts of spikes, made without checking each spike again."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import settle
from spiketime.spikes.provenance import Origin, trials_of
from spiketime.spikes.structure import Groups

if TYPE_CHECKING:
    from spiketime.spikes.spikes import Spikes


def altered(spikes: Spikes, origins: Sequence[Origin] = (), **fields: Any) -> Spikes:
    """Return a copy with other fields that are known to be sound.

    It has only the `origins` that are given, since most changes make the old ones untrue. New
    channels are all of one trial.
    """
    changed = copy.copy(spikes)
    settle(changed, **fields)
    trials = None if "n_channels" in fields else changed.provenance.trials
    settle(changed, provenance=replace(changed.provenance, origins=tuple(origins), trials=trials))
    changed.times_s.flags.writeable = False
    changed.cells.flags.writeable = False
    return changed


def noted(spikes: Spikes, **notes: Any) -> Spikes:
    """Return the same spikes, with other fields in their provenance."""
    changed = copy.copy(spikes)
    settle(changed, provenance=replace(spikes.provenance, **notes))
    return changed


def in_trials(spikes: Spikes, trials: Ints) -> Spikes:
    """Return the spikes with each channel's trial. No pathway leads from one trial to another."""
    return noted(spikes, trials=trials if np.ptp(trials) else None)


def of_cells(spikes: Spikes, cells: Ints, n_channels: int | None = None) -> Spikes:
    """Return some cells, numbered in this order. Their channels stay if those are still equal."""
    numbers = np.full(spikes.n_cells, -1)
    numbers[cells] = np.arange(len(cells))
    keep = np.flatnonzero(numbers[spikes.cells] >= 0)
    keep = keep[numbers[spikes.cells[keep]].argsort(kind="stable")]
    return _part(spikes, cells, spikes.times_s[keep], numbers[spikes.cells[keep]], n_channels)


def split(spikes: Spikes, groups: Groups) -> list[Spikes]:
    """Return the cells of each group, at one pass over the spikes."""
    of_spike = groups.of_cell[spikes.cells]
    order = of_spike.argsort(kind="stable")
    cuts = np.bincount(of_spike, minlength=len(groups.sizes)).cumsum()[:-1]
    times_s = np.split(spikes.times_s[order], cuts)
    numbers = np.split(groups.places[spikes.cells[order]], cuts)
    cells = np.split(groups.of_cell.argsort(kind="stable"), groups.sizes.cumsum()[:-1])
    return [_part(spikes, *own) for own in zip(cells, times_s, numbers, strict=True)]


def _part(
    spikes: Spikes, cells: Ints, times_s: Floats, numbers: Ints, n_channels: int | None = None
) -> Spikes:
    channels = cells // spikes.cells_per_channel
    if n_channels is None:
        sizes = np.unique(channels, return_counts=True)[1]
        are_whole = (sizes == sizes[0]).all() and (np.diff(channels) >= 0).all()
        n_channels = len(sizes) if are_whole else 1
    columns = {name: values[cells] for name, values in spikes.columns.items()}
    trials = trials_of(spikes)[channels].reshape(n_channels, -1)[:, 0]
    cf_hz = None
    if spikes.cf_hz is not None:
        by_channel = spikes.cf_hz[channels].reshape(n_channels, -1)
        if (by_channel == by_channel[:, :1]).all():
            cf_hz = by_channel[:, 0]
        else:
            columns["cf_hz"] = by_channel.ravel()
    part = altered(
        spikes,
        times_s=times_s,
        cells=numbers,
        n_cells=len(cells),
        n_channels=n_channels,
        cf_hz=cf_hz,
        columns=columns,
    )
    return in_trials(part, trials)
