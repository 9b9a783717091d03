"""The published numbers, and how near a model comes to them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..kit import Floats, table_in
from .measures import MOST_PCT, Thresholds
from .trials import HELD_OCTAVES

MISSED_SHIFT_PCT = 100 * (2**-HELD_OCTAVES - 1)  # the nearer end of the range
MISSED_LOG_THRESHOLD = float(np.log10(MOST_PCT))
_RESAMPLES = 2000
_FLAT = 1e-12  # a curve with less spread has no correlation


def published(name: str) -> pd.DataFrame:
    """Return the listeners' table whose file name starts with `name`."""
    return table_in(__package__, name)


def scores(
    models: xr.DataArray, listeners: xr.DataArray, over: Sequence[Hashable] = ()
) -> xr.Dataset:
    """Return each model's Pearson `r` and `rms` error over the points where both have a value."""
    models, listeners = xr.broadcast(models, listeners)
    models, listeners = models.where(listeners.notnull()), listeners.where(models.notnull())
    over = over or [dim for dim in models.dims if dim != "model"]
    x, y = (each - each.mean(over) for each in (models, listeners))
    spread = np.sqrt((x**2).sum(over) * (y**2).sum(over))
    return xr.Dataset(
        {
            "r": (x * y).sum(over) / xr.where(spread > _FLAT, spread, np.nan),
            "rms": np.sqrt(((models - listeners) ** 2).mean(over)),
        }
    )


def misses(free: xr.DataArray) -> xr.DataArray:
    """Return which free answers lie more than half an octave from the true pitch."""
    return (free < 2**-HELD_OCTAVES) | (free > 2**HELD_OCTAVES)


def hit_share(free: xr.DataArray, *trials: str) -> xr.DataArray:
    """Return the share of the trials that had an answer, and one in range."""
    return (free.notnull() & ~misses(free)).mean(trials)


def error_rate(wrong: xr.DataArray) -> xr.DataArray:
    """Return each model's percentage of wrong trials."""
    return 100 * wrong.mean([dim for dim in wrong.dims if dim != "model"])


def nearest(measured: xr.DataArray, interpolated: xr.DataArray) -> xr.DataArray:
    """Return which of the places that were measured is nearest to each interpolated one."""
    return abs(interpolated - measured).argmin(str(measured.dims[-1]))


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The points on which models are compared with listeners.

    Attributes
    ----------
    models, listeners, baseline : DataArray
        Values at each point; the first also over `model`. Where the listeners have NaN, a point is
        left out.
    hits : DataArray
        The share of a point's trials in which a model's free answer was in range.
    missed : float
        The value that a trial counts as in the RMS error, if it was not, and that is further off.
    groups : DataArray, optional
        Points with the same label are not independent, and are drawn together in the bootstrap.
    """

    models: xr.DataArray
    listeners: xr.DataArray
    baseline: xr.DataArray
    hits: xr.DataArray
    missed: float
    groups: xr.DataArray | None = None

    def scores(self) -> xr.Dataset:
        """Return the scores that count misses, and Saddler et al.'s, which forgive them."""
        hits = self.hits.where(self.models.notnull(), 0)
        squares = (self.models - self.listeners).fillna(0) ** 2
        squares_if_missed = np.maximum((self.missed - self.listeners) ** 2, squares)
        squares = hits * squares + (1 - hits) * squares_if_missed
        r, r_low, r_high = np.transpose([self._r_and_interval(x, hits) for x in hits["model"]])

        forgiving = scores(self.models, self.listeners)
        return xr.Dataset(
            {
                "r": ("model", r),
                "rms": xr.ufuncs.sqrt(squares.mean(self.listeners.dims)),
                "r_low": ("model", r_low),
                "r_high": ("model", r_high),
                "baseline_r": scores(self.baseline, self.listeners)["r"],
                "saddler_r": forgiving["r"],
                "saddler_rms": forgiving["rms"],
            }
        )

    def _r_and_interval(self, model: xr.DataArray, hits: xr.DataArray) -> tuple[float, ...]:
        def at_points(values: xr.DataArray) -> Floats:
            everywhere = values.broadcast_like(self.listeners).transpose(*self.listeners.dims)
            return everywhere.values[self.listeners.notnull().values]

        heard = at_points(self.listeners)
        own = at_points(self.models.sel(model=model))
        own_hits = at_points(hits.sel(model=model))

        def r_of(counts: Floats) -> Floats:
            return discounted(_pearson(own, heard, counts), counts @ own_hits / counts.sum(axis=-1))

        labels = np.arange(len(heard)) if self.groups is None else at_points(self.groups)
        return float(r_of(np.ones(len(heard)))), *interval(r_of(resampled(labels)))


