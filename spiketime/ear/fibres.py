"""Nerve fibres: inhomogeneous Poisson processes with a dead time, in continuous time.

Spikes come by time rescaling. A fibre draws an exponential amount of drive, and fires when the
integral of the drive since its dead time ended has used that up. The cost is per spike, not per
sample, and no spike time is rounded.
"""

from typing import Any

import numba
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from spiketime._checks import Floats, Ints, fits_in_memory, number, numbers, seed_or_none, whole
from spiketime.errors import InputError
from spiketime.spikes.spikes import Origin, Spikes

DEAD_TIME_S = 1e-3  # de Cheveigne (1999); Meddis & Hewitt (1991)


def fire(
    drive: xr.DataArray | ArrayLike,
    *,
    fibres: int = 100,
    dead_time_s: float = DEAD_TIME_S,
    seed: int | None = None,
    rate_hz: float | None = None,
) -> Spikes:
    """Draw spikes from independent fibres.

    Parameters
    ----------
    drive : DataArray or array_like, shape (channels, samples) or (samples,)
        The firing rate without dead time, in spikes/s, constant within each sample. A steady
        drive d gives ``1 / (1 / d + dead_time_s)`` spikes/s.
    fibres : int
        The number of fibres in each channel.
    dead_time_s : float
        How long a fibre cannot fire after a spike.
    seed : int, optional
        The same seed gives the same spikes. Without one, each call differs.
    rate_hz : float, optional
        The sample rate of a drive that has no `time_s` coordinate.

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
    nerve = Nerve(len(drive_hz), fibres, dead_time_s, rate_hz, seed_or_none(seed))
    return nerve.fire(drive_hz, cf_hz)


class Nerve:
    """Fibres and their state, for a drive that arrives in pieces."""

    def __init__(
        self, n_channels: int, fibres: int, dead_time_s: float, rate_hz: float, seed: Any
    ) -> None:
        self._fibres = whole("fibres", fibres)
        self._dead_time_s = number("dead_time_s", dead_time_s, "s", at_least=0)
        self._rate_hz = rate_hz
        n_cells = n_channels * self._fibres
        fits_in_memory(f"{n_cells:,} fibres", 64 * n_cells, "Use fewer fibres.")
        # Every fibre has its own random stream, so neither pieces nor neighbours change it.
        self._streams = np.random.default_rng(seed).integers(2**64, size=n_cells, dtype=np.uint64)
        self._ready_at = np.zeros(n_cells)  # in samples from the start of the next piece
        self._owed = np.full(n_cells, np.nan)  # integrated drive until the next spike, once drawn

    def check_room(self, spikes_from_one_fibre_a_channel: float) -> float:
        """Return how many spikes all the fibres then fire, or refuse if they would not fit."""
        total = self._fibres * spikes_from_one_fibre_a_channel
        fits_in_memory(f"{total:.3g} spikes", 64 * total, "Use fewer fibres, or a shorter sound.")
        return total

    def fire(self, drive_hz: Floats, cf_hz: Floats | None = None) -> Spikes:
        """Return the spikes of the next piece, shape (channels, samples), timed from its start."""
        n_channels, n_samples = drive_hz.shape
        duration_s = n_samples / self._rate_hz
        mean_counts = drive_hz.sum(axis=1) / self._rate_hz
        if self._dead_time_s:
            mean_counts = np.minimum(mean_counts, duration_s / self._dead_time_s + 1)
        bound = self.check_room(mean_counts.sum())

        # Dead time only removes spikes, so overflow takes a Poisson count ten sigma high.
        capacity = int(bound + 10 * np.sqrt(bound) + 100)
        times, cells = np.empty(capacity), np.empty(capacity, np.int64)
        count = 0
        for channel, channel_hz in enumerate(drive_hz):
            first = channel * self._fibres
            own = slice(first, first + self._fibres)
            count = _fire_channel(
                channel_hz / self._rate_hz,
                self._dead_time_s * self._rate_hz,
                (self._streams[own], self._ready_at[own], self._owed[own]),
                first,
                (times, cells),
                count,
            )
        times_s = np.divide(times[:count], self._rate_hz, out=times[:count])
        silence = Spikes([], [], len(self._streams), duration_s, n_channels=n_channels, cf_hz=cf_hz)
        return silence._with(
            times_s=np.minimum(times_s, np.nextafter(duration_s, 0), out=times_s),
            cells=cells[:count],
            _origins=tuple(Origin(each, self._rate_hz, self._dead_time_s) for each in drive_hz),
        )


def _unpack(drive: Any, rate_hz: float | None) -> tuple[Floats, float, Floats | None]:
    """Return the drive as (channels, samples), its sample rate, and its CFs if it has them."""
    cf_hz = None
    if isinstance(drive, xr.DataArray) and "time_s" in drive.dims:
        drive = drive.transpose(..., "time_s")
        if "cf_hz" in drive.coords:
            cf_hz = drive["cf_hz"].broadcast_like(drive.isel(time_s=0)).values
        if "time_s" in drive.coords and drive.sizes["time_s"] > 1:
            rate_hz = _rate_of(drive["time_s"].values, rate_hz)
    if rate_hz is None:
        raise InputError("The drive has no time_s coordinate to tell its rate. Give rate_hz.")
    drive_hz = np.atleast_2d(numbers("drive", drive, "Hz", at_least=0))
    if drive_hz.ndim != 2 or not drive_hz.size:
        raise InputError(f"drive has shape {drive_hz.shape}. Give (channels, samples).")
    return drive_hz, number("rate_hz", rate_hz, "Hz", above=0), cf_hz


def _rate_of(time_s: Floats, claimed_hz: float | None) -> float:
    step_s = (time_s[-1] - time_s[0]) / (len(time_s) - 1)
    if not (step_s > 0 and np.allclose(np.diff(time_s), step_s, rtol=1e-3, atol=0)):
        raise InputError("The drive's time_s is not evenly spaced. Interpolate it to even steps.")
    rate_hz = float(f"{1 / step_s:.11g}")  # sheds the rounding error of the subtraction
    if claimed_hz is not None and not np.isclose(number("rate_hz", claimed_hz, "Hz"), rate_hz):
        raise InputError(f"rate_hz={claimed_hz} is not the drive's {rate_hz:g} Hz. Leave it out.")
    return rate_hz


@numba.njit(cache=True, nogil=True, inline="always")
def _exponential(stream: np.uint64) -> tuple[np.uint64, float]:
    """Step a SplitMix64 generator (Steele, Lea & Flood 2014); return it and an Exp(1) number."""
    stream += np.uint64(0x9E3779B97F4A7C15)
    bits = (stream ^ (stream >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return stream, -np.log((np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52)


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _fire_channel(
    hazard: Floats,
    dead_samples: float,
    state: tuple[NDArray[np.uint64], Floats, Floats],
    first_cell: int,
    output: tuple[Floats, Ints],
    count: int,
) -> int:
    streams, ready_at, owed = state
    times, cells = output
    n_samples = len(hazard)
    integral = np.zeros(n_samples + 1)
    for n in range(n_samples):
        integral[n + 1] = integral[n] + hazard[n]
    total = integral[n_samples]
    # guide[k] is a sample at or before the one where the integral reaches k / scale.
    scale = n_samples / total if total > 1e-200 else 0.0
    guide = np.zeros(n_samples + 2, np.int64)
    for n in range(n_samples):
        guide[int(integral[n] * scale) + 1] = n
    for k in range(1, len(guide)):
        guide[k] = max(guide[k], guide[k - 1])

    for fibre in range(len(streams)):
        stream, ready, due = streams[fibre], ready_at[fibre], owed[fibre]
        if np.isnan(due):
            stream, due = _exponential(stream)
        while ready < n_samples:
            n = int(ready)
            target = integral[n] + (ready - n) * hazard[n] + due
            if target >= total:
                due = target - total
                break
            n = guide[int(target * scale)]
            while integral[n + 1] <= target:
                n += 1
            if count == len(times):
                raise OverflowError("more spikes than their buffer holds")
            times[count] = max(n + (target - integral[n]) / hazard[n], ready)
            cells[count] = first_cell + fibre
            ready = times[count] + dead_samples
            count += 1
            stream, due = _exponential(stream)
        streams[fibre], ready_at[fibre], owed[fibre] = stream, max(ready - n_samples, 0.0), due
    return count
