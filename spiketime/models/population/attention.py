"""Choosing the partial to attend to."""

from __future__ import annotations

import math

import numpy as np

from spiketime.models.population.constants import Constants
from spiketime.models.population.survey import Report


def partials_in(reports: list[Report], constants: Constants) -> list[Report]:
    """Return one report for each partial: that of the channel which locks to it best."""
    partials: list[Report] = []
    for report in sorted(reports, key=lambda each: -each.locking):
        if not any(
            _apart_pct(report.locked_hz, x.locked_hz) <= constants.same_pct for x in partials
        ):
            partials.append(report)
    return partials


def nearest(partials: list[Report], cue_hz: float, constants: Constants) -> Report | None:
    """Return the partial that a cue points to. One that is steady goes before a band of noise."""
    near = [each for each in partials if _apart_pct(each.locked_hz, cue_hz) <= constants.cue_pct]
    steady = [each for each in near if each.steadiness >= constants.steady]
    found = min(steady or near, key=lambda each: _apart_pct(each.locked_hz, cue_hz), default=None)
    return found if found and found.locking >= constants.clear_locking else None


def standing_out(partials: list[Report], noticed_pct: float, constants: Constants) -> Report | None:
    """Return the partial that is most out of step with its series, if one is mistuned enough.

    In a stretched series, all partials are a little off their T0. So what counts is how far one is
    off beyond its neighbours.
    """
    series = [
        each
        for each in partials
        if each.locking >= constants.clear_locking
        and each.steadiness >= constants.steady
        and np.isfinite(each.t0_s)
    ]
    best = None
    most = 0.0
    for partial in series:
        neighbours = _neighbours(partial, series, constants)
        if not neighbours or partial.locked_hz * partial.t0_s > constants.highest_rank:
            continue
        others_pct = np.array([0, *(each.mistuning_pct for each in neighbours)])
        usual_pct = np.median(others_pct)
        off_pct = abs(partial.mistuning_pct - usual_pct)
        if off_pct < constants.beyond_scatter * np.median(abs(others_pct - usual_pct)):
            continue
        cycles_off = partial.locked_hz * partial.t0_s * off_pct / 100
        salience = cycles_off * partial.locking * partial.agreement**constants.agreement_power
        if off_pct >= noticed_pct and salience > most:
            best, most = partial, salience
    return best


def _neighbours(partial: Report, series: list[Report], constants: Constants) -> list[Report]:
    """Return the nearest other partials that have about the same T0."""
    alike = [
        each for each in series if _apart_pct(each.t0_s, partial.t0_s) <= constants.same_series_pct
    ]
    by_distance = sorted(alike, key=lambda each: abs(each.locked_hz - partial.locked_hz))
    return by_distance[1 : 1 + constants.neighbours]


def _apart_pct(value: float, other: float) -> float:
    """Return the distance between two frequencies or periods, in per cent on a log scale."""
    return 100 * abs(math.log(value / other))