def discounted(r: Any, hits: Any) -> Any:
    """Lower a positive r so that trials which missed explain none of the listeners' variance."""
    return np.minimum(r, r * np.sqrt(hits))


def resampled(labels: np.ndarray) -> Floats:
    """Return how often each point comes up, in each of many draws of the groups of points."""
    groups, group_of_point = np.unique(labels, return_inverse=True)
    chances = np.full(len(groups), 1 / len(groups))
    counts = np.random.default_rng(0).multinomial(len(groups), chances, size=_RESAMPLES)
    return counts[:, group_of_point].astype(np.float64)


def interval(resampled_r: Floats) -> tuple[float, float]:
    """Return the middle 95 % of the values that are defined."""
    defined = resampled_r[np.isfinite(resampled_r)]
    if not defined.size:
        return np.nan, np.nan
    low, high = np.percentile(defined, [2.5, 97.5])
    return float(low), float(high)


def _pearson(model: Floats, listeners: Floats, counts: Floats) -> Floats:
    """Return r for each row of counts, which say how often each point is taken."""
    counts = counts * np.isfinite(model)
    total = np.maximum(counts.sum(axis=-1, keepdims=True), 1)
    x, y = (
        values - (counts * values).sum(axis=-1, keepdims=True) / total
        for values in (np.nan_to_num(model), listeners)
    )
    spread = np.sqrt((counts * x**2).sum(axis=-1) * (counts * y**2).sum(axis=-1))
    return (counts * x * y).sum(axis=-1) / np.where(spread > _FLAT, spread, np.nan)


def threshold_scores(
    found: Thresholds, heard_pct: xr.DataArray, baseline: xr.DataArray, is_predicted: Any = True
) -> xr.Dataset:
    """Score thresholds on a log scale, where the listeners have one for each condition."""
    comparison = Comparison(
        models=xr.ufuncs.log10(found.scored_pct),
        listeners=xr.ufuncs.log10(heard_pct),
        baseline=baseline,
        hits=found.hits,
        missed=MISSED_LOG_THRESHOLD,
    )
    near = nearness(found.scored_pct, heard_pct.where(is_predicted))
    return comparison.scores().assign(curves_of(found) | near)


def curves_of(found: Thresholds) -> dict[str, xr.DataArray]:
    return {
        "octave_errors_pct": found.octave_errors_pct,
        "threshold_pct": found.found_pct,
        "log_error": found.log_error,
    }


def nearness(ours_pct: xr.DataArray, heard_pct: xr.DataArray) -> dict[str, xr.DataArray]:
    """Count the listeners' points, and those that are met within a factor of two."""
    ratio = ours_pct / heard_pct
    points = [dim for dim in ratio.dims if dim != "model"]
    return {
        "predicted_points": ratio.count(points),
        "points_within_2": ((ratio >= 0.5) & (ratio <= 2)).sum(points),
    }


def log_interpolated(ours_pct: xr.DataArray, **places: xr.DataArray) -> xr.DataArray:
    """Return thresholds at the places where listeners were measured; NaN beyond the models'."""
    between: xr.DataArray = 10 ** xr.ufuncs.log10(ours_pct).interp(places)
    return between
