"""The class of a cochlear-nucleus unit, from its response to a tone at CF."""

from __future__ import annotations

import math
import warnings
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.spatial.distance import jensenshannon

from spiketime._base.aliases import Floats
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.spikes.analysis.grouping import for_each
from spiketime.spikes.analysis.intervals import timed_intervals_s
from spiketime.spikes.analysis.latency import first_two_s, onset_of
from spiketime.spikes.analysis.rates import psth
from spiketime.spikes.provenance import table_of
from spiketime.spikes.spikes import Spikes, checked
from spiketime.spikes.structure import Names

UNCLASSIFIED = "unclassified"
LEAST_TRIALS = 50
LEAST_S = 0.04
_LEAST_CF_HZ = 1000  # below it, phase locking hides the class (Blackburn & Sachs 1989)
_LEAST_INTERVALS = 10  # for a mean or a CV
_BIN_S = 0.2e-3
_EARLY_S = 0.1e-3  # this and the next two count from the median first spike
_MIDDLE_S = (1e-3, 20e-3)
_LATE_S = (20e-3, 30e-3)
_STEEPEST_BY_S = 15e-3


class Metrics(NamedTuple):
    """What the classes go by. NaN meets no rule."""

    peak_hz: float = math.nan
    late_hz: float = math.nan
    first_sd_s: float = math.nan
    separation: float = math.nan  # of first and second spikes, in bits
    early_cv: float = math.nan
    late_cv: float = math.nan
    interval_ratio: float = math.nan  # the middle's over the early one
    steepest_slope: float = math.nan  # of the interval against time
    mean_slope: float = math.nan


def psth_class(spikes: Spikes, *, by: Names = None) -> xr.Dataset:
    """Classify the response to a tone at CF that begins at time 0 and lasts 40 ms or more.

    The rules are those of Roos & May (2012), for the mouse. Two are our own. An "onset" unit peaks
    at ten times its late rate, which is under 50 spikes/s. A unit that
    begins regularly and fits no kind of chopper is a plain "chopper". `by` is as in `psth`.

    Returns
    -------
    Dataset
        The `kind`: one of those two, "primary-like", "primary-like with notch", "sustained
        chopper", "transient chopper", "slowly adapting chopper", or else "unclassified". A unit
        with under 50 trials or a CF under 1 kHz is unclassified, with a warning. The other
        variables are the measures that decided.
    """
    if checked(spikes).duration_s < LEAST_S:
        raise InputError(
            f"The spikes end at {1e3 * spikes.duration_s:g} ms. A class needs a tone of "
            f"{1e3 * LEAST_S:g} ms or more."
        )
    doubts = set()

    def classified(own: Spikes) -> xr.Dataset:
        metrics = _metrics(own)
        doubts.add(doubt := doubt_about(own))
        return xr.Dataset({"kind": UNCLASSIFIED if doubt else _kind(metrics), **metrics._asdict()})

    found = for_each(spikes, by, classified)
    for doubt in sorted(doubts - {""}):
        warnings.warn(f"No class: {doubt}", SpiketimeWarning, stacklevel=2)
    return found


def doubt_about(spikes: Spikes) -> str:
    """Say why the rules do not apply to a unit; "" if they do."""
    if spikes.n_cells < LEAST_TRIALS:
        return f"it needs {LEAST_TRIALS} trials or more."
    table = table_of(spikes)
    if "cf_hz" in table and (table["cf_hz"] < _LEAST_CF_HZ).any():
        return f"below a CF of {_LEAST_CF_HZ} Hz, phase locking hides it."
    return ""


def _kind(unit: Metrics) -> str:
    if unit.late_hz < 50 and unit.peak_hz > 10 * unit.late_hz:
        return "onset"
    if unit.early_cv > 0.25:
        if unit.separation <= 0.85 and unit.first_sd_s >= 0.5e-3:
            return "primary-like"
        if unit.separation > 0.85 and unit.first_sd_s < 0.5e-3:
            return "primary-like with notch"
    if unit.early_cv < 0.2:
        if unit.interval_ratio > 2.3 and unit.steepest_slope > 0.9:
            return "transient chopper"
        if unit.interval_ratio <= 2.3 and unit.steepest_slope <= 0.9:
            if unit.mean_slope < 0.04 and unit.late_cv < 0.3:
                return "sustained chopper"
            if unit.mean_slope >= 0.04 and unit.late_cv >= 0.3:
                return "slowly adapting chopper"
        return "chopper"
    return UNCLASSIFIED


def _metrics(spikes: Spikes) -> Metrics:
    firsts_s, seconds_s = first_two_s(spikes, onset_of(spikes))
    if len(firsts_s) < _LEAST_INTERVALS:
        return Metrics()
    zero_s = float(np.median(firsts_s))
    if zero_s + _LATE_S[1] > spikes.duration_s:
        return Metrics()
    with warnings.catch_warnings(action="ignore", category=SpiketimeWarning):  # said already
        peak_hz = psth(spikes, bin_s=_BIN_S).max().item()
    rates = Metrics(
        peak_hz=peak_hz,
        late_hz=spikes.between(zero_s + _LATE_S[0], zero_s + _LATE_S[1]).mean_rate_hz,
        first_sd_s=float(firsts_s.std(ddof=1)),
        separation=_separation(firsts_s, seconds_s),
    )

    starts_s, intervals_s = timed_intervals_s(spikes)
    from_zero_s = starts_s - zero_s
    middle_s, late_s = (
        intervals_s[(from_zero_s >= start_s) & (from_zero_s < stop_s)]
        for start_s, stop_s in (_MIDDLE_S, _LATE_S)
    )
    n_a_group = max(spikes.n_cells // 10, _LEAST_INTERVALS)
    if min(len(middle_s), len(late_s)) < n_a_group:
        return rates
    n_early = max(np.count_nonzero(abs(from_zero_s) <= _EARLY_S), n_a_group)
    early_s = intervals_s[abs(from_zero_s).argsort()[:n_early]]
    is_driven = starts_s >= firsts_s.min()
    return rates._replace(
        early_cv=early_s.std(ddof=1) / early_s.mean(),
        late_cv=late_s.std(ddof=1) / late_s.mean(),
        interval_ratio=np.median(middle_s) / np.median(early_s),
        steepest_slope=_steepest(starts_s[is_driven], intervals_s[is_driven], n_a_group),
        mean_slope=(np.median(late_s) - np.median(early_s)) / np.mean(_LATE_S),
    )


def _separation(firsts_s: Floats, seconds_s: Floats) -> float:
    """Return the Jensen-Shannon divergence: 1 if the two never share a bin."""
    if not seconds_s.size:
        return 1.0
    bins = [(each / _BIN_S).astype(np.int64) for each in (firsts_s, seconds_s)]
    counts = [np.bincount(each, minlength=max(map(max, bins)) + 1) for each in bins]
    return float(jensenshannon(*counts, base=2) ** 2)


def _steepest(starts_s: Floats, intervals_s: Floats, n_a_group: int) -> float:
    """Return the greatest growth of the median interval in any millisecond near the onset."""
    groups = np.array_split(starts_s.argsort(), len(starts_s) // n_a_group)
    at_s = [np.median(starts_s[each]) for each in groups]
    medians_s = [np.median(intervals_s[each]) for each in groups]
    from_s = np.arange(0, _STEEPEST_BY_S - 1e-3, _BIN_S)
    growth_s = np.interp(from_s + 1e-3, at_s, medians_s) - np.interp(from_s, at_s, medians_s)
    return float(growth_s.max() / 1e-3)
