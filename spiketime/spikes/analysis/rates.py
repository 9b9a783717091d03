"""Firing rate over time."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import number
from spiketime.spikes.analysis.grouping import for_each
from spiketime.spikes.copies import altered
from spiketime.spikes.provenance import table_of
from spiketime.spikes.spikes import Spikes, checked
from spiketime.spikes.steps import steps_in, steps_of
from spiketime.spikes.structure import Names, unit_names


def psth(spikes: Spikes, *, bin_s: float = 1e-4, by: Names = None) -> xr.DataArray:
    """Return the peristimulus time histogram in spikes per second and cell, at bin centres.

    `by` names one or more columns, and gives a histogram for each of their values.
    """
    return _rates(checked(spikes), bin_s, by)["rate_hz"]


def neurogram(spikes: Spikes, *, bin_s: float = 1e-3) -> xr.Dataset:
    """Return `rate_hz` over `time_s` for each CF, or failing CFs for each unit or channel."""
    table = table_of(checked(spikes))
    by = ["cf_hz"] if "cf_hz" in table else unit_names(table)
    return _rates(spikes, bin_s, by)


def _rates(spikes: Spikes, bin_s: float, by: Names) -> xr.Dataset:
    bin_s = number("bin_s", bin_s, "s", at_least=(spikes.duration_s - spikes.start_s) / 1e8)
    edges_s = edges_of(spikes, bin_s)

    def histogram(own: Spikes) -> xr.Dataset:
        rate_hz = counts_in(own, bin_s) / np.diff(edges_s) / own.n_cells
        centres_s = (edges_s[:-1] + edges_s[1:]) / 2
        return xr.Dataset({"rate_hz": ("time_s", rate_hz)}, {"time_s": centres_s})

    return for_each(spikes, by, histogram)


def edges_of(spikes: Spikes, bin_s: float) -> Floats:
    """Return the edges of bins, of which one is at 0. The outermost bins may be short."""
    steps = np.arange(-_steps_before(spikes, bin_s), steps_in(spikes.duration_s, bin_s) + 1)
    return np.clip(steps * bin_s, spikes.start_s, spikes.duration_s)


def counts_in(spikes: Spikes, bin_s: float) -> Ints:
    """Return the spikes of all cells in each of those bins."""
    before = _steps_before(spikes, bin_s)
    if before:
        lead_s = before * bin_s
        late_s = np.maximum(spikes.times_s + lead_s, 0)
        spikes = altered(spikes, times_s=late_s, duration_s=spikes.duration_s + lead_s, start_s=0.0)
    return np.bincount(steps_of(spikes, bin_s), minlength=steps_in(spikes.duration_s, bin_s))


def _steps_before(spikes: Spikes, bin_s: float) -> int:
    return steps_in(-spikes.start_s, bin_s) if spikes.start_s else 0


def counts_by_step(spikes: Spikes, dt_s: float) -> Ints:
    """Return the pooled spikes in each step, shape (channels, steps)."""
    n_steps = steps_in(spikes.duration_s, dt_s)
    slots = spikes.channels * n_steps + steps_of(spikes, dt_s)
    return np.bincount(slots, minlength=spikes.n_channels * n_steps).reshape(-1, n_steps)
