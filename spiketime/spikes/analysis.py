"""What physiologists measure on spike trains."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import number
from spiketime.spikes.spikes import Spikes, steps_in, steps_of


def psth(spikes: Spikes, *, bin_s: float = 1e-4) -> xr.DataArray:
    """Return the peristimulus time histogram in spikes per second and cell, at bin centres."""
    bin_s = number("bin_s", bin_s, "s", at_least=spikes.duration_s / 1e8)
    n_bins = steps_in(spikes.duration_s, bin_s)
    edges_s = np.minimum(np.arange(n_bins + 1) * bin_s, spikes.duration_s)
    counts = np.bincount(steps_of(spikes, bin_s), minlength=n_bins)
    return xr.DataArray(
        counts / np.diff(edges_s) / spikes.n_cells,
        coords={"time_s": (edges_s[:-1] + edges_s[1:]) / 2},
        name="rate_hz",
    )


def counts_by_step(spikes: Spikes, dt_s: float) -> Ints:
    """Return the pooled spikes in each step, shape (channels, steps)."""
    n_steps = steps_in(spikes.duration_s, dt_s)
    slots = spikes.channels * n_steps + steps_of(spikes, dt_s)
    return np.bincount(slots, minlength=spikes.n_channels * n_steps).reshape(-1, n_steps)


def intervals_s(spikes: Spikes) -> Floats:
    """Return the intervals between successive spikes of the same cell."""
    order = np.lexsort((spikes.times_s, spikes.cells))
    return np.diff(spikes.times_s[order])[np.diff(spikes.cells[order]) == 0]


def vector_strength(spikes: Spikes, frequency_hz: float) -> float:
    """Return the phase locking to a frequency, from 0 (none) to 1; NaN without spikes."""
    frequency_hz = number("frequency_hz", frequency_hz, "Hz", above=0)
    if not len(spikes):
        return np.nan
    return float(abs(np.mean(np.exp(2j * np.pi * frequency_hz * spikes.times_s))))
