"""A user's listeners, as something to fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats
from spiketime._compute.means import mean_and_sem
from spiketime.errors import InputError
from spiketime.models.listener import Block
from spiketime.search.lab import Readings
from spiketime.search.setting import partials_in
from spiketime.search.verdicts import MIN_FOUND
from spiketime.sound.mistuned import MistunedComplex, checked_mistunings


@dataclass(frozen=True, eq=False)
class Target:
    """Points, each with its `partial`. The model's shifts are divided by `k`, fitted if None."""

    points: xr.Dataset
    k: float | None

    @cached_property
    def heard_pct(self) -> Floats:
        """The listeners' shifts."""
        return np.asarray(self.points["shift_pct"].values, float)

    @cached_property
    def weights(self) -> Floats:
        """One over each point's variance, or 1 if the points have none."""
        if "sem_pct" not in self.points:
            return np.ones_like(self.heard_pct)
        return np.asarray(self.points["sem_pct"].values ** -2.0)

    def mistunings_pct(self, partial: int) -> list[float]:
        """Return where one partial has points."""
        own = self.points["mistuning_pct"].values[self.points["partial"].values == partial]
        return sorted(set(own.tolist()))

    def predicted_pct(self, blocks: Sequence[Block], readings: Readings) -> Floats:
        """Return a circuit's shift at each point, or NaN where it too often has no pitch."""
        shifts: dict[tuple[int, float], float] = {}
        for block, reading in zip(blocks, readings.by_block, strict=False):
            for pct, mean in zip(block.mistunings_pct, sure_means(reading.shifts_pct), strict=True):
                shifts.setdefault((block.stimulus.partial, pct), mean)
        places = zip(
            self.points["partial"].values, self.points["mistuning_pct"].values, strict=True
        )
        return np.array([shifts[place] for place in places])

    def scale(self, model_pct: Floats) -> Floats:
        """Return 1 / k for shifts of shape (..., points).

        A fitted k is at least 1, or else a circuit with no shift would fit by its noise.
        """
        if self.k is not None:
            return np.full(model_pct.shape[:-1], 1 / self.k)
        power = model_pct**2 @ self.weights
        return np.asarray(
            np.clip(model_pct * self.heard_pct @ self.weights / (power + 1e-300), 0, 1)
        )

    def misfit(self, model_pct: Floats, scale: Floats | None = None) -> Floats:
        """Return the weighted sum of squared errors, which is infinite with no pitch."""
        scale = self.scale(model_pct) if scale is None else scale
        squares = (scale[..., None] * model_pct - self.heard_pct) ** 2 @ self.weights
        return np.where(np.isnan(squares), np.inf, squares)

    def rms_pct(self, model_pct: Floats, scale: Floats | None = None) -> float:
        """Return the RMS error, weighted as the fit is, or NaN with no pitch."""
        misfit = float(self.misfit(model_pct, scale))
        return float(np.sqrt(misfit / self.weights.sum())) if np.isfinite(misfit) else np.nan

    def recorded(self) -> xr.Dataset:
        """Return the points as a result holds them, with the error of predicting no shift."""
        renamed = self.points.rename({name: f"listener_{name}" for name in self.points})
        return renamed.assign_attrs(baseline_rms_pct=self.rms_pct(0 * self.heard_pct))


def sure_means(shifts_pct: Floats) -> Floats:
    """Return the mean over trials, or NaN where too few of them gave a pitch."""
    is_found = np.isfinite(shifts_pct).mean(axis=-1) >= MIN_FOUND
    return np.where(is_found, mean_and_sem(shifts_pct)[0], np.nan)


def partials_for(partial: int | Sequence[int] | None, points: xr.Dataset | None) -> list[int]:
    """Return the partials that the user named, or else those of the points, or else the usual."""
    if partial is not None:
        return partials_in(partial)
    if isinstance(points, xr.Dataset) and "partial" in points:
        return partials_in(np.unique(points["partial"]).tolist())
    return [MistunedComplex.partial]


def target_of(points: xr.Dataset, partials: Sequence[int], k: float | None) -> Target:
    """Check the user's points, and keep those of these partials."""
    if not isinstance(points, xr.Dataset) or not {"mistuning_pct", "shift_pct"} <= set(points):
        raise InputError("points has no mistuning_pct and shift_pct. Get it from read_points.")
    if "partial" not in points:
        if len(partials) > 1:
            raise InputError(
                f"The points do not say which of the partials {list(partials)} they are for. "
                "Add a column called partial, or name one partial."
            )
        points = points.assign(partial=xr.full_like(points["shift_pct"], partials[0]))
    points = points.isel(point=np.isin(points["partial"], partials))
    if not points["mistuning_pct"].any():
        raise InputError(
            f"The listeners have no mistuned point for partial {', '.join(map(str, partials))}. "
            "Add some, or name a partial that they have."
        )
    checked_mistunings(np.unique(points["mistuning_pct"]))
    return Target(points, k)
