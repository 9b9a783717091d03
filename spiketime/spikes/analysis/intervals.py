"""The intervals within each train."""

from __future__ import annotations

import itertools

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats
from spiketime._base.checks import choice, fits_in_memory, number
from spiketime.spikes.analysis.grouping import for_each
from spiketime.spikes.analysis.pairs import bins_within, end_to_end_ns, in_ns, pair_counts
from spiketime.spikes.analysis.rates import counts_in, edges_of
from spiketime.spikes.spikes import Spikes, from_onset
from spiketime.spikes.steps import steps_in
from spiketime.spikes.structure import Names

# An interval lies within one trial, so it is the same whichever way up the sound was.
_HARMLESS = ("polarity",)
_LEAST_INTERVALS = 10
_LEAST_FINISHED = 0.95


def intervals_s(spikes: Spikes) -> Floats:
    """Return the intervals between successive spikes of the same cell."""
    return timed_intervals_s(spikes)[1]


def timed_intervals_s(spikes: Spikes) -> tuple[Floats, Floats]:
    """Return when each of those intervals begins, and its length."""
    order = np.lexsort((spikes.times_s, spikes.cells))
    times_s = spikes.times_s[order]
    is_one_cell = np.diff(spikes.cells[order]) == 0
    return times_s[:-1][is_one_cell], np.diff(times_s)[is_one_cell]


def regularity(spikes: Spikes, *, bin_s: float = 1e-3, by: Names = None) -> xr.Dataset:
    """Return the intervals' `mean_s`, `sd_s` and their ratio `cv`, over `time_s`.

    An interval belongs to the bin in which it begins (Roos & May 2012). A bin is NaN
    if it has under 10 `intervals`, or if the record ends before a twentieth of them do: it would
    have lost its longest. `by` is as in `psth`.

    Examples
    --------
    >>> clock = Spikes(np.arange(100) * 0.004, [0] * 100, n_cells=1, duration_s=0.4)
    >>> regularity(clock, bin_s=0.2)["mean_s"].values.round(4)
    array([0.004, 0.004])
    """
    spikes = from_onset(spikes)
    bin_s = number("bin_s", bin_s, "s", at_least=spikes.duration_s / 1e6)
    edges_s = edges_of(spikes, bin_s)

    def moments(own: Spikes) -> xr.Dataset:
        starts_s, lengths_s = timed_intervals_s(own)
        bins = np.minimum(edges_s.searchsorted(starts_s + 1e-12, "right"), len(edges_s) - 1) - 1
        counts = np.bincount(bins, minlength=len(edges_s) - 1)
        is_whole = counts >= _LEAST_FINISHED * counts_in(own, bin_s)
        known = np.where(is_whole & (counts >= _LEAST_INTERVALS), counts, np.nan)
        mean_s = np.bincount(bins, lengths_s, len(counts)) / known
        squares = np.bincount(bins, (lengths_s - mean_s[bins]) ** 2, len(counts))
        sd_s = np.sqrt(squares / (known - 1))
        cv = sd_s / np.where(mean_s > 0, mean_s, np.nan)
        values = {"mean_s": mean_s, "sd_s": sd_s, "cv": cv, "intervals": counts}
        centres_s = (edges_s[:-1] + edges_s[1:]) / 2
        return xr.Dataset({x: ("time_s", y) for x, y in values.items()}, {"time_s": centres_s})

    return for_each(spikes, by, moments, _HARMLESS)


