"""A network under way: its stages, one after another, a stretch of time at a time."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

import numpy as np

from spiketime._base.aliases import Ints
from spiketime._compute.threads import in_parts
from spiketime.engines.event import rows
from spiketime.engines.event.signals import Pairing, Stretch, Summing, kinds_of, reach_of, shifted
from spiketime.engines.event.stages import StageBuilder, stages_of
from spiketime.engines.event.stepping import Sent, advance, by_cell
from spiketime.engines.interface import divergence
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.network.circuit import NERVE

NO_ROWS = np.zeros((0, 3), np.int64)  # of a step, a cell and its spikes
_LEAST_STRETCH = 2048  # steps
_STEP_NS = 1.5  # of one cell


class Wired:
    """What is the same in every run of a plan: its stages, and the gates that keep no state."""

    def __init__(self, plan: NetworkPlan) -> None:
        self.stages = list(stages_of(plan))
        alone = {names[0] for names in self.stages if len(names) == 1}
        in_no_loop = alone - {x.target for x in plan.projections if x.source == x.target}
        summing, pairing = kinds_of(plan, in_no_loop, _LEAST_STRETCH + 2 * plan.reach_steps)
        self.pairings = {name: Pairing(plan, name) for name in pairing}
        self.summings = {name: Summing(plan, name, self.pairings) for name in summing}
        # The gates that others read as signals, and how far back.
        read = [x for x in plan.projections if x.target in summing | pairing or x.source in summing]
        self.signals = {
            x.source for x in read if x.source != NERVE or x.target in pairing
        } - pairing
        self.sums_the_nerve = any(x.source == NERVE and x.target in summing for x in read)
        self.history = max(
            [0]
            + [
                reach_of(plan, x.target) + (x.source in pairing) * reach_of(plan, x.source)
                for x in read
            ]
        )
        self._stepped: dict[str, StageBuilder] = {}

    def stepped(self, plan: NetworkPlan, names: list[str]) -> StageBuilder:
        """Return a stage at rest, with the seed and the neurons' parameters of this run's plan."""
        if names[0] not in self._stepped:
            self._stepped[names[0]] = StageBuilder(plan, names, self.summings.keys())
        return self._stepped[names[0]].afresh(plan)


class Running:
    """One run. Only the spikes that may yet arrive somewhere are held."""

    def __init__(
        self, plan: NetworkPlan, wired: Wired, wanted: Collection[str], gather: rows.Gather
    ) -> None:
        self._plan = plan
        self._gather = gather
        self._wired = wired
        self._wanted = wanted
        stateless = wired.summings.keys() | wired.pairings.keys()
        needed = set(wanted)
        for _ in plan.gates:
            needed |= {each.source for each in plan.projections if each.target in needed}
        self._stages = [names for names in wired.stages if names[0] in needed]
        self.stepped = {x[0]: wired.stepped(plan, x) for x in self._stages if x[0] not in stateless}
        self._history = max([wired.history, *(x.history_steps for x in self.stepped.values())])
        self.stretch = max(_LEAST_STRETCH, self._history)  # the steps that it best takes at once
        self.now = 0
        self._rows = {name: NO_ROWS for name in plan.order if name not in stateless}
        self._signals = {
            name: np.zeros((plan.n_cells(name), wired.history), np.int16)
            for name in wired.signals & needed
        }

    def advance(self, from_nerve: Ints, stop: int) -> dict[str, Ints]:
        """Take the nerve's rows up to step `stop`, and return the wanted gates'."""
        wired = self._wired
        oldest = self.now - self._history
        self._rows = {name: rows.since(own, oldest) for name, own in self._rows.items()}
        stretch = Stretch(self.now, stop, wired.history, self._signals, self._rows)
        self._keep_rows(NERVE, from_nerve, stretch)
        fired: dict[str, Ints] = {}
        for name, *_ in self._stages:
            if name in self.stepped:
                for each, own in self._step(self.stepped[name], stretch).items():
                    self._keep_rows(each, own, stretch)
                    fired[each] = own
            elif name in wired.summings:
                signal = wired.summings[name].signal(stretch)
                self._keep_signal(name, signal)
                if name in self._wanted:
                    fired[name] = self._gather(signal, np.arange(len(signal)), self.now)
            elif name in self._wanted:
                parts = wired.pairings[name].fired(stretch, self._gather)
                fired[name] = np.concatenate([NO_ROWS, *parts])
        self.now = stop
        return {name: fired[name] for name in self._wanted}

    def _keep_rows(self, name: str, fired: Ints, stretch: Stretch) -> None:
        is_summed = name == NERVE and self._wired.sums_the_nerve
        if is_summed or any(name in each.sources for each in self.stepped.values()):
            self._rows[name] = np.concatenate([self._rows[name], fired])
        if name in self._signals:
            most = np.bincount(fired[:, 1], fired[:, 2], 1).max()
            shape = self._plan.n_cells(name), stretch.stop - stretch.first
            signal = np.zeros(shape, rows.narrowest(most))
            rows.spread(signal, fired, stretch.first)
            self._keep_signal(name, signal)

    def _keep_signal(self, name: str, signal: np.ndarray) -> None:
        if name in self._signals:
            past = self._signals[name]
            self._signals[name] = np.hstack(
                [past[:, past.shape[1] - self._wired.history :], signal]
            )

    def _step(self, built: StageBuilder, stretch: Stretch) -> dict[str, Ints]:
        """Take a stage through a stretch, and return each of its gates' spikes."""
        plan, stage = self._plan, built.stage
        recent = [NO_ROWS]
        n_sources = 0
        for name in built.sources:
            own = rows.since(self._rows[name], stretch.first - built.history_steps)
            own[:, 1] += n_sources
            recent.append(own)
            n_sources += plan.n_cells(name)
        n_steps = stretch.stop - stretch.first
        # Rows whose length is a power of two would all fall in one part of the cache.
        summed = np.zeros((len(stage.summed_places), n_steps // 16 * 16 + 24))
        for name, taps in built.taps.items():
            rows.add_taps(summed, shifted(taps, stretch.history), stretch.signals[name], n_steps)
        edges, steps, counts = by_cell(np.concatenate(recent), n_sources)
        sent = Sent(edges, steps, counts, summed)

        work = partial(advance, stage, sent, stretch.first, stretch.stop)
        parts = in_parts(
            work, len(stage.state), _STEP_NS * n_steps * stage.members["n_cells"].sum()
        )
        for _, member in parts:
            if member >= 0:
                raise divergence(plan, built.names[member])
        fired = np.concatenate([table for table, _ in parts])
        if len(built.names) == 1:
            return {built.names[0]: fired}
        found = {}
        for name, member in zip(built.names, stage.members, strict=True):
            cells = fired[:, 1] - member["first_cell"]
            found[name] = fired[(cells >= 0) & (cells < member["n_cells"])]
            found[name][:, 1] -= member["first_cell"]
        return found
