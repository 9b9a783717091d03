"""Coincidences between the repeated trials of a unit."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats, Ints
from spiketime.errors import InputError
from spiketime.spikes import structure
from spiketime.spikes.analysis.grouping import for_each
from spiketime.spikes.analysis.pairs import (
    bins_within,
    clock_step_s,
    end_to_end_ns,
    pair_counts,
    spread_pair_counts,
)
from spiketime.spikes.provenance import table_of
from spiketime.spikes.spikes import Spikes, from_onset
from spiketime.spikes.structure import Names

_FINEST_CLOCK = 0.02  # of a bin; a finer one changes no bin by more


def shuffled_autocorrelogram(
    spikes: Spikes, *, max_lag_s: float = 0.015, bin_s: float = 5e-5, by: Names = None
) -> xr.Dataset:
    """Count the intervals between spikes of different trials, after Joris et al. (2006).

    Only the trials of one unit in one condition are compared, from time 0 on. The counts are
    divided by those of unrelated trains at the same rates, so 1 is chance at every lag. Several
    units are summed before dividing, unless they are told apart `by`. If the times lie on a
    sampling clock, each lag is spread over one step of it, so that the bins need not fit it.

    Parameters
    ----------
    spikes : Spikes
        With no column `unit`, a channel's cells are taken as trials.
    max_lag_s, bin_s : float
    by : str or list of str, optional
        Columns, for each of whose values the analysis is done.

    Returns
    -------
    Dataset
        `sac` over `lag_s`, and its value at lag 0 as `correlation_index`.
    """
    spikes = from_onset(spikes)
    lags = _Lags(spikes, max_lag_s, bin_s)
    names = _pool_names(spikes)
    _check_repeats(spikes, names)

    def correlogram(own: Spikes) -> xr.Dataset:
        sac = lags.shuffled(own, _lanes(own, names))
        return lags.labelled(sac=sac).assign(correlation_index=sac[len(sac) // 2])

    return for_each(spikes, by, correlogram, harmless=["polarity"])


def sumcor_difcor(
    spikes: Spikes,
    *,
    polarity: str = "polarity",
    max_lag_s: float = 0.015,
    bin_s: float = 5e-5,
    by: Names = None,
) -> xr.Dataset:
    """Tell locking to the envelope from locking to the fine structure, after Louage et al. (2004).

    It needs trials with the sound and with its negative, which the column named `polarity` tells
    apart. The other arguments are those of `shuffled_autocorrelogram`.

    Returns
    -------
    Dataset
        Over `lag_s`: `sac`, within a polarity; `xac`, across the two; `sumcor`, their mean, which
        follows the envelope; and `difcor`, the first less the second, which follows the fine
        structure.
    """
    spikes = from_onset(spikes)
    lags = _Lags(spikes, max_lag_s, bin_s)
    (polarity,) = structure.names_in(spikes.columns, polarity)
    signs = np.unique(spikes.columns[polarity])
    if len(signs) != 2:
        found = structure.in_words(signs)
        raise InputError(f"{polarity} has the values {found}. Give trials of just two polarities.")
    names = [name for name in _pool_names(spikes) if name != polarity]
    _check_repeats(spikes, [*names, polarity])
    if _lanes(spikes, names).max() == _lanes(spikes, [*names, polarity]).max():
        raise InputError(
            f"No cells that agree in {', '.join(names)} have both polarities. Take away any of "
            "those columns that only follows the polarity, with with_columns(NAME=None)."
        )

    def correlograms(own: Spikes) -> xr.Dataset:
        sac = lags.shuffled(own, _lanes(own, [*names, polarity]))
        xac = lags.crossed(own, _lanes(own, names), own.columns[polarity] == signs[0])
        return lags.labelled(sac=sac, xac=xac, sumcor=(sac + xac) / 2, difcor=sac - xac)

    return for_each(spikes, by, correlograms, harmless=[polarity])


def _pool_names(spikes: Spikes) -> list[str]:
    return list(structure.pools_in(table_of(spikes), spikes.n_cells).labels)


def _lanes(spikes: Spikes, names: list[str]) -> Ints:
    table = table_of(spikes)  # one channel's cells have no column for it
    return structure.grouped(table, [x for x in names if x in table], spikes.n_cells).of_cell


def _check_repeats(spikes: Spikes, names: list[str]) -> None:
    if np.bincount(_lanes(spikes, names)).max() < 2:
        raise InputError(
            "No unit has two trials in one condition. If the units are really trials, take that "
            "column away: with_columns(unit=None)."
        )


class _Lags:
    """Bins that are centred on 0. The cells of a `lane` are compared with each other."""

    def __init__(self, spikes: Spikes, max_lag_s: float, bin_s: float) -> None:
        count, bin_s = bins_within("max_lag_s", max_lag_s, bin_s)
        if count * bin_s >= spikes.duration_s:
            raise InputError(
                f"max_lag_s={count * bin_s:g} is beyond the {spikes.duration_s:g} s of spikes. "
                "Shorten it."
            )
        self._lags_s = np.arange(-count, count + 1) * bin_s
        self._edges_s = (np.arange(-count, count + 2) - 0.5) * bin_s
        self._bin_s = bin_s
        self._gap_s = self._edges_s[-1] + 2e-3  # beyond any clock's step
        # The share of all pairs that would fall in each bin, if the spikes fell anywhere.
        self._shares = bin_s * (spikes.duration_s - abs(self._lags_s)) / spikes.duration_s**2

    def shuffled(self, spikes: Spikes, lanes: Ints) -> Floats:
        """Return all pairs within the lanes, less those within a cell, over chance."""
        counts = np.zeros(len(self._lags_s))
        pairs = self._counter(spikes)
        for sign, own in ((1, lanes), (-1, np.arange(spikes.n_cells))):
            times_ns = end_to_end_ns(spikes, own, self._gap_s)
            counts += sign * pairs(times_ns, times_ns)
        by_cell = np.bincount(spikes.cells, minlength=spikes.n_cells).astype(float)
        return self._over_chance(
            counts, (np.bincount(lanes, by_cell) ** 2).sum() - by_cell @ by_cell
        )

    def crossed(self, spikes: Spikes, lanes: Ints, is_first: np.ndarray) -> Floats:
        """Return the pairs across two sets of cells, either way round, over chance."""
        sets = [spikes.where(is_first[spikes.cells]), spikes.where(~is_first[spikes.cells])]
        first_ns, second_ns = (end_to_end_ns(each, lanes, self._gap_s) for each in sets)
        counts = self._counter(spikes)(first_ns, second_ns)
        first, second = (np.bincount(lanes[x.cells], minlength=lanes.max() + 1) for x in sets)
        return self._over_chance((counts + counts[::-1]) / 2, float(first @ second))

    def labelled(self, **curves: Floats) -> xr.Dataset:
        return xr.Dataset({x: ("lag_s", own) for x, own in curves.items()}, {"lag_s": self._lags_s})

    def _counter(self, spikes: Spikes) -> Callable[[Ints, Ints], Any]:
        step_s = clock_step_s(spikes.times_s, _FINEST_CLOCK * self._bin_s)
        steps_a_bin = self._bin_s / (step_s or self._bin_s)
        if step_s is None or abs(steps_a_bin / max(round(steps_a_bin), 1) - 1) < 1e-4:
            return partial(pair_counts, edges_s=self._edges_s)
        return partial(spread_pair_counts, edges_s=self._edges_s, step_s=step_s)

    def _over_chance(self, counts: Floats, n_pairs: float) -> Floats:
        return np.asarray(counts / (n_pairs or np.nan) / self._shares)
