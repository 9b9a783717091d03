"""Ideal gates that are in no loop, worked out a stretch of time at once and not step by step.

A `Summing` gate keeps its output as a signal. A `Pairing` gate is a large array whose cells each
set one input against one window. It keeps nothing: whoever sums its cells works them out.
A signal's first column lies `history` steps before the stretch.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from spiketime._base.aliases import Ints
from spiketime.engines.event import rows
from spiketime.engines.wiring.plan import NetworkPlan, Projection
from spiketime.network.circuit import NERVE

_MOST_VALUES = 64e6  # in one signal
_WIDEST_UNEVEN = 8  # steps of a window whose width differs from cell to cell
_CELLS_AT_ONCE = 2048


@dataclass(frozen=True)
class Stretch:
    """Some steps, and the signals that are known for them."""

    first: int
    stop: int
    history: int
    signals: Mapping[str, np.ndarray]
    rows: Mapping[str, Ints]  # of a step, a cell and its spikes. The nerve's are summed as such


def kinds_of(plan: NetworkPlan, in_no_loop: set[str], n_columns: int) -> tuple[set[str], set[str]]:
    """Return the gates that can be `Summing`, and those that can be `Pairing`."""

    def is_small(name: str) -> bool:
        return plan.n_cells(name) * n_columns <= _MOST_VALUES

    def leaving(name: str) -> list[Projection]:
        return [each for each in plan.projections if each.source == name]

    plain = {
        name
        for name in in_no_loop
        if not plan.gates[name].neuron
        and not any(x.fates or x.depression for x in (*plan.onto(name), *leaving(name)))
        and all(np.ptp(w := _widths(x)) == 0 or w.max() <= _WIDEST_UNEVEN for x in plan.onto(name))
    }
    pairing = {
        name
        for name in plain
        if _is_a_pair(plan, name)
        and all(plan.n_cells(x.source) < plan.n_cells(name) for x in plan.onto(name))
    }
    summing = {name for name in plain - pairing if is_small(name)}
    while True:
        before = len(summing), len(pairing)
        pairing = {
            name
            for name in pairing
            if all(is_small(x.source) and x.source not in pairing for x in plan.onto(name))
            and all(x.target in summing for x in leaving(name))
        }
        summing = {
            name
            for name in summing
            if all(is_small(x.source) or x.source in {NERVE, *pairing} for x in plan.onto(name))
            and all(is_small(x.target) or x.target in pairing for x in leaving(name))
        }
        if before == (len(summing), len(pairing)):
            return summing, pairing


def _is_a_pair(plan: NetworkPlan, name: str) -> bool:
    onto = plan.onto(name)
    roles = [each.role for each in onto]
    return (
        (roles, plan.gates[name].at_least) in ((["input", "veto"], 0), (["input", "require"], 1))
        and all(np.bincount(x.post).max() == 1 and (x.weight == 1).all() for x in onto)
        and not np.ptp(onto[1].needed)
    )


def _widths(projection: Projection) -> Ints:
    """Return for how many steps each synapse's spike is felt."""
    return 1 + (projection.first if projection.last is None else projection.last) - projection.first


def reach_of(plan: NetworkPlan, name: str) -> int:
    """Return how many steps back a gate reads its sources."""
    steps = [(x.first + _widths(x)).max() + plan.lag_across(x) for x in plan.onto(name)]
    return int(max(steps, default=0))


class Pairing:
    """A gate whose cells are worked out on demand."""

    def __init__(self, plan: NetworkPlan, name: str) -> None:
        self._input, self._window = plan.onto(name)
        self.sources = [self._input.source, self._window.source]
        self._own_steps = plan.lags[name], plan.lags[name] + plan.n_steps
        # A cell that lacks a synapse reads the row beyond its source's last.
        self._cells = cells = np.zeros(plan.n_cells(name), rows.MASKED_TAP)
        for each, prefix in ((self._input, ""), (self._window, "mask_")):
            cells[f"{prefix}row"] = plan.n_cells(each.source)
            cells[f"{prefix}row"][each.post] = each.pre
            cells[f"{prefix}column"][each.post] = -each.first - plan.lag_across(each)
        cells["target"], cells["weight"] = np.arange(len(cells)), 1
        # The mask has those rows once for each width that the window has.
        self._widths, kinds = np.unique(_widths(self._window), return_inverse=True)
        cells["mask_row"][self._window.post] += kinds * (plan.n_cells(self._window.source) + 1)

    def taps(self, cells: Ints, targets: Ints, delays: Ints, weights: np.ndarray) -> np.ndarray:
        """Return what adds some cells' spikes to the rows of a target."""
        taps = self._cells[cells]
        taps["target"], taps["delay"], taps["weight"] = targets, delays, weights
        taps["column"] -= taps["delay"]
        taps["mask_column"] -= taps["delay"]
        return taps

    def summed(
        self, taps: np.ndarray, n_rows: int, fan_in: float, stretch: Stretch, early: int
    ) -> np.ndarray:
        """Return the rows that some taps make, from `early` steps before the stretch."""
        spikes, mask = self._signals(stretch)
        return self._applied(
            rows.live(taps, spikes, mask), n_rows, fan_in, spikes, mask, stretch, early
        )

    def signal(self, stretch: Stretch) -> np.ndarray:
        """Return all its cells' output."""
        return self.summed(self._cells, len(self._cells), 1, stretch, 0)

    def fired(self, stretch: Stretch, gather: rows.Gather) -> Iterator[Ints]:
        """Yield rows of a step, a cell and its spikes."""
        spikes, mask = self._signals(stretch)
        live = rows.live(self._cells, spikes, mask)
        for start in range(0, len(live), _CELLS_AT_ONCE):
            taps = live[start : start + _CELLS_AT_ONCE]
            cells = taps["target"].astype(np.int64)
            taps["target"] = np.arange(len(taps))
            signal = self._applied(taps, len(taps), 1, spikes, mask, stretch, 0)
            yield gather(signal, cells, stretch.first)

    def _signals(self, stretch: Stretch) -> tuple[np.ndarray, np.ndarray]:
        window = self._window
        held = stretch.signals[window.source]
        needed = np.full(len(held), int(window.needed.flat[0]))
        masks = [rows.windowed(held, x, needed, window.role == "require") for x in self._widths]
        beyond = np.full((1, held.shape[1]), window.role == "veto", np.uint8)
        mask = np.vstack([part for each in masks for part in (each, beyond)])
        return stretch.signals[self._input.source], mask

    def _applied(
        self,
        taps: np.ndarray,
        n_rows: int,
        fan_in: float,
        spikes: np.ndarray,
        mask: np.ndarray,
        stretch: Stretch,
        early: int,
    ) -> np.ndarray:
        start = stretch.first - early
        total = np.zeros((n_rows, stretch.stop - start), rows.narrowest(fan_in * spikes.max()))
        taps["column"] += stretch.history - early
        taps["mask_column"] += stretch.history - early
        begins, ends = (int(np.clip(step - start, -(2**30), 2**30)) for step in self._own_steps)
        rows.add_masked_taps(total, taps, spikes, mask, (begins, ends))
        return total


