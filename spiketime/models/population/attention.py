"""Choosing the partial to attend to. The constants were set by trial, unless marked."""

from __future__ import annotations

import math

import numpy as np

from spiketime.models.population.survey import Report

_SAME_PCT = 2.0  # frequencies this close together are one partial's
_CUE_PCT = 15.0  # a cue finds no partial that is further off
_CLEAR_LOCKING = 0.35  # a vector strength of 0.42, fitted so that matches end near 3.5 kHz
_STEADY = 0.8
_NEIGHBOURS = 4
_BEYOND_SCATTER = 3.0
_HIGHEST_RANK = 10.5  # above this, listeners hear no partial out
_SAME_SERIES_PCT = 6.0  # between two partials' values of T0


def is_same(report: Report, other: Report) -> bool:
    """Return whether two reports are of one partial."""
    return _apart_pct(report.locked_hz, other.locked_hz) <= _SAME_PCT


def partials_in(reports: list[Report]) -> list[Report]:
    """Return one report for each partial: that of the channel which locks to it best."""
    partials: list[Report] = []
    for report in sorted(reports, key=lambda each: -each.locking):
        if not any(is_same(report, each) for each in partials):
            partials.append(report)
    return partials


def nearest(partials: list[Report], cue_hz: float) -> Report | None:
    """Return the partial that a cue points to. One that is steady goes before a band of noise."""
    near = [each for each in partials if _apart_pct(each.locked_hz, cue_hz) <= _CUE_PCT]
    steady = [each for each in near if each.steadiness >= _STEADY]
    found = min(steady or near, key=lambda each: _apart_pct(each.locked_hz, cue_hz), default=None)
    return found if found and found.locking >= _CLEAR_LOCKING else None


def standing_out(partials: list[Report], noticed_pct: float) -> Report | None:
    """Return the partial that is most out of step with its series, if one is mistuned enough.

    In a stretched series, all partials are a little off their T0. So what counts is how far one is
    off beyond its neighbours.
    """
    series = [
        each
        for each in partials
        if each.locking >= _CLEAR_LOCKING and each.steadiness >= _STEADY and np.isfinite(each.t0_s)
    ]
    best = None
    most = 0.0
    for partial in series:
        neighbours = _neighbours(partial, series)
        if not neighbours or partial.locked_hz * partial.t0_s > _HIGHEST_RANK:
            continue
        others_pct = np.array([0, *(each.mistuning_pct for each in neighbours)])
        usual_pct = np.median(others_pct)
        off_pct = abs(partial.mistuning_pct - usual_pct)
        if off_pct < _BEYOND_SCATTER * np.median(abs(others_pct - usual_pct)):
            continue
        cycles_off = partial.locked_hz * partial.t0_s * off_pct / 100
        salience = cycles_off * partial.locking * partial.agreement**2
        if off_pct >= noticed_pct and salience > most:
            best, most = partial, salience
    return best


def _neighbours(partial: Report, series: list[Report]) -> list[Report]:
    """Return the nearest other partials that have about the same T0."""
    alike = [each for each in series if _apart_pct(each.t0_s, partial.t0_s) <= _SAME_SERIES_PCT]
    by_distance = sorted(alike, key=lambda each: abs(each.locked_hz - partial.locked_hz))
    return by_distance[1 : 1 + _NEIGHBOURS]


def _apart_pct(value: float, other: float) -> float:
    """Return the distance between two frequencies or periods, in per cent on a log scale."""
    return 100 * abs(math.log(value / other))
