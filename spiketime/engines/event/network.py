"""Running a network's stages one after another, a stretch of time at a time."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from spiketime._base.aliases import Ints, Progress
from spiketime._compute.threads import in_parts
from spiketime.engines.event.stages import StageBuilder, stages_of
from spiketime.engines.event.stepping import Sent, advance, by_cell
from spiketime.engines.interface import Activity, divergence
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.network.circuit import NERVE, OUT
from spiketime.spikes.copies import altered
from spiketime.spikes.steps import steps_of

_LEAST_STRETCH = 2048  # steps
_SPIKES_AT_ONCE = 2**19
_MOST_PASSES = 64  # over the input
_STEP_NS = 1.5  # of one cell


def simulated(plan: NetworkPlan, progress: Progress) -> Activity:
    """Run a network. Only the spikes that may yet arrive somewhere are held, unless it records."""
    stages = [StageBuilder(plan, names) for names in stages_of(plan)]
    history = max(each.history_steps for each in stages)
    stretch = max(_LEAST_STRETCH, history)
    end = plan.n_steps + max(plan.lags.values())
    places, shape = plan.out_places
    counts = np.zeros((int(np.prod(shape)), plan.n_bins), np.int64)
    from_nerve = _nerve_rows(plan, stretch)

    nothing = np.zeros((0, 3), np.int64)  # rows of a step, a cell and its spikes
    recent = dict.fromkeys(plan.order, nothing)
    kept: dict[str, list[Ints]] = {name: [] for name in plan.circuit.gates}
    for first in range(0, end, stretch):
        stop = min(first + stretch, end)
        recent = {name: rows[rows[:, 0] >= first - history] for name, rows in recent.items()}
        recent[NERVE] = np.concatenate([recent[NERVE], next(from_nerve, nothing)])
        for each in stages:
            for name, fired in _advanced(plan, each, recent, first, stop).items():
                recent[name] = np.concatenate([recent[name], fired])
                if name == OUT:
                    bins = (fired[:, 0] - plan.lags[OUT]) // plan.bin_steps
                    np.add.at(counts, (places[fired[:, 1]], bins), fired[:, 2])
                if plan.record and name in kept:
                    kept[name].append(fired)
        progress(stop / end)
    if not plan.record:
        return Activity(counts, {}, {})

    spikes = {}
    for name, parts in kept.items():
        steps, cells, repeats = np.concatenate(parts).T
        spikes[name] = (steps - plan.lags[name]).repeat(repeats), cells.repeat(repeats)
    traces = {}
    for each in stages:
        for name, member in zip(each.names, each.stage.members, strict=True):
            for k, variable in enumerate(plan.gates[name].probes):
                start = member["trace_at"] + k * member["n_cells"]
                traces[name, variable] = each.stage.traces[:, start : start + member["n_cells"]].T
    return Activity(counts, spikes, traces)


def _nerve_rows(plan: NetworkPlan, stretch: int) -> Iterator[Ints]:
    """Yield the input's rows for each stretch. Only some stretches' are sorted at a time."""
    spikes = plan.spikes
    n_stretches = -(-plan.n_steps // stretch)
    at_once = max(n_stretches * _SPIKES_AT_ONCE // max(len(spikes), 1), n_stretches // _MOST_PASSES)
    at_once = int(np.clip(at_once, 1, np.iinfo(np.int16).max))
    for first in range(0, n_stretches, at_once):
        start, stop = first * stretch, (first + at_once) * stretch
        steps, cells = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for offset in range(0, len(spikes), _SPIKES_AT_ONCE):
            part = slice(offset, offset + _SPIKES_AT_ONCE)
            own = steps_of(altered(spikes, times_s=spikes.times_s[part]), plan.dt_s)
            due = np.flatnonzero((own >= start) & (own < stop))
            steps.append(own[due])
            cells.append(plan.layout.of_cell[spikes.cells[part][due]])
        rows = np.column_stack(np.broadcast_arrays(np.concatenate(steps), np.concatenate(cells), 1))
        places = ((rows[:, 0] - start) // stretch).astype(np.int16)  # so short, they sort at a pass
        ends = np.bincount(places, minlength=at_once).cumsum()[:-1]
        yield from (rows[own] for own in np.split(places.argsort(kind="stable"), ends))


def _advanced(
    plan: NetworkPlan, built: StageBuilder, recent: dict[str, Ints], first: int, stop: int
) -> dict[str, Ints]:
    """Take a stage through a stretch, and return each of its gates' spikes."""
    rows = [np.zeros((0, 3), np.int64)]
    n_sources = 0
    for name in built.sources:
        own = recent[name][recent[name][:, 0] >= first - built.history_steps]
        own[:, 1] += n_sources
        rows.append(own)
        n_sources += plan.n_cells(name)
    sent = Sent(*by_cell(np.concatenate(rows), n_sources))

    stage = built.stage
    cost_ns = _STEP_NS * (stop - first) * stage.members["n_cells"].sum()
    parts = in_parts(partial(advance, stage, sent, first, stop), len(stage.state), cost_ns)
    for _, member in parts:
        if member >= 0:
            raise divergence(plan, built.names[member])
    fired = np.concatenate([table for table, _ in parts])
    found = {}
    for name, member in zip(built.names, stage.members, strict=True):
        cells = fired[:, 1] - member["first_cell"]
        found[name] = fired[(cells >= 0) & (cells < member["n_cells"])]
        found[name][:, 1] -= member["first_cell"]
    return found