def interval_histogram(
    spikes: Spikes,
    *,
    order: str = "first",
    max_interval_s: float = 0.02,
    bin_s: float = 1e-4,
    by: Names = None,
) -> xr.Dataset:
    """Count the intervals between the spikes of each cell, from time 0 on.

    Parameters
    ----------
    spikes : Spikes
    order : {"first", "all"}
        Between successive spikes only, or between any two.
    max_interval_s, bin_s : float
    by : str or list of str, optional
        Columns, for each of whose values the analysis is done.

    Returns
    -------
    Dataset
        Over `interval_s`, at bin centres: the `counts`, and `rate_hz`, which is those for each
        spike and second of bin. For all orders, that is the rate of firing so long after a spike.
    """
    choice("order", order, ("first", "all"))
    n_bins, bin_s = bins_within("max_interval_s", max_interval_s, bin_s)
    edges_s = np.arange(n_bins + 1) * bin_s

    def histogram(own: Spikes) -> xr.Dataset:
        times_ns = end_to_end_ns(own, np.arange(own.n_cells), edges_s[-1])
        if order == "first":
            counts = np.diff(np.sort(np.diff(times_ns)).searchsorted(in_ns(edges_s)))
        else:
            counts = pair_counts(times_ns, times_ns, edges_s)
            repeats = np.unique(times_ns, return_counts=True)[1]
            counts[0] -= (repeats * (repeats + 1) // 2).sum()  # a spike with itself, or backwards
        rate_hz = counts / (len(own) or np.nan) / bin_s
        return xr.Dataset(
            {"counts": ("interval_s", counts), "rate_hz": ("interval_s", rate_hz)},
            {"interval_s": edges_s[:-1] + bin_s / 2},
        )

    return for_each(from_onset(spikes), by, histogram, _HARMLESS).assign_attrs(order=order)


def pooled_intervals(
    spikes: Spikes,
    *,
    window_s: float = 0.03,
    hop_s: float = 0.01,
    max_interval_s: float = 0.015,
    bin_s: float = 1e-4,
    by: Names = None,
) -> xr.Dataset:
    """Return all cells' all-order intervals over time, after Cariani & Delgutte (1996).

    `counts` is over `time_s`, every `hop_s`, and `interval_s`. An interval counts in each frame
    whose `window_s` holds its midpoint. The other arguments are those of `interval_histogram`.
    """
    spikes = from_onset(spikes)
    n_bins, bin_s = bins_within("max_interval_s", max_interval_s, bin_s)
    hop_s = number("hop_s", hop_s, "s", at_least=1e-6)
    window_s = number("window_s", window_s, "s", above=0)
    n_frames = steps_in(spikes.duration_s, hop_s)
    fits_in_memory(f"{n_frames:,} frames", 32 * n_frames * n_bins, "Lengthen hop_s or bin_s.")
    frames_s = np.arange(n_frames) * hop_s
    frames_ns, edges_ns = in_ns(frames_s), in_ns(np.arange(n_bins + 1) * bin_s)
    half_ns = round(0.5e9 * window_s)

    def distribution(own: Spikes) -> xr.Dataset:
        order = np.lexsort((own.times_s, own.cells))
        times_ns, cells = in_ns(own.times_s[order]), own.cells[order]
        changes = np.zeros((n_frames + 1, n_bins), np.int64)  # from each frame to the next
        firsts = np.arange(len(own))
        for apart in itertools.count(1):
            firsts = firsts[firsts + apart < len(own)]
            lengths_ns = times_ns[firsts + apart] - times_ns[firsts]
            counts = (cells[firsts + apart] == cells[firsts]) & (lengths_ns < edges_ns[-1])
            firsts, lengths_ns = firsts[counts], lengths_ns[counts]
            if not firsts.size:
                break
            bins = edges_ns.searchsorted(lengths_ns, "right") - 1
            middles_ns = times_ns[firsts] + lengths_ns // 2
            np.add.at(changes, (frames_ns.searchsorted(middles_ns - half_ns, "right"), bins), 1)
            np.add.at(changes, (frames_ns.searchsorted(middles_ns + half_ns, "right"), bins), -1)
        return xr.Dataset(
            {"counts": (("time_s", "interval_s"), changes.cumsum(axis=0)[:-1])},
            {"time_s": frames_s, "interval_s": (np.arange(n_bins) + 0.5) * bin_s},
        )

    return for_each(spikes, by, distribution, _HARMLESS).assign_attrs(window_s=window_s)
