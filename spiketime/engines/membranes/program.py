"""A membrane gate's step, in the order in which its Brian2 network takes it, compiled once."""

from __future__ import annotations

import ast
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from spiketime.engines.membranes.machine_code import Statement, compiled
from spiketime.errors import CircuitError
from spiketime.network.circuit import Circuit, Neuron

if TYPE_CHECKING:
    from spiketime.engines.brian.update import Update

# A cell's rows start with these: its own fibre's spikes in this step, how many cells it stands for,
# whether it fires, and the steps since it last did. Its variables follow.
OWN = ("_input", "_cells", "_fires", "_since")
INPUT, CELLS, FIRES, FIRST_STATE = range(4)
FIRED, FIRST_PATHWAY = range(2)  # the shared rows: the pool's output, and each pathway's spikes

_programs: dict[str, Program] = {}
_compiling = threading.Lock()


class Synapse(NamedTuple):
    """What a step needs to know of a pathway, or of the cell's own input."""

    role: str
    pathway: int  # its place among the pathways; the input has none, and so -1
    is_early: bool  # its spikes arrive before the threshold is tested


@dataclass(frozen=True, kw_only=True)
class Program:
    """Compiled functions, which take every parameter as data."""

    own: tuple[str, ...]
    shared: tuple[str, ...]
    parameters: Mapping[str, str]  # the user's name for those of the shared rows that are theirs
    inputs_add_up: bool  # two in one step do what one of twice the size would
    start: Any
    step: Any


def program_of(circuit: Circuit, neuron: Neuron, synapses: Sequence[Synapse]) -> Program:
    """Return a gate's program. Gates that differ only in values share one.

    The synapses are in the order in which they act.
    """
    key = repr((neuron, [circuit.parameters[name] for name in neuron.parameters], synapses))
    with _compiling:
        if key not in _programs:
            from spiketime.engines.brian.update import update_of  # Brian2 is slow to import

            update = update_of(circuit, neuron)
            try:
                _programs[key] = _program(update, synapses)
            except CircuitError as error:
                raise CircuitError(
                    f"{circuit.name}: neurons.{neuron.name}: {error}. Use the brian2 engine."
                ) from None
        return _programs[key]


def _program(update: Update, synapses: Sequence[Synapse]) -> Program:
    constants = ("dt", "_refractory", *update.parameters)
    hoister = Hoister(constants, update)
    step = [hoister.statement(line) for line in step_of(update, synapses)]
    initial = [hoister.statement(line) for line in ("_since = _refractory", *update.initial)]
    own = (*OWN, *update.variables)
    pathways = (f"_pathway{k}" for k in range(len(synapses) - 1))
    shared = ("_fired", *pathways, *constants, *(name for name, _ in hoister.hoisted))
    return Program(
        own=own,
        shared=shared,
        parameters=update.parameters,
        inputs_add_up=not _read_and_changed(update, {"input"}),
        start=compiled([*hoister.hoisted, *initial], own, shared),
        step=compiled(step, own, shared),
    )


def step_of(update: Update, synapses: Sequence[Synapse]) -> Iterator[str]:
    """Yield the statements of one step."""
    if tangled := _read_and_changed(update, {synapse.role for synapse in synapses} - {"input"}):
        raise CircuitError(
            f"a pathway's effect depends on {min(tangled)}, which pathways change too. The event "
            "engine needs spikes that add up, as a conductance's do"
        )

    def unless_held(name: str, value: str) -> str:
        return (
            f"{name} = ({value}) if not_refractory else {name}"
            if name in update.held
            else f"{name} = {value}"
        )

    def effects(role: str, count: str) -> Iterator[str]:
        for name, amount in update.effects[role]:
            yield unless_held(name, f"{name} + {count} * ({amount}) if {count} else {name}")

    def arrivals(early: bool) -> Iterator[str]:
        for role, k, is_early in synapses:
            if is_early == early:
                yield from effects(role, "_input" if k < 0 else f"_pathway{k}")

    yield "_since = clip(_since + 1, 0, _refractory)"
    yield "not_refractory = _since >= _refractory"
    for line in update.integration:
        yield unless_held(*line.split(" = ", 1))
    yield from arrivals(early=True)
    yield f"_fires = ({update.threshold}) and not_refractory"
    yield "not_refractory = not_refractory and not _fires"
    yield from arrivals(early=False)
    for line in update.reset:
        name, operator, value = line.split(" ", 2)
        value = value if operator == "=" else f"{name} {operator[0]} ({value})"
        yield f"{name} = ({value}) if _fires else {name}"
    yield from ("_since = 0 if _fires else _since", "_input = 0")
    yield "_fired = _fired + _fires * _cells"


def _read_and_changed(update: Update, roles: set[str]) -> set[str]:
    """Return the variables that keep these spikes from acting as one when they share a step."""
    effects = [effect for role in roles for effect in update.effects[role]]
    read = {name for _, amount in effects for name in _names_in(ast.parse(amount))}
    return read & {name for name, _ in effects}


def _names_in(node: ast.AST) -> set[str]:
    called = [each.func for each in ast.walk(node) if isinstance(each, ast.Call)]
    return {x.id for x in ast.walk(node) if isinstance(x, ast.Name) and x not in called}


class Hoister(ast.NodeTransformer):
    """Takes what is the same in every step, such as exp(-dt / tau), out of the step."""

    def __init__(self, constants: Sequence[str], update: Update) -> None:
        own = {*constants, *update.variables}
        self._numbers = {name: x for name, x in update.numbers.items() if name not in own}
        self._constants = {*constants, *self._numbers}
        self.hoisted: list[Statement] = []
        self._names: dict[str, str] = {}  # of each hoisted expression

    def statement(self, line: str) -> Statement:
        """Read an assignment."""
        name, _, value = line.partition(" = ")
        return name, self.visit(ast.parse(value.strip(), mode="eval").body)

    def visit(self, node: ast.AST) -> Any:
        """Replace a constant part by its name."""
        match node:
            case ast.Name(name) if name in self._numbers:
                return ast.Constant(self._numbers[name])
            case ast.BinOp() | ast.Call() if _names_in(node) <= self._constants:
                return self._kept(self.generic_visit(node))
            case ast.BinOp(left, ast.Div(), right) if _names_in(right) <= self._constants:
                inverse = ast.BinOp(ast.Constant(1), ast.Div(), right)  # a product is quicker
                return ast.BinOp(self.visit(left), ast.Mult(), self.visit(inverse))
        return self.generic_visit(node)

    def _kept(self, expression: Any) -> ast.Name:
        if (key := ast.dump(expression)) not in self._names:
            self._names[key] = f"_constant{len(self.hoisted)}"
            self.hoisted.append((self._names[key], expression))
        return ast.Name(self._names[key])
