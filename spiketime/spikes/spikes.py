"""Spike times of a population of cells."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypedDict, Unpack

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import fits_in_memory, number, numbers, row, settle, whole
from spiketime._base.notebook import shown
from spiketime.errors import InputError
from spiketime.spikes.columns import (
    Columns,
    as_variables,
    checked_columns,
    columns_in,
    side_by_side,
)


@dataclass(frozen=True, eq=False)
class Origin:
    """The random process that one channel's spikes were drawn from."""

    drive_hz: Floats
    rate_hz: float
    dead_time_s: float
    start_s: float = 0.0  # where in the drive the spikes' time 0 lies


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Spikes:
    """Spikes in continuous time, from cells that form one or more equal channels.

    A circuit pools the cells of a channel, and treats each channel apart.

    Parameters
    ----------
    times_s : array_like
        When each spike fell, from 0 up to but not including `duration_s`, in any order.
    cells : array_like of int
        Which cell fired it, from 0. Channel 0 has the first ``n_cells / n_channels`` cells.
    n_cells : int
        The number of cells in all channels, silent ones included.
    duration_s : float
        How long they were watched.
    n_channels : int, optional
        By default one for each value of `cf_hz`, or else one.
    cf_hz : array_like, optional
        The characteristic frequency of each channel.
    columns : dict of array_like, optional
        What else is known of the cells, such as `fibre_type`: a number or a text for each.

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
    # Left by `fire`, one a channel, for the engine that computes means in place of counts.
    _origins: tuple[Origin, ...] | None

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
    ) -> None:
        n_cells = whole("n_cells", n_cells)
        fits_in_memory(f"{n_cells:,} cells", 8 * n_cells, "Number the cells from 0.")
        duration_s = number("duration_s", duration_s, "s", above=0)
        times = np.array(numbers("times_s", times_s, "s", at_least=0), ndmin=1)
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
        settle(self, n_channels=n_channels, cf_hz=cfs, _origins=None)
        settle(self, columns=checked_columns(columns or {}, n_cells))
        _freeze(self)

    def __len__(self) -> int:
        return len(self.times_s)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spikes) and self.to_dataset().identical(other.to_dataset())

    def __repr__(self) -> str:
        return (
            f"<Spikes: {len(self):,} in {self.duration_s:g} s from "
            f"{self.n_channels} x {self.cells_per_channel} cells>"
        )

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
        return len(self) / self.n_cells / self.duration_s

    def where(self, keep: ArrayLike) -> Spikes:
        """Return the spikes for which `keep`, one truth value a spike, holds."""
        keep = np.asarray(keep, dtype=bool)
        return altered(self, times_s=self.times_s[keep], cells=self.cells[keep])

    def between(self, start_s: float, stop_s: float | None = None) -> Spikes:
        """Return the spikes from `start_s` up to `stop_s`, with time counted from `start_s`."""
        start_s = number("start_s", start_s, "s", at_least=0)
        stop_s = self.duration_s if stop_s is None else stop_s
        stop_s = number("stop_s", stop_s, "s", above=start_s, at_most=self.duration_s)
        times_s = self.times_s - start_s
        keep = (times_s >= 0) & (times_s < stop_s - start_s)
        return altered(
            self,
            [replace(each, start_s=each.start_s + start_s) for each in origins_of(self)],
            times_s=times_s[keep],
            cells=self.cells[keep],
            duration_s=stop_s - start_s,
        )

    def channel(self, index: int) -> Spikes:
        """Return one channel, with its cells numbered from 0."""
        index = whole("channel", index, at_least=0)
        number("channel", index, at_most=self.n_channels - 1)
        keep = self.channels == index
        own = slice(index * self.cells_per_channel, (index + 1) * self.cells_per_channel)
        return altered(
            self,
            origins_of(self)[index : index + 1],
            times_s=self.times_s[keep],
            cells=self.cells[keep] % self.cells_per_channel,
            n_cells=self.cells_per_channel,
            n_channels=1,
            cf_hz=None if self.cf_hz is None else self.cf_hz[index : index + 1],
            columns={name: values[own] for name, values in self.columns.items()},
        )

    def to_dataset(self) -> xr.Dataset:
        """Return the spikes as labelled arrays."""
        return xr.Dataset(
            {"times_s": ("spike", self.times_s), "cells": ("spike", self.cells)}
            | as_variables(self.columns),
            coords={} if self.cf_hz is None else {"cf_hz": ("channel", self.cf_hz)},
            attrs={name: getattr(self, name) for name in ("n_cells", "n_channels", "duration_s")},
        )

    @classmethod
    def from_dataset(cls, data: xr.Dataset) -> Spikes:
        """Undo `to_dataset`."""
        return cls(
            data["times_s"].values,
            data["cells"].values,
            data.attrs["n_cells"],
            data.attrs["duration_s"],
            n_channels=data.attrs["n_channels"],
            cf_hz=data["cf_hz"].values if "cf_hz" in data else None,
            columns=columns_in(data),
        )


class _Changes(TypedDict, total=False):
    times_s: Floats
    cells: Ints
    n_cells: int
    duration_s: float
    n_channels: int
    cf_hz: Floats | None
    columns: Columns


def altered(spikes: Spikes, origins: Sequence[Origin] = (), **changes: Unpack[_Changes]) -> Spikes:
    """Return a copy with other fields that are known to be sound, at no cost per spike.

    It has only the `origins` that are given, since most changes make the old ones untrue.
    """
    changed = copy.copy(spikes)
    settle(changed, _origins=tuple(origins) or None, **changes)
    _freeze(changed)
    return changed


def origins_of(spikes: Spikes) -> tuple[Origin, ...]:
    """Return the process behind each channel; none unless the spikes came from `fire`."""
    return spikes._origins or ()  # noqa: SLF001


def _freeze(spikes: Spikes) -> None:
    spikes.times_s.flags.writeable = False
    spikes.cells.flags.writeable = False


def stack(trains: Sequence[Spikes]) -> Spikes:
    """Put trials or conditions side by side as channels, so that one run treats them all."""
    shapes = {(train.cells_per_channel, train.duration_s) for train in trains}
    if len(shapes) != 1:
        raise InputError(
            f"Cannot stack spikes whose (cells per channel, duration_s) are {sorted(shapes)}. "
            "Give one or more trains that agree in both."
        )
    first_cells = np.cumsum([0] + [train.n_cells for train in trains])
    cfs = [train.cf_hz for train in trains if train.cf_hz is not None]
    origins = [origins_of(train) for train in trains]
    return altered(
        trains[0],
        sum(origins, ()) if all(origins) else (),
        times_s=np.concatenate([train.times_s for train in trains]),
        cells=np.concatenate([train.cells + first_cells[i] for i, train in enumerate(trains)]),
        n_cells=int(first_cells[-1]),
        n_channels=sum(train.n_channels for train in trains),
        cf_hz=np.concatenate(cfs) if len(cfs) == len(trains) else None,
        columns=side_by_side([train.columns for train in trains]),
    )


def in_succession(pieces: Iterable[Spikes], keep_origins: bool = False) -> Spikes:
    """Join the spikes that the same cells fired in successive pieces of a sound.

    Each piece's drive is let go, unless the expected engine will need it.
    """
    trains = [piece if keep_origins else altered(piece) for piece in pieces]
    origins = [origins_of(train) for train in trains]
    starts_s = np.cumsum([0] + [train.duration_s for train in trains])
    times_s = np.concatenate([train.times_s + starts_s[i] for i, train in enumerate(trains)])
    return altered(
        trains[0],
        list(map(_joined, *origins)) if all(origins) else (),
        times_s=np.minimum(times_s, np.nextafter(starts_s[-1], 0)),
        cells=np.concatenate([train.cells for train in trains]),
        duration_s=float(starts_s[-1]),
    )


def _joined(*origins: Origin) -> Origin:
    drives_hz = [each.drive_hz[round(each.start_s * each.rate_hz) :] for each in origins]
    return replace(origins[0], drive_hz=np.concatenate(drives_hz), start_s=0.0)


def steps_of(spikes: Spikes, dt_s: float) -> Ints:
    """Return the step that each spike falls in. A time on an edge opens the later step."""
    # The margins forgive the rounding in times such as 3 * 1e-5.
    steps = (spikes.times_s * ((1 + 1e-15) / dt_s) + 1e-9).astype(np.int64)
    return np.minimum(steps, steps_in(spikes.duration_s, dt_s) - 1, out=steps)


def steps_in(duration_s: float, dt_s: float) -> int:
    """Return how many steps cover a duration, the last of them perhaps in part."""
    return max(1, int(np.ceil(duration_s / dt_s * (1 - 1e-15) - 1e-9)))
