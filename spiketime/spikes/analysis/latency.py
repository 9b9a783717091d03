"""When the response to a sound begins, and its first spikes."""

from __future__ import annotations

import numpy as np
import xarray as xr
from scipy.special import xlogy

from spiketime._base.aliases import Floats
from spiketime.spikes.analysis.grouping import for_each
from spiketime.spikes.spikes import Spikes, checked
from spiketime.spikes.structure import Names

_PEAK_S = 1e-3
_EARLY_S, _SOON_S = 0.5e-3, 10e-3  # a first spike lies so near the step (Roos & May 2012)
_SURE = 14.0  # a log likelihood ratio, which steady firing reaches in under 1 % of records


def latency(spikes: Spikes, *, by: Names = None) -> xr.Dataset:
    """Return the first-spike latency from time 0, over the trials.

    A spontaneous spike would pass for an early first one. So this first finds when the rate of
    all trials steps up, by maximum likelihood (Friedman & Priebe 1998), and takes each trial's
    first spike from 0.5 ms before that to 10 ms after. `by` is as in `psth`.

    Returns
    -------
    Dataset
        That step, `onset_s`; the first spikes' `median_s` and `sd_s`; and the share of trials that
        are `responding`. The times are NaN if the rate makes no sure step.

    Examples
    --------
    >>> spikes = Spikes(np.linspace(0.004, 0.005, 41), range(41), n_cells=41, duration_s=0.05)
    >>> float(latency(spikes)["median_s"].round(5))
    0.0045
    """

    def summary(own: Spikes) -> xr.Dataset:
        onset_s = onset_of(own)
        firsts_s = first_two_s(own, onset_s)[0]
        return xr.Dataset(
            {
                "onset_s": onset_s,
                "median_s": np.median(firsts_s) if firsts_s.size else np.nan,
                "sd_s": firsts_s.std(ddof=1) if firsts_s.size > 1 else np.nan,
                "responding": firsts_s.size / own.n_cells,
            }
        )

    return for_each(checked(spikes), by, summary)


def onset_of(spikes: Spikes) -> float:
    """Return the spike at which the rate most likely steps up towards its peak; NaN if none."""
    times_s = np.sort(spikes.times_s)
    in_reach = times_s.searchsorted(times_s + _PEAK_S) - np.arange(len(times_s))
    if not (times_s > 0).any():
        return np.nan
    stop_s = times_s[np.where(times_s > 0, in_reach, 0).argmax()] + _PEAK_S
    times_s = times_s[times_s < stop_s]

    steps_s = times_s[times_s > 0]
    before = times_s.searchsorted(steps_s)
    after = len(times_s) - before
    before_hz, after_hz = before / (steps_s - spikes.start_s), after / (stop_s - steps_s)
    steady_hz = len(times_s) / (stop_s - spikes.start_s)
    gain = xlogy(before, before_hz / steady_hz) + xlogy(after, after_hz / steady_hz)
    gain[(after_hz < before_hz) | (steps_s > stop_s - _PEAK_S / 2)] = 0
    return float(steps_s[gain.argmax()]) if gain.max() > _SURE else np.nan


def first_two_s(spikes: Spikes, onset_s: float) -> tuple[Floats, Floats]:
    """Return the first spikes of the cells that respond, and the second of those that have one."""
    driven = spikes.where(spikes.times_s >= onset_s - _EARLY_S)
    order = np.lexsort((driven.times_s, driven.cells))
    times_s, cells = driven.times_s[order], np.append(driven.cells[order], -1)
    firsts = np.unique(cells[:-1], return_index=True)[1]
    firsts = firsts[times_s[firsts] < onset_s + _SOON_S]
    return times_s[firsts], times_s[firsts[cells[firsts + 1] == cells[firsts]] + 1]