class Summing:
    """A gate whose pathways are sums of its sources' rows."""

    def __init__(self, plan: NetworkPlan, name: str, pairings: Mapping[str, Pairing]) -> None:
        self._plan = plan
        self.name = name
        self._pairings = pairings
        has_signals = not any(x.source in (NERVE, *pairings) for x in plan.onto(name))
        # A pair lays its window over the source's rows, which may be far fewer than its own.
        self._pair = Pairing(plan, name) if has_signals and _is_a_pair(plan, name) else None
        self._incoming = [(each, *self._taps(each)) for each in plan.onto(name)]
        self._fan_in = {
            each.key: np.bincount(taps["target"], taps["weight"]).max()
            for each, taps, _ in self._incoming
        }

    def _taps(self, projection: Projection) -> tuple[np.ndarray, int]:
        """Return a pathway's taps, and the width of the window that is laid over their sum."""
        widths = _widths(projection)
        width = int(widths.min())
        order = projection.post.argsort(kind="stable")
        later = np.zeros(1, np.int64)
        if widths.max() > width:  # a tap for each step of each window
            repeats, width = widths[order], 1
            later = np.arange(repeats.sum()) - (repeats.cumsum() - repeats).repeat(repeats)
            order = order.repeat(repeats)
        pre, post, weights = projection.pre[order], projection.post[order], projection.weight[order]
        delays = projection.first[order] + later + self._plan.lag_across(projection)
        if pairing := self._pairings.get(projection.source):
            return rows.in_tiles(pairing.taps(pre, post, delays, weights)), width
        taps = np.zeros(len(pre), rows.TAP)
        taps["target"], taps["row"], taps["column"], taps["weight"] = post, pre, -delays, weights
        return taps[pre.argsort(kind="stable")] if projection.source == NERVE else taps, width

    def signal(self, stretch: Stretch) -> np.ndarray:
        """Return the gate's output in a stretch, without any history."""
        if self._pair:
            return self._pair.signal(stretch)
        plan = self._plan
        shape = plan.n_cells(self.name), stretch.stop - stretch.first
        inputs = []
        masks: dict[str, list[np.ndarray]] = {"veto": [], "require": []}
        for each, taps, width in self._incoming:
            total = self._total(each, taps, stretch, width - 1)
            if each.role == "input":
                inputs.append(total)
            else:
                needed = each.needed.ravel().astype(np.int64)
                mask = rows.windowed(total, width, needed, each.role == "require")
                masks[each.role].append(mask[:, width - 1 :])
        arrived = inputs[0] if len(inputs) == 1 else sum(inputs, np.zeros(shape, np.int64))
        if (at_least := plan.gates[self.name].at_least) != len(masks["require"]):
            masks["require"] = [sum(masks["require"], np.zeros(shape, np.int16)) >= at_least]
        for mask in (*masks["veto"], *masks["require"]):
            arrived *= mask
        lag = plan.lags[self.name]
        arrived[:, : max(lag - stretch.first, 0)] = 0
        arrived[:, max(lag + plan.n_steps - stretch.first, 0) :] = 0
        return arrived

    def _total(
        self, projection: Projection, taps: np.ndarray, stretch: Stretch, early: int
    ) -> np.ndarray:
        n_rows, fan_in = self._plan.n_cells(self.name), self._fan_in[projection.key]
        if pairing := self._pairings.get(projection.source):
            return pairing.summed(taps, n_rows, fan_in, stretch, early)
        n_steps = stretch.stop - stretch.first + early
        if projection.source == NERVE:
            fired = stretch.rows[NERVE]
            most = np.bincount(fired[:, 1], minlength=1).max()
            total = np.zeros((n_rows, n_steps), rows.narrowest(fan_in * most))
            edges = taps["row"].searchsorted(
                np.arange(self._plan.n_cells(NERVE) + 1, dtype=np.int32)
            )
            rows.add_spikes(total, taps, edges, fired, stretch.first - early)
            return total
        source = stretch.signals[projection.source]
        total = np.zeros((n_rows, n_steps), rows.narrowest(fan_in * source.max()))
        rows.add_taps(total, shifted(taps, stretch.history - early), source, n_steps)
        return total


def shifted(taps: np.ndarray, columns: int) -> np.ndarray:
    """Return taps that read so many columns later."""
    taps = taps.copy()
    taps["column"] += columns
    return taps
