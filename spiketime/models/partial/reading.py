"""The read-out: the partial's period is the delay at which the circuit's output is least."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.peaks import vertex
from spiketime.network.circuit import Circuit
from spiketime.network.conditions import Parameters, with_sweep

SPAN = 0.4  # tau is swept this fraction of a period either side of the valley


@dataclass(frozen=True, kw_only=True)
class ValleyReader:
    """Finds the valley at a multiple of the period, in counts against delay."""

    valley: int  # which multiple
    stride_s: float  # between delays
    box_s: float  # the counts are averaged over this much of the delay

    def taus_s(self, true_hz: Floats) -> Floats:
        """Return delays that cover the sweeps for all these frequencies."""
        periods = 1 / true_hz / self.stride_s
        first = math.floor((self.valley - SPAN) * periods.min())
        last = math.ceil((self.valley + SPAN) * periods.max())
        return np.arange(first, last + 1) * self.stride_s

    def smoothed(self, counts: np.ndarray, taus_s: Floats) -> tuple[Floats, Floats]:
        """Average the last axis over a box; return the boxes' centres and the means."""
        points = max(1, round(self.box_s / (taus_s[1] - taus_s[0])))
        totals = np.insert(np.cumsum(counts, axis=-1), 0, 0, axis=-1)
        centres_s = (taus_s[points - 1 :] + taus_s[: len(taus_s) - points + 1]) / 2
        return centres_s, (totals[..., points:] - totals[..., :-points]) / points

    def heard_hz(
        self, counts: np.ndarray, taus_s: Floats, true_hz: Floats
    ) -> tuple[Floats, np.ndarray]:
        """Read counts of shape (frequencies, trials, taus).

        Returns the pitches (NaN where the counts are flat), and whether the valley lay at an end of
        the sweep.
        """
        step_s = taus_s[1] - taus_s[0]
        centres_s, means = self.smoothed(counts, taus_s)
        # The whole box must lie within the sweep, whose ends are rounded to the grid.
        reach_s = SPAN / true_hz[:, None] - (centres_s[0] - taus_s[0]) + step_s / 2
        is_swept = (abs(centres_s - self.valley / true_hz[:, None]) <= reach_s)[:, None]
        swept = np.where(is_swept, means, np.inf)
        padded = np.pad(swept, [(0, 0), (0, 0), (1, 1)], constant_values=np.inf)

        lowest = padded.argmin(axis=-1)
        around = np.take_along_axis(padded, lowest[..., None] + np.arange(-1, 2), axis=-1)
        at_edge = np.isinf(around).any(axis=-1)
        is_flat = np.where(is_swept, means, -np.inf).max(axis=-1) - around[..., 1] < 1e-9
        offset, _ = vertex(*np.where(at_edge, 0, np.moveaxis(around, -1, 0)))
        period_s = (centres_s[lowest - 1] + offset * step_s) / self.valley
        return np.where(is_flat, np.nan, 1 / period_s), at_edge & ~is_flat


def circuit_values(
    circuit: Circuit, taus_s: Floats, t0_s: float, parameters: Parameters
) -> dict[str, Any]:
    """Return checked values for a circuit: the sweep of tau, T0 if it has one, and the user's."""
    period = {"T0": t0_s} if circuit.uses("T0") else {}
    return with_sweep(circuit, {**period, **parameters}, taus_s)


def step_within(t0_s: float, longest_s: float) -> float:
    """Return a time step that divides T0, since a rounded T0 would act like a mistuning."""
    return t0_s / math.ceil(t0_s / longest_s - 1e-9)
