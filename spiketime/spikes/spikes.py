"""Spike times of a population of cells."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import fits_in_memory, number, numbers, row, settle, whole
from spiketime._base.notebook import shown
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.spikes import structure
from spiketime.spikes.columns import Columns, as_variables, checked_columns, columns_in
from spiketime.spikes.copies import altered, in_trials, noted, of_cells, split
from spiketime.spikes.provenance import Provenance, table_of, trials_of

_TRIALS = "trial_of_channel"


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Spikes:
    """Spikes in continuous time, from cells that form one or more equal channels.

    A circuit pools the cells of a channel, and treats each channel apart. In a recording, a cell
    is one unit in one trial, and the `columns` say which.

    Parameters
    ----------
    times_s : array_like
        When each spike fell, from `start_s` up to but not including `duration_s`, in any order.
    cells : array_like of int
        Which cell fired it, from 0. Channel 0 has the first ``n_cells / n_channels`` cells.
    n_cells : int
        The number of cells in all channels, silent ones included.
    duration_s : float
        How long they were watched, from time 0.
    n_channels : int, optional
        By default one for each value of `cf_hz`, or else one.
    cf_hz : array_like, optional
        The characteristic frequency of each channel.
    columns : dict of array_like, optional
        What else is known of the cells: a number or a text for each. A recording has `unit`,
        `trial` and `cf_hz` here, and its conditions. If one of two Spikes has none, they do not
        count in comparing the two.
    start_s : float
        A negative time, if they were watched from before the stimulus. Rasters and rates show that
        part; circuits, pitch models and the analyses of timing begin at 0.

    Examples
    --------
    >>> Spikes([0.01, 0.02, 0.05], [0, 1, 0], n_cells=2, duration_s=0.1).mean_rate_hz
    15.0
    """

    times_s: Floats
    cells: Ints
    n_cells: int
    duration_s: float
    n_channels: int
    cf_hz: Floats | None
    columns: Columns
    start_s: float
    provenance: Provenance  # for the package's own use

    def __init__(
        self,
        times_s: ArrayLike,
        cells: ArrayLike,
        n_cells: int,
        duration_s: float,
        *,
        n_channels: int | None = None,
        cf_hz: ArrayLike | None = None,
        columns: Mapping[str, ArrayLike] | None = None,
        start_s: float = 0.0,
    ) -> None:
        n_cells = whole("n_cells", n_cells)
        fits_in_memory(f"{n_cells:,} cells", 8 * n_cells, "Number the cells from 0.")
        duration_s = number("duration_s", duration_s, "s", above=0)
        start_s = number("start_s", start_s, "s", at_most=0)
        times = np.array(numbers("times_s", times_s, "s", at_least=start_s), ndmin=1)
        indices = np.atleast_1d(numbers("cells", cells, at_least=0, at_most=n_cells - 1))
        if times.ndim != 1 or times.shape != indices.shape:
            raise InputError(
                f"times_s has shape {times.shape} and cells {indices.shape}. "
                "Give two flat arrays with one entry a spike."
            )
        if times.size and times.max() >= duration_s:
            raise InputError(
                f"A spike at {times.max():g} s is not within duration_s={duration_s:g}. "
                "Give times in seconds, and a duration beyond the last spike."
            )
        whole_indices = indices.astype(np.int64)
        if (fractions := indices[indices != whole_indices]).size:
            raise InputError(f"cells holds {fractions[0]:g}. Number the cells 0, 1, 2 and so on.")

        cfs = None if cf_hz is None else row("cf_hz", cf_hz, "Hz", above=0)
        if n_channels is None:
            n_channels = 1 if cfs is None else len(cfs)
        n_channels = whole("n_channels", n_channels)
        if cfs is not None and len(cfs) != n_channels:
            raise InputError(f"cf_hz has {len(cfs)} values. Give one a channel ({n_channels}).")
        if n_cells % n_channels:
            raise InputError(
                f"n_cells={n_cells} does not divide into {n_channels} channels. "
                "Give every channel the same number of cells; some may be silent."
            )
        settle(self, times_s=times, cells=whole_indices, n_cells=n_cells, duration_s=duration_s)
        settle(self, n_channels=n_channels, cf_hz=cfs, start_s=start_s, provenance=Provenance())
        settle(self, columns=_checked_columns(self, columns or {}))
        times.flags.writeable = whole_indices.flags.writeable = False

    def __len__(self) -> int:
        return len(self.times_s)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Spikes):
            return False
        both = [altered(each, provenance=Provenance()) for each in (self, other)]
        if not (self.columns and other.columns):  # a reader's labels leave the spikes the same
            both = [altered(each, columns={}) for each in both]
        return both[0].to_dataset().identical(both[1].to_dataset())

    def __repr__(self) -> str:
        span = f"{self.start_s:g} to " * bool(self.start_s) + f"{self.duration_s:g} s"
        parts = [
            f"{len(self):,} in {span} from {self.n_channels} x {self.cells_per_channel} cells, at "
            f"{self.mean_rate_hz:.3g} spikes/s"
        ]
        if self.columns:
            parts += structure.summary(table_of(self), self.n_cells)
        if left_out := self.provenance.left_out:
            parts.append(f"left out: {structure.listed(left_out)}")
        return f"<Spikes: {'; '.join(parts)}>"

    def _repr_html_(self) -> str:
        return shown(self)

    @property
    def cells_per_channel(self) -> int:
        """How many cells a circuit pools."""
        return self.n_cells // self.n_channels

    @property
    def channels(self) -> Ints:
        """The channel of each spike."""
        return self.cells // self.cells_per_channel

    @property
    def mean_rate_hz(self) -> float:
        """Spikes per second and cell."""
        return len(self) / self.n_cells / (self.duration_s - self.start_s)

    @property
    def conditions(self) -> list[str]:
        """The columns that tell conditions apart. Pooling over one of them brings a warning."""
        return structure.conditions_in(table_of(self), self.n_cells)

    def select(self, **wanted: Any) -> Spikes:
        """Return the cells whose columns have these values.

        Give one value, a list, or a slice that includes both its ends, as in
        ``select(level_db=65, polarity=[1, -1], cf_hz=slice(None, 3000))``.
        """
        table = table_of(self)
        keep = np.ones(self.n_cells, bool)
        for given, values in wanted.items():
            (name,) = structure.names_in(table, given)
            keep[keep] = structure.matching(name, table[name][keep], values)
        return of_cells(self, np.flatnonzero(keep))

    def groups(self, *names: str) -> dict[Any, Spikes]:
        """Return the cells for each value of a column, or for each tuple of several columns'."""
        table = table_of(self)
        groups = structure.grouped(table, structure.names_in(table, names), self.n_cells)
        keys = list(zip(*(values.tolist() for values in groups.labels.values()), strict=True))
        parts = split(self, groups)
        return {x[0] if len(x) == 1 else x: own for x, own in zip(keys or [()], parts, strict=True)}

    def pools(self, trials: int | None = None) -> Spikes:
        """Return a channel for each unit in each condition, so that a circuit pools its trials.

        What a gate passes depends on its pool's size, so each gets its first so many `trials`: by
        default as many as all have. Any that has fewer is left out.
        """
        groups = structure.pools_in(table_of(self), self.n_cells)
        trials = whole("trials", groups.sizes.min() if trials is None else trials)
        if trials > groups.sizes.max():
            raise InputError(f"No unit has {trials} trials. Use up to {groups.sizes.max()}.")
        keep = (groups.places < trials) & (groups.sizes[groups.of_cell] >= trials)
        if not keep.all():
            warnings.warn(
                f"Pools of {trials} trials use {keep.sum():,} of the {self.n_cells:,} there are. A "
                f"unit has {groups.sizes.min()} to {groups.sizes.max()} in a condition.",
                SpiketimeWarning,
                stacklevel=2,
            )
        cells = np.flatnonzero(keep)
        cells = cells[groups.of_cell[cells].argsort(kind="stable")]
        return noted(of_cells(self, cells, n_channels=len(cells) // trials), is_pooled=True)

    def with_columns(self, **columns: ArrayLike | None) -> Spikes:
        """Return the same spikes with columns added or replaced. None takes one away."""
        dropped = [name for name, values in columns.items() if values is None]
        dropped = structure.names_in(self.columns, dropped)
        given = {
            name: values if np.ndim(values) else np.full(self.n_cells, values)
            for name, values in columns.items()
            if values is not None
        }
        kept = {name: values for name, values in self.columns.items() if name not in dropped}
        return altered(self, self.provenance.origins, columns=_checked_columns(self, kept | given))

    def where(self, keep: ArrayLike) -> Spikes:
        """Return the spikes for which `keep`, one truth value a spike, holds."""
        keep = np.asarray(keep, dtype=bool)
        return altered(self, times_s=self.times_s[keep], cells=self.cells[keep])

    def between(self, start_s: float, stop_s: float | None = None) -> Spikes:
        """Return the spikes from `start_s` up to `stop_s`, with time counted from `start_s`."""
        start_s = number("start_s", start_s, "s", at_least=self.start_s)
        stop_s = self.duration_s if stop_s is None else stop_s
        stop_s = number("stop_s", stop_s, "s", above=start_s, at_most=self.duration_s)
        begun = np.flatnonzero(self.times_s >= start_s)
        times_s = self.times_s[begun] - start_s
        keep = times_s < stop_s - start_s
        return altered(
            self,
            [replace(each, start_s=each.start_s + start_s) for each in self.provenance.origins],
            times_s=times_s[keep],
            cells=self.cells[begun][keep],
            duration_s=stop_s - start_s,
            start_s=0.0,
        )

    def channel(self, index: int) -> Spikes:
        """Return one channel, with its cells numbered from 0."""
        index = whole("channel", index, at_least=0)
        number("channel", index, at_most=self.n_channels - 1)
        keep = self.channels == index
        own = slice(index * self.cells_per_channel, (index + 1) * self.cells_per_channel)
        return altered(
            self,
            self.provenance.origins[index : index + 1],
            times_s=self.times_s[keep],
            cells=self.cells[keep] % self.cells_per_channel,
            n_cells=self.cells_per_channel,
            n_channels=1,
            cf_hz=None if self.cf_hz is None else self.cf_hz[index : index + 1],
            columns={name: values[own] for name, values in self.columns.items()},
        )

    def to_dataset(self) -> xr.Dataset:
        """Return the spikes as labelled arrays."""
        names = ["n_cells", "n_channels", "duration_s"] + (["start_s"] if self.start_s else [])
        return xr.Dataset(
            {"times_s": ("spike", self.times_s), "cells": ("spike", self.cells)}
            | cell_variables(self),
            coords={} if self.cf_hz is None else {"cf_hz": ("channel", self.cf_hz)},
            attrs={name: getattr(self, name) for name in names},
        )

    @classmethod
    def from_dataset(cls, data: xr.Dataset) -> Spikes:
        """Undo `to_dataset`."""
        columns, roles = columns_in(data)
        spikes = cls(
            data["times_s"].values,
            data["cells"].values,
            data.attrs["n_cells"],
            data.attrs["duration_s"],
            n_channels=data.attrs["n_channels"],
            cf_hz=data["cf_hz"].values if "cf_hz" in data else None,
            columns=columns,
            start_s=data.attrs.get("start_s", 0.0),
        )
        spikes = noted(spikes, roles=roles)
        return in_trials(spikes, data[_TRIALS].values) if _TRIALS in data else spikes


def _checked_columns(spikes: Spikes, columns: Mapping[str, Any]) -> Columns:
    columns = checked_columns(columns, spikes.n_cells)
    if "cf_hz" in columns and spikes.cf_hz is not None:
        by_channel = spikes.cf_hz.repeat(spikes.cells_per_channel)
        if not np.array_equal(columns["cf_hz"], by_channel):
            raise InputError("The channels have their cf_hz already. Leave out the column.")
    if "cf_hz" in columns and columns["cf_hz"].dtype.kind == "U":
        raise InputError("The column cf_hz holds text. Give numbers, and NaN for none.")
    return columns


def cell_variables(spikes: Spikes) -> dict[str, Any]:
    """Return what a file needs to keep the columns, and the trials apart."""
    trials = {_TRIALS: ("channel", trials_of(spikes))} if trials_of(spikes).any() else {}
    return as_variables(spikes.columns, table_of(spikes).roles) | trials


def checked(spikes: Spikes) -> Spikes:
    """Refuse anything else that a user gave in their place."""
    if not isinstance(spikes, Spikes):
        raise InputError(
            f"Got a {type(spikes).__name__} for spikes. Make them with fire(drive) or read_spikes."
        )
    return spikes


def from_onset(spikes: Spikes) -> Spikes:
    """Return a user's spikes from time 0 on."""
    return spikes.between(0) if checked(spikes).start_s else spikes
