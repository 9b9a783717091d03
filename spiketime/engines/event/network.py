"""Running a network's stages one after another, a stretch of time at a time."""

from __future__ import annotations

from functools import partial

import numpy as np

from spiketime._base.aliases import Ints, Progress
from spiketime._compute.threads import in_parts
from spiketime.engines.event.stages import StageBuilder, stages_of
from spiketime.engines.event.stepping import Sent, advance, by_cell
from spiketime.engines.interface import Activity, divergence
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.network.circuit import NERVE, OUT

_LEAST_STRETCH = 2048  # steps
_STEP_NS = 1.5  # of one cell


def simulated(plan: NetworkPlan, progress: Progress) -> Activity:
    """Run a network. Only the spikes that may yet arrive somewhere are held, unless it records."""
    stages = [StageBuilder(plan, names) for names in stages_of(plan)]
    history = max(each.history_steps for each in stages)
    stretch = max(_LEAST_STRETCH, history)
    end = plan.n_steps + max(plan.lags.values())
    places, shape = plan.out_places
    counts = np.zeros((int(np.prod(shape)), plan.n_bins), np.int64)
    nerve_steps, nerve_cells = plan.nerve_spikes

    # Rows of a step, a cell and its spikes. A cell's rows are in order of time.
    recent = {name: np.zeros((0, 3), np.int64) for name in plan.order}
    kept: dict[str, list[Ints]] = {name: [] for name in plan.circuit.gates}
    for first in range(0, end, stretch):
        stop = min(first + stretch, end)
        due = slice(*nerve_steps.searchsorted([first - history, stop]))
        recent[NERVE] = np.column_stack(np.broadcast_arrays(nerve_steps[due], nerve_cells[due], 1))
        for each in stages:
            for name, fired in _advanced(plan, each, recent, first, stop).items():
                past = recent[name]
                recent[name] = np.concatenate([past[past[:, 0] >= first - history], fired])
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
