"""One step of a neuron as plain statements, from Brian2's own parser and state updaters."""

from __future__ import annotations

from typing import NamedTuple

import brian2
from brian2.core.functions import DEFAULT_CONSTANTS
from brian2.core.namespace import DEFAULT_UNITS
from brian2.equations.equations import SUBEXPRESSION
from brian2.equations.unitcheck import check_units_statements
from brian2.parsing.expressions import is_boolean_expression
from brian2.utils.stringtools import get_identifiers, word_substitute

from spiketime._base.units import UNITS
from spiketime.engines.brian.names import renamed, safe_names
from spiketime.engines.brian.settings import alone
from spiketime.engines.brian.simulation import abandon
from spiketime.network.circuit import Circuit, Neuron, units_in

_ONE_BY_ONE = ("euler", "exponential_euler")  # no variable's step uses another's


class Update(NamedTuple):
    """A neuron's code, in SI units and under Brian2's names, with subexpressions written out."""

    variables: tuple[str, ...]
    held: frozenset[str]  # the variables that stand still while the cell is refractory
    parameters: dict[str, str]  # the user's name for each
    numbers: dict[str, float]  # units and mathematical constants
    initial: list[str]
    integration: list[str]
    effects: dict[str, list[tuple[str, str]]]
    threshold: str
    reset: list[str]
    values: dict[str, str]  # of each of the user's variables and subexpressions


def update_of(circuit: Circuit, neuron: Neuron) -> Update:
    """Return a neuron's step. Brian2 refuses here what it would refuse in a network."""
    names = safe_names(neuron)
    own = renamed(neuron, names)
    units = units_in(circuit, neuron)
    constants = [f"{names[each]} : {UNITS[units[each]].name} (constant)" for each in own.parameters]
    with alone(circuit, "numpy"):
        cell = brian2.NeuronGroup(
            1,
            "\n".join([own.equations, *constants]),
            threshold=own.threshold,
            refractory=0 * brian2.second,
            namespace={},
            name="spiketime_update",
        )
        abandon([cell])
        _check(cell, own)
        equations = cell.equations
        code = ""
        if equations.diff_eq_names:
            used = equations.identifiers | equations.names | {"dt"}
            variables = cell.resolve_all(used, run_namespace={})
            code = brian2.StateUpdateMethod.apply_stateupdater(equations, variables, own.method)
        if own.method in _ONE_BY_ONE:  # a held variable's new value is dropped anyway
            code = code.replace("int(not_refractory)", "1")
        written_out = equations.get_substituted_expressions(include_subexpressions=True)

    is_state = {name: equations[name].type != SUBEXPRESSION for name in equations}
    meanings = {name: f"({value.code})" for name, value in written_out if not is_state[name]}

    def plain(text: str) -> str:
        return str(word_substitute(text, meanings))

    variables = tuple(names[each] for each in neuron.variables if is_state[names[each]])
    return Update(
        variables=variables,
        held=frozenset(x for x in variables if "unless refractory" in equations[x].flags),
        parameters={names[each]: each for each in own.parameters},
        numbers={name: float(unit) for name, unit in DEFAULT_UNITS.items()}
        | {name: constant.value for name, constant in DEFAULT_CONSTANTS.items()},
        initial=[f"{name} = {plain(value)}" for name, value in own.initial.items()],
        integration=[line.strip() for line in code.splitlines() if line.strip()],
        effects={role: [(x, plain(by)) for x, by in each] for role, each in own.effects.items()},
        threshold=plain(own.threshold),
        reset=plain(own.reset).splitlines(),
        values={each: plain(names[each]) for each in neuron.variables},
    )


def _check(cell: brian2.NeuronGroup, neuron: Neuron) -> None:
    """Check the units of all the neuron's code, and that it assigns only to its state."""
    cell.equations.check_units(cell, run_namespace={})
    assignments = [
        *neuron.reset.splitlines(),
        *(f"{name} = {value}" for name, value in neuron.initial.items()),
        *(f"{name} += {by}" for effects in neuron.effects.values() for name, by in effects),
    ]
    code = "\n".join([*assignments, f"_fires = {neuron.threshold}"])
    # A subexpression brings names of its own.
    used = get_identifiers(code) | cell.equations.identifiers | cell.equations.names
    variables = cell.resolve_all(used - {"_fires"}, run_namespace={})
    check_units_statements(code, variables)
    if not is_boolean_expression(neuron.threshold, variables):
        raise TypeError(f"The threshold {neuron.threshold!r} is no condition.")
    for line in assignments:
        if (name := line.split()[0]) in cell.equations.subexpr_names:
            raise TypeError(f"{name!r} is a subexpression, and cannot be set.")
