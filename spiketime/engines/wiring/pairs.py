"""Which cells of a source feed which of a target."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime.engines.wiring.groups import Group
from spiketime.errors import CircuitError
from spiketime.network.circuit import Pathway

_AMPLE = 4  # with so many times more sources than are drawn, repeats are rare and are drawn again
_KEYS_AT_ONCE = 2_000_000


class Choice(NamedTuple):
    """The values of the settings that decide a pathway's sources."""

    channel: float
    count: float  # type: ignore[assignment]
    spread_oct: float


def stays_in_channel(pathway: Pathway, source_has_channels: bool, target_has_them: bool) -> bool:
    """Return whether a cell's sources are those of its own channel, or near it."""
    return source_has_channels and target_has_them and "channel" not in pathway.across


def site_pairs(
    pathway: Pathway,
    source: Group,
    eligible: Ints,
    target: Group,
    choice: Choice,
    rng: np.random.Generator,
) -> tuple[Ints, Ints]:
    """Return a source's site and a target's for each connection."""
    is_local = stays_in_channel(pathway, source.channels is not None, target.channels is not None)
    channels = np.zeros(len(target.cells), np.int64) if target.channels is None else target.channels
    theirs = source.channels[eligible] if source.channels is not None else eligible
    pairs = [(np.zeros(0, np.int64),) * 2]
    for channel, first, size in zip(*np.unique(channels, True, False, True), strict=True):
        sites = np.arange(first, first + size)
        offered, log_weights = eligible, None
        wanted = channel + int(choice.channel)
        if is_local and choice.spread_oct:
            if source.cf_hz is None or not (source.cf_hz > 0).all():
                raise CircuitError(
                    f"gates.{pathway.key}.spread_oct: the spikes have no CFs. Give them cf_hz."
                )
            if not 0 <= wanted < len(source.cf_hz):
                continue
            octaves = np.log2(source.cf_hz / source.cf_hz[wanted])
            log_weights = (-0.5 * (octaves / choice.spread_oct) ** 2)[theirs]
        elif is_local:
            offered = eligible[slice(*theirs.searchsorted([wanted, wanted + 1]))]
            if choice.channel and not offered.size:  # beyond the last channel there is none
                continue

        if choice.count > len(offered):
            raise CircuitError(
                f"gates.{pathway.key}.count: {choice.count:g} sources cannot be drawn from "
                f"{len(offered)} without repeats. Lower it, add a spread_oct, or use more fibres."
            )
        if count := int(choice.count):
            picks = _drawn(size, count, len(offered), log_weights, rng)
            pairs.append((offered[picks].ravel(), sites.repeat(count)))
        elif pathway.same_cell:
            offered = offered[source.cells[offered] < size]
            pairs.append((offered, first + source.cells[offered]))
        else:
            pairs.append((np.tile(offered, size), sites.repeat(len(offered))))
    sources, targets = zip(*pairs, strict=True)
    return np.concatenate(sources), np.concatenate(targets)


def summed_axes(pathway: Pathway, source: Group, target: Group) -> list[str]:
    """Return the source's axes along which every place feeds a cell."""
    return [name for name in source.axes if name not in target.axes or name in pathway.across]


def cell_pairs(
    pathway: Pathway, source: Group, target: Group, sites: tuple[Ints, Ints]
) -> tuple[Ints, Ints]:
    """Return the cells of some pairs of sites. On an axis that both have, like feeds like."""
    free = summed_axes(pathway, source, target)
    sizes = [*map(len, target.axes.values()), *(len(source.axes[name]) for name in free)]
    indices = np.indices([1, *sizes]).reshape(1 + len(sizes), -1)
    nothing, own, others = np.split(indices, [1, 1 + len(target.axes)])
    index_of = dict(zip([*target.axes, *free], [*own, *others], strict=True))

    def cells(group: Group, sites: Ints, along: list[Ints]) -> Ints:
        place = np.ravel_multi_index([*nothing, *along], [1, *map(len, group.axes.values())])
        return (sites[:, None] * group.n_places + place).ravel()

    return cells(source, sites[0], [index_of[x] for x in source.axes]), cells(
        target, sites[1], [*own]
    )


def _drawn(
    cells: int, count: int, offered: int, log_weights: Floats | None, rng: np.random.Generator
) -> Ints:
    """Return different sources for each cell, shape (cells, count)."""
    log_weights = np.zeros(offered) if log_weights is None else log_weights - log_weights.max()
    weights = np.exp(log_weights)
    if weights.sum() < _AMPLE * count:
        # The largest keys are a weighted draw without repeats (Gumbel's trick).
        parts = np.array_split(range(cells), -(-cells * offered // _KEYS_AT_ONCE))
        keys = (log_weights + rng.gumbel(size=(len(part), offered)) for part in parts)
        return np.concatenate([(-x).argpartition(count - 1, axis=1)[:, :count] for x in keys])

    edges = np.cumsum(weights)
    picks = np.zeros((cells, count), np.int64)
    is_due = np.ones(picks.shape, bool)
    while due := is_due.sum():
        picks[is_due] = edges.searchsorted(edges[-1] * rng.random(due), "right")
        picks.sort(axis=1)
        is_due = np.diff(picks, axis=1, prepend=-1) == 0
    return picks
