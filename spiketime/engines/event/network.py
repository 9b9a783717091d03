"""A network's whole run on the event engine."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from spiketime._base.aliases import Ints, Progress
from spiketime._base.checks import fits_in_memory
from spiketime.engines.event.rows import binned, gathered, in_stretches, tally
from spiketime.engines.event.running import NO_ROWS, Running, Wired
from spiketime.engines.interface import Activity
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.network.circuit import OUT
from spiketime.spikes.copies import altered
from spiketime.spikes.steps import steps_of

_BYTES_A_SPIKE = 80
_SPIKES_AT_ONCE = 2**19
_MOST_PASSES = 64  # over the input


def simulated(plan: NetworkPlan, progress: Progress) -> Activity:
    """Run a network, and count its output. It keeps all gates' spikes only if it records."""
    gather = gathered if plan.kept else partial(binned, plan.lags[OUT], plan.bin_steps)
    running = Running(plan, Wired(plan), {OUT, *plan.kept}, gather)
    end = plan.n_steps + max(plan.lags.values())
    places, shape = plan.out_places
    counts = np.zeros((int(np.prod(shape)), plan.n_bins), np.int64)
    from_nerve = _nerve_rows(plan, running.stretch)
    kept: dict[str, list[Ints]] = {name: [] for name in plan.kept}
    n_kept = 0
    while running.now < end:
        fired = running.advance(next(from_nerve, NO_ROWS), min(running.now + running.stretch, end))
        tally(counts, fired[OUT], places, plan.lags[OUT], plan.bin_steps)
        if plan.kept:
            for name, parts in kept.items():
                parts.append(fired[name])
                n_kept += fired[name][:, 2].sum()
            size = n_kept * end / running.now
            way_out = "Record a shorter time or fewer trials, or only count."
            fits_in_memory(f"Some {size:.2g} recorded spikes", _BYTES_A_SPIKE * size, way_out)
        progress(running.now / end)

    spikes = {}
    for name, parts in kept.items():
        steps, cells, repeats = np.concatenate(parts).T
        spikes[name] = (steps - plan.lags[name]).repeat(repeats), cells.repeat(repeats)
    traces = {}
    for each in running.stepped.values() if plan.record else ():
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
    at_once = min(max(at_once, 1), n_stretches)
    for first in range(0, n_stretches, at_once):
        start, stop = first * stretch, (first + at_once) * stretch
        steps, cells = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for offset in range(0, len(spikes), _SPIKES_AT_ONCE):
            part = slice(offset, offset + _SPIKES_AT_ONCE)
            own = steps_of(altered(spikes, times_s=spikes.times_s[part]), plan.dt_s)
            due = np.flatnonzero((own >= start) & (own < stop))
            steps.append(own[due])
            cells.append(plan.layout.of_cell[spikes.cells[part][due]])
        yield from in_stretches(np.concatenate(steps), np.concatenate(cells), start, stop, stretch)
