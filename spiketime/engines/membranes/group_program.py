"""The step of a network's gate, ideal or not, for many cells that each have their own input."""

from __future__ import annotations

import ast
import itertools
import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from spiketime.engines.membranes.machine_code import compiled
from spiketime.engines.membranes.program import Hoister, Synapse, step_of
from spiketime.errors import CircuitError
from spiketime.network.circuit import Circuit, Gate, tangled_variables, units_in

_programs: dict[str, GroupProgram] = {}
_compiling = threading.Lock()


@dataclass(frozen=True, kw_only=True)
class GroupProgram:
    """Compiled functions, and the rows that they expect.

    A cell's rows start with the spikes that it sends, and then one for each inlet: the sum of the
    weights that have arrived there. The shared rows start with the spikes of all cells.
    """

    own: tuple[str, ...]
    shared: tuple[str, ...]
    variables: range = range(0)  # these three are among the cell's own rows
    noises: range = range(0)
    probes: range = range(0)
    parameters: dict[str, str] = field(default_factory=dict)  # the user's name for each such row
    start: Any
    step: Any


def ideal_program(roles: Sequence[str], at_least: int) -> GroupProgram:
    """Return the gate rule. Inlet 0 is the input, and each other holds the spikes in a window."""
    held = [f"_pathway{k}" for k in range(1 + len(roles))]
    needed = [f"_needed{k}" for k in range(1, len(held))]
    active = [f"({x} >= {y})" for x, y in zip(held[1:], needed, strict=True)]
    vetoes, required = (
        " + ".join(["0", *(x for x, own in zip(active, roles, strict=True) if own == role)])
        for role in ("veto", "require")
    )
    lines = [
        f"_fires = _pathway0 * ({vetoes} == 0) * ({required} >= {at_least})",
        "_pathway0 = 0",
        "_fired = _fired + _fires",
    ]
    with _compiling:
        if lines[0] not in _programs:
            own = ("_fires", *held, *needed)
            step = compiled([_statement(line) for line in lines], own, ("_fired",))
            _programs[lines[0]] = GroupProgram(own=own, shared=("_fired",), start=None, step=step)
        return _programs[lines[0]]


def membrane_program(
    circuit: Circuit, name: str, gate: Gate, inlets: Sequence[Synapse], cells_differ: bool
) -> GroupProgram:
    """Return a neuron's step. If its `cells_differ` in their parameters, each has rows for them."""
    assert gate.neuron
    if tangled := tangled_variables(gate):
        raise CircuitError(
            f"{circuit.name}: gates.{name}: what a spike adds depends on {min(tangled)}, which "
            "spikes change too. The event engine needs spikes that add up, as a conductance's do. "
            "Use the brian2 engine."
        )
    code = replace(gate.neuron, name="", constants={})  # cells that differ only in values share it
    key = repr((code, units_in(circuit, gate.neuron), gate.probes, inlets, cells_differ))
    with _compiling:
        if key not in _programs:
            from spiketime.engines.brian.update import update_of  # Brian2 is slow to import

            update = update_of(circuit, gate.neuron)
            try:
                _programs[key] = _membrane(update, gate.probes, inlets, cells_differ)
            except CircuitError as error:
                raise CircuitError(
                    f"{circuit.name}: neurons.{gate.neuron.name}: {error}. Use the brian2 engine."
                ) from None
        return _programs[key]


def _membrane(
    update: Any, probed: Sequence[str], inlets: Sequence[Synapse], cells_differ: bool
) -> GroupProgram:
    arrived = [f"_pathway{k}" for k in range(len(inlets))]
    probes = [f"_probe{k}" for k in range(len(probed))]
    draws = itertools.count()
    lines = [f"{row} = {update.values[x]}" for row, x in zip(probes, probed, strict=True)]
    lines += [
        re.sub(r"randn\(\)", lambda _: f"_noise{next(draws)}", x) for x in step_of(update, inlets)
    ]
    lines += [f"{row} = 0" for row in arrived]
    noises = [f"_noise{k}" for k in range(next(draws))]

    constants = ("dt", "_refractory", *update.parameters)
    hoister = Hoister(constants, update)
    step = [hoister.statement(line) for line in lines]
    at_rest = [*(f"{row} = 0" for row in (*arrived, *update.variables)), "_since = _refractory"]
    initial = [hoister.statement(line) for line in (*at_rest, *update.initial)]
    fixed = (*constants, *(name for name, _ in hoister.hoisted))
    before = ("_fires", *arrived, "_since")
    own = (*before, *update.variables, *noises, *probes, *fixed * cells_differ)
    shared = ("_fired", "_cells", "_input", *fixed * (not cells_differ))
    edges = list(itertools.accumulate(map(len, (before, update.variables, noises, probes))))
    return GroupProgram(
        own=own,
        shared=shared,
        variables=range(*edges[0:2]),
        noises=range(*edges[1:3]),
        probes=range(*edges[2:4]),
        parameters=update.parameters,
        start=compiled([*hoister.hoisted, *initial], own, shared),
        step=compiled(step, own, shared, lanes_alike=True),
    )


def _statement(line: str) -> tuple[str, ast.expr]:
    name, _, value = line.partition(" = ")
    return name, ast.parse(value, mode="eval").body
