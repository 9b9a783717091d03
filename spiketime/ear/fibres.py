"""Nerve fibres: inhomogeneous Poisson processes with a dead time, in continuous time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import fits_in_memory, number, numbers, seed_or_none, whole
from spiketime._base.quantities import in_unit
from spiketime._compute.kernel import as_input
from spiketime._compute.threads import in_parts
from spiketime.ear import firing
from spiketime.ear.deadtime import DeadTime
from spiketime.errors import InputError
from spiketime.spikes.copies import altered
from spiketime.spikes.provenance import Origin
from spiketime.spikes.spikes import Spikes

DEAD_TIME_S = 1e-3  # de Cheveigne (1999); Meddis & Hewitt (1991)
_MOST_HZ = 1e200  # so that a sum of drives is finite
Seed = int | Sequence[int]


def fire(
    drive: xr.DataArray | ArrayLike,
    *,
    fibres: int = 100,
    dead_time_s: float = DEAD_TIME_S,
    seed: int | None = None,
    rate_hz: float | None = None,
    recovery_s: float = 0,
) -> Spikes:
    """Draw spikes from independent fibres.

    Parameters
    ----------
    drive : DataArray or array_like, shape (channels, samples) or (samples,)
        The firing rate without dead time, in spikes/s, constant within each sample. A steady
        drive d gives ``1 / (1 / d + dead_time_s + recovery_s)`` spikes/s. A brian2hears filterbank
        serves too, once its output is rectified and scaled to spikes/s.
    fibres : int
        The number of fibres in each channel.
    dead_time_s : float
        How long a fibre cannot fire after a spike.
    seed : int, optional
        The same seed gives the same spikes. Without one, each call differs.
    rate_hz : float, optional
        The sample rate of a drive that has no `time_s` coordinate.
    recovery_s : float
        Relative refractoriness: the mean of a random, exponential time that follows the dead time.

    Returns
    -------
    Spikes
        Ordered by cell, then time; time 0 is the drive's first sample.

    Examples
    --------
    >>> spikes = fire(np.full(1000, 250.0), rate_hz=1000, fibres=1000, seed=1)
    >>> round(spikes.mean_rate_hz, -1)
    200.0
    """
    drive_hz, rate_hz, cf_hz = _unpack(drive, rate_hz)
    cells = Fibres(len(drive_hz), fibres, dead_time_s, rate_hz, seed_or_none(seed), recovery_s)
    return cells.fire(drive_hz, cf_hz)


def firing_rate(
    drive: xr.DataArray, *, dead_time_s: float = DEAD_TIME_S, recovery_s: float = 0
) -> xr.DataArray:
    """Return the PSTH that countless fibres of `fire` would give, in spikes/s, like `drive`.

    It works in whole samples, which shortens the mean interval by half of one.

    Examples
    --------
    >>> drive = xr.DataArray(np.full(1000, 250.0), {"time_s": np.arange(1000) / 20_000})
    >>> round(float(firing_rate(drive)[-1]))  # for 200 in continuous time
    201
    """
    if not (isinstance(drive, xr.DataArray) and "time_s" in drive.coords):
        raise InputError("The drive has no time_s coordinate. Give one from a cochlea's drive().")
    drive_hz, rate_hz, _ = _unpack(drive, None)
    numbers("drive", drive_hz, "Hz", at_least=0)
    dead_steps = number("dead_time_s", dead_time_s, "s", at_least=0) * rate_hz
    recovery_steps = number("recovery_s", recovery_s, "s", at_least=0) * rate_hz
    if drive_hz.max() > rate_hz:
        raise InputError(
            f"A drive of {drive_hz.max():g} spikes/s is too high for a sample rate of "
            f"{rate_hz:g} Hz. Resample the sound to a higher rate."
        )
    rates_hz = DeadTime(len(drive_hz), dead_steps, recovery_steps).process(drive_hz.T, rate_hz).T
    like = drive.transpose(..., "time_s")
    return like.copy(data=rates_hz.reshape(like.shape)).rename("rate_hz").transpose(*drive.dims)


class Fibres:
    """Fibres and their state, for a drive that arrives in pieces."""

    def __init__(
        self,
        n_channels: int,
        fibres: int,
        dead_time_s: float,
        rate_hz: float,
        seed: Seed | None,
        recovery_s: float = 0,
    ) -> None:
        self._fibres = whole("fibres", fibres)
        self._dead_time_s = number("dead_time_s", dead_time_s, "s", at_least=0)
        recovery_s = number("recovery_s", recovery_s, "s", at_least=0)
        self._timing = firing.Timing(
            float(rate_hz), self._dead_time_s * rate_hz, recovery_s * rate_hz
        )
        n_cells = n_channels * self._fibres
        fits_in_memory(f"{n_cells:,} fibres", 64 * n_cells, "Use fewer fibres.")
        self._state = firing.State(
            streams=np.random.default_rng(seed).integers(2**64, size=n_cells, dtype=np.uint64),
            ready_at=np.zeros(n_cells),
            owed=np.full(n_cells, np.nan),
        )

    def fire(self, drive_hz: Floats, cf_hz: Floats | None = None) -> Spikes:
        """Return the spikes of the next piece, shape (channels, samples), timed from its start."""
        n_channels, n_samples = drive_hz.shape
        timing = self._timing
        rows_hz = as_input(drive_hz)
        sums = np.empty(n_channels)
        in_parts(partial(firing.add_rows, rows_hz, sums), n_channels, drive_hz.size / 2)
        if not np.isfinite(sums).all():
            numbers("drive", drive_hz, "Hz", at_least=0, at_most=_MOST_HZ)  # names the value
        means = sums / timing.rate_hz
        most = np.minimum(means, n_samples / timing.dead + 1) if timing.dead else means
        bound = self._fibres * most.sum()
        fits_in_memory(f"{bound:.3g} spikes", 64 * bound, "Use fewer fibres, or a shorter sound.")

        def fire_some(first: int, stop: int) -> tuple[Floats, Ints]:
            capacity = _at_most(self._fibres * most[first:stop].sum())
            output = (np.empty(capacity), np.empty(capacity, np.int64))
            scratch = firing.scratch_for(n_samples, self._fibres, _at_most(most[first:stop].max()))
            count = firing.fire_channels(
                rows_hz, means, timing, self._state, scratch, output, first, stop
            )
            return output[0][:count], output[1][:count]

        parts = in_parts(fire_some, n_channels, 10 * bound + drive_hz.size)
        times_s, cells = parts[0]
        if len(parts) > 1:
            times_s, cells = map(np.concatenate, zip(*parts, strict=True))
        n_cells = n_channels * self._fibres
        silence = Spikes(
            [], [], n_cells, n_samples / timing.rate_hz, n_channels=n_channels, cf_hz=cf_hz
        )
        origins = [Origin(each, timing.rate_hz, self._dead_time_s) for each in drive_hz]
        if timing.recovery:
            origins = []  # an Origin describes a fixed dead time only
        return altered(silence, origins, times_s=times_s, cells=cells)


def _at_most(mean_count: float) -> int:
    """Dead time only removes spikes, so to overflow this takes a Poisson count ten sigma high."""
    return int(mean_count + 10 * np.sqrt(mean_count) + 30)


def _unpack(drive: Any, rate_hz: float | None) -> tuple[Floats, float, Floats | None]:
    """Return the drive as (channels, samples), its sample rate, and its CFs if it has them.

    Its values are left for the caller to check, since `Fibres` does that as it sums them.
    """
    cf_hz = None
    if hasattr(drive, "samplerate"):  # brian2hears: a filterbank or a sound, (samples, channels)
        if rate_hz is not None:
            raise InputError("This drive has its own sample rate. Leave rate_hz out.")
        rate_hz = float(drive.samplerate)
        cf_hz = getattr(drive, "cf", None)
        drive = np.asarray(drive.process() if hasattr(drive, "process") else drive).T
    if isinstance(drive, xr.DataArray) and "time_s" in drive.dims:
        drive = drive.transpose(..., "time_s")
        if "cf_hz" in drive.coords:
            cf_hz = drive["cf_hz"].broadcast_like(drive.isel(time_s=0)).values
        if "time_s" in drive.coords and drive.sizes["time_s"] > 1:
            rate_hz = _rate_of(numbers("time_s", drive["time_s"], "s"), rate_hz)
    if rate_hz is None:
        raise InputError("The drive has no time_s coordinate to tell its rate. Give rate_hz.")
    values = in_unit("drive", drive, "Hz")
    values = values.values if isinstance(values, xr.DataArray) else values
    if getattr(values, "dtype", None) != np.float64 or type(values) is not np.ndarray:
        values = numbers("drive", values, "Hz")
    drive_hz = np.atleast_2d(values)
    if drive_hz.ndim != 2 or not drive_hz.size:
        raise InputError(f"drive has shape {drive_hz.shape}. Give (channels, samples).")
    return drive_hz, number("rate_hz", rate_hz, "Hz", above=0), cf_hz


def _rate_of(time_s: Floats, claimed_hz: float | None) -> float:
    step_s = (time_s[-1] - time_s[0]) / (len(time_s) - 1)
    if not (step_s > 0 and abs(np.diff(time_s) - step_s).max() <= 1e-3 * step_s):
        raise InputError("The drive's time_s is not evenly spaced. Interpolate it to even steps.")
    rate_hz = float(f"{1 / step_s:.11g}")  # sheds the rounding error of the subtraction
    if claimed_hz is not None and not np.isclose(number("rate_hz", claimed_hz, "Hz"), rate_hz):
        raise InputError(f"rate_hz={claimed_hz} is not the drive's {rate_hz:g} Hz. Leave it out.")
    return rate_hz
