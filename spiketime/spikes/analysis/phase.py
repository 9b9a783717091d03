"""How spikes lock to the phase of a frequency."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spiketime._base.checks import number, whole
from spiketime.errors import InputError
from spiketime.spikes.analysis.grouping import for_each
from spiketime.spikes.analysis.intervals import intervals_s
from spiketime.spikes.spikes import Spikes, from_onset
from spiketime.spikes.structure import Names

_MOST_BINS = 100_000


def vector_strength(spikes: Spikes, frequency_hz: float) -> float:
    """Return the phase locking to a frequency, from 0 (none) to 1; NaN without spikes."""
    return float(phase_locking(spikes, frequency_hz)["vector_strength"])


def phase_locking(spikes: Spikes, frequency_hz: float, *, by: Names = None) -> xr.Dataset:
    """Return the `vector_strength` at a frequency, with its significance.

    Parameters
    ----------
    spikes : Spikes
        All from time 0 count. Choose a stretch of whole cycles with `Spikes.between`.
    frequency_hz : float
    by : str or list of str, optional
        Columns, for each of whose values the analysis is done.

    Returns
    -------
    Dataset
        Also the mean `phase_cycles`, the number of `spikes`, and Rayleigh's test against even
        phases: `rayleigh`, which is 2 n R^2, and its `p_value` by Zar's approximation. The test
        takes the spikes as independent.
    """
    frequency_hz = number("frequency_hz", frequency_hz, "Hz", above=0)
    data = for_each(from_onset(spikes), by, lambda own: _locking(own, frequency_hz))
    return data.assign_attrs(frequency_hz=frequency_hz)


def period_histogram(
    spikes: Spikes, frequency_hz: float, *, bins: int = 32, by: Names = None
) -> xr.Dataset:
    """Return `rate_hz` for a cell over the `phase` of a frequency, in cycles.

    It also holds all that `phase_locking` gives, whose arguments these are.
    """
    frequency_hz = number("frequency_hz", frequency_hz, "Hz", above=0)
    if whole("bins", bins) > _MOST_BINS:
        raise InputError(f"bins={bins} is too many. Use up to {_MOST_BINS}.")
    spikes = from_onset(spikes)
    edges = np.linspace(0, 1, int(bins) + 1)
    # A last cycle that is cut short visits only the first bins.
    whole_cycles, rest = divmod(spikes.duration_s * frequency_hz, 1)
    visits_s = (whole_cycles / bins + np.diff(np.minimum(edges, rest))) / frequency_hz

    def histogram(own: Spikes) -> xr.Dataset:
        places = (own.times_s * frequency_hz * bins + 1e-9).astype(np.int64) % int(bins)
        counts = np.bincount(places, minlength=int(bins))
        rate_hz = counts / own.n_cells / np.where(visits_s > 0, visits_s, np.nan)
        data = _locking(own, frequency_hz).assign(rate_hz=("phase", rate_hz))
        return data.assign_coords(phase=(edges[:-1] + edges[1:]) / 2)

    return for_each(spikes, by, histogram).assign_attrs(frequency_hz=frequency_hz)


def entrainment(spikes: Spikes, frequency_hz: float, *, by: Names = None) -> xr.Dataset:
    """Return how nearly the cells fire once in every cycle. The arguments are `phase_locking`'s.

    The `index` is the share of intervals that last from half a period to one and a half (after
    Joris, Carney, Smith & Yin 1994). `spikes_a_cycle` is a cell's rate over the frequency.

    Examples
    --------
    >>> skips_one = Spikes([0, 0.01, 0.03], [0, 0, 0], n_cells=1, duration_s=0.04)
    >>> float(entrainment(skips_one, 100)["index"])
    0.5
    """
    frequency_hz = number("frequency_hz", frequency_hz, "Hz", above=0)

    def shares(own: Spikes) -> xr.Dataset:
        is_one_cycle = abs(intervals_s(own) * frequency_hz - 1) < 0.5
        index = is_one_cycle.mean() if is_one_cycle.size else np.nan
        return xr.Dataset({"index": index, "spikes_a_cycle": own.mean_rate_hz / frequency_hz})

    found = for_each(from_onset(spikes), by, shares, ["polarity"])
    return found.assign_attrs(frequency_hz=frequency_hz)


def _locking(spikes: Spikes, frequency_hz: float) -> xr.Dataset:
    count = len(spikes)
    mean = np.mean(np.exp(2j * np.pi * frequency_hz * spikes.times_s)) if count else np.nan
    resultant = count * abs(mean)
    log_p = np.sqrt(1 + 4 * count + 4 * (count**2 - resultant**2)) - (1 + 2 * count)
    values = {
        "vector_strength": abs(mean),
        "phase_cycles": np.angle(mean) / (2 * np.pi) % 1,
        "spikes": count,
        "rayleigh": 2 * resultant * abs(mean),
        "p_value": np.exp(log_p),
    }
    return xr.Dataset(values)
