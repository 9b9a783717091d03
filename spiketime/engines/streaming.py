"""A network that hears a nerve piece by piece, and whose gates are counted as it goes."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from spiketime._base.aliases import Ints
from spiketime.engines.run import ENGINES
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.network.circuit import Circuit, wiring_parameters
from spiketime.network.conditions import Conditions
from spiketime.spikes.copies import altered
from spiketime.spikes.joining import in_succession
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.steps import steps_in, steps_of

if TYPE_CHECKING:
    from spiketime.engines.event.running import Wired

_PLANNED_S = 2.0  # no delay is longer
_KEPT = 2  # networks, since wiring one takes longer than a brief sound does
_wired: dict[str, tuple[NetworkPlan, Wired]] = {}
_wiring = threading.Lock()


def streamed(
    circuit: Circuit,
    conditions: Conditions,
    pieces: Iterable[Spikes],
    gates: Sequence[str],
    *,
    engine: str,
    dt_s: float,
    bin_steps: int,
    seed: int,
) -> Iterator[dict[str, Ints]]:
    """Yield, for each piece of one trial, some gates' counts: shape (cells, bins).

    The pieces are whole bins long, but for the last. The wiring is always that of seed 0, and
    `seed` draws any noise. A gate that has to run late is counted late.
    """
    from spiketime.engines.event import rows

    def counted(
        plan: NetworkPlan, fired: dict[str, Ints], first: int, stop: int
    ) -> dict[str, Ints]:
        counts = {
            x: np.zeros((plan.n_cells(x), -((first - stop) // bin_steps)), np.int64) for x in gates
        }
        for name, own in counts.items():
            rows.tally(own, fired[name], np.arange(len(own)), first, bin_steps)
        return counts

    if engine != "event":
        held = list(pieces)
        plan = NetworkPlan(circuit, conditions, in_succession(held), False, dt_s=dt_s)
        whole = _at_once(plan.retuned(conditions, seed), engine, gates)
        edges = itertools.accumulate((steps_in(x.duration_s, dt_s) for x in held), initial=0)
        for first, stop in itertools.pairwise(edges):
            due = {x: own[(own[:, 0] >= first) & (own[:, 0] < stop)] for x, own in whole.items()}
            yield counted(plan, due, first, stop)
        return

    from spiketime.engines.event.running import Running

    running = None
    for piece in pieces:
        if running is None:
            plan, wired = _wired_for(circuit, conditions, piece, dt_s)
            gather = partial(rows.binned, 0, bin_steps)
            running = Running(plan.retuned(conditions, seed), wired, gates, gather)
        first = running.now
        stop = first + steps_in(piece.duration_s, dt_s)
        steps = first + steps_of(piece, dt_s)
        stretch = -((first - stop) // max(round((stop - first) / running.stretch), 1))
        cells = plan.layout.of_cell[piece.cells]
        parts = [
            running.advance(part, min(running.now + stretch, stop))
            for part in rows.in_stretches(steps, cells, first, stop, stretch)
        ]
        yield counted(
            plan, {x: np.concatenate([own[x] for own in parts]) for x in gates}, first, stop
        )


def _at_once(plan: NetworkPlan, engine: str, gates: Sequence[str]) -> dict[str, Ints]:
    """Return rows of a step, a cell and its spikes."""
    plan.kept = tuple(gates)
    fired = ENGINES[engine]("numpy").run_network(plan, lambda fraction: None).spikes
    return {
        name: np.column_stack([steps + plan.lags[name], cells, np.ones_like(cells)])
        for name, (steps, cells) in fired.items()
    }


def _wired_for(
    circuit: Circuit, conditions: Conditions, piece: Spikes, dt_s: float
) -> tuple[NetworkPlan, Wired]:
    """Return a network that can run for ever on spikes like these; one used lately, if it can."""
    from spiketime.engines.event.running import Wired

    values = {x: conditions.values[x].tolist() for x in sorted(wiring_parameters(circuit))}
    fibres = {x: piece.columns[x].tolist() for x in ("fibre_type", "ear") if x in piece.columns}
    key = repr((circuit.text, values, dt_s, piece.n_cells, np.array(piece.cf_hz).tolist(), fibres))
    with _wiring:
        if key not in _wired:
            silence = altered(piece.where(np.zeros(len(piece))), duration_s=_PLANNED_S)
            plan = NetworkPlan(circuit, conditions, silence, False, dt_s=dt_s)
            plan.n_steps = 2**60
            _wired[key] = plan, Wired(plan)
        _wired[key] = _wired.pop(key)
        for old in list(_wired)[:-_KEPT]:
            del _wired[old]
        return _wired[key]
