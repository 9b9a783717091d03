"""Grouping circuits that the search cannot tell apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from spiketime._base.aliases import Floats
from spiketime._compute.means import mean_and_sem
from spiketime.search.protocol import Finding

_WRONGLY_PARTED = 0.001  # the chance that two runs of one circuit would fall in different classes


class Kinship(NamedTuple):
    """For each circuit, the places of two others, either of which may be its own."""

    twin: list[int]  # the smallest with the very same valleys, such as its complement
    leader: list[int]  # the smallest of its class


def kinship_of(findings: Sequence[Finding]) -> Kinship:
    """Group twins, and then those whose curves agree within sampling error.

    From the smallest up, each circuit joins the nearest leader that it agrees with, or else leads
    a class. So every member agrees with its leader, and no chain of small steps joins two curves.
    """
    by_size = sorted(range(len(findings)), key=lambda place: findings[place].size)
    first_with: dict[str, int] = {}
    for place in by_size:
        first_with.setdefault(findings[place].output, place)

    # Circuits that left the search in different rounds were measured on different spikes.
    peers = defaultdict(list)
    for place in first_with.values():
        peers[findings[place].lone_pct.shape[-1], findings[place].verdict == "fails"].append(place)
    leader_of: dict[int, int] = {}
    for places in peers.values():
        leaders = leaders_of(np.array([findings[place].curve_pct for place in places]))
        leader_of |= {place: places[leader] for place, leader in zip(places, leaders, strict=True)}

    twins = [first_with[each.output] for each in findings]
    return Kinship(twins, [leader_of[twin] for twin in twins])


def leaders_of(curves_pct: Floats) -> list[int]:
    """Return the leader of each curve, for shifts of shape (curves, conditions, trials)."""
    means, sems = mean_and_sem(curves_pct)
    is_known = np.isfinite(sems)
    heads: list[int] = []
    leaders = []
    for own in range(len(curves_pct)):
        variances = sems[heads] ** 2 + sems[own] ** 2 + 1e-18
        chi_squared = np.nansum((means[heads] - means[own]) ** 2 / variances, axis=1)
        chi_squared[(is_known[heads] != is_known[own]).any(axis=1)] = np.inf
        if (chi_squared <= chdtri(max(is_known[own].sum(), 1), _WRONGLY_PARTED)).any():
            leaders.append(heads[chi_squared.argmin()])
        else:
            heads.append(own)
            leaders.append(own)
    return leaders
