"""What a circuit is: gates, and the delayed pathways between them."""

from __future__ import annotations

import graphlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.notebook import shown
from spiketime._base.units import Quantity
from spiketime.errors import CircuitError
from spiketime.network.expression import NAME, Linear
from spiketime.network.formula import Formula

NERVE = "nerve"
OUT = "out"
# The swept delay and the period of the background: any circuit may be given these two.
STANDARD_PARAMETERS = ("tau", "T0")
TEMPERATURE = "temperature"
NOISE = r"\bxi(?:_\w+)?\b"

Expression = Linear | Formula
PATHWAY_UNITS = {"delay": "s", "window": "s", "jitter": "s"}
PATHWAY_UNITS |= dict.fromkeys(["failure", "weight", "channel", "spikes"], "")
_UNITS = PATHWAY_UNITS | {"count": "", "spread_oct": "", "use": "", "recovery": "s"}
_PLACES = {"use": "depression.use", "recovery": "depression.recovery"}
_ZERO = Linear()
_UNSET = Linear("")  # where a 0 that is typed would be a mistake
_ONE = Linear("1", 1.0)


class NegativeSettingError(CircuitError):
    """A sound circuit cannot have these values, as when tau exceeds T0 in "T0 - tau"."""


@dataclass(frozen=True, kw_only=True)
class Pathway:
    """A delay line that is a gate's input, can veto that, or is required to let it through."""

    key: str  # where it stands in the file, such as "out.veto[0]"
    role: str  # "input", "veto" or "require"
    source: str
    delay: Expression = _ZERO
    window: Expression = _ZERO  # onto a neuron, how long a spike lasts there
    jitter: Expression = _ZERO
    failure: Expression = _ZERO
    weight: Expression = _ONE
    channel: Expression = _ZERO  # how many channels higher its source lies
    spikes: Expression = _ONE  # how many its window must hold
    # The rest is format 2's.
    count: Expression = _UNSET  # of sources that are drawn for each cell; by default all
    spread_oct: Expression = _ZERO
    across: tuple[str, ...] = ()  # the axes, or "channel", along which every place is a source
    same_cell: bool = False
    ear: str | None = None
    fibre_types: tuple[str, ...] = ()
    use: Expression = _ZERO  # the share of its strength that a spike takes from a synapse
    recovery: Expression = _UNSET
    opener: Pathway | None = None  # it carries spikes only while this one is active


@dataclass(frozen=True, kw_only=True)
class Neuron:
    """A cell with a membrane, in Brian2's notation."""

    name: str
    equations: str
    threshold: str
    reset: str
    refractory: Linear
    method: str
    initial: Mapping[str, str]
    # For "input", "veto" and "require": the variables that a spike adds to, and how much.
    effects: Mapping[str, tuple[tuple[str, str], ...]]
    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    constants: Mapping[str, Quantity] = field(default_factory=dict)  # a shipped cell's own
    # For a role whose spikes act as pulses: the time after which each is taken back.
    lasts: Mapping[str, Linear] = field(default_factory=dict)

    def unit_of(self, variable: str) -> str:
        """Return a variable's unit, as its equation gives it."""
        line = self.equations.splitlines()[self.variables.index(variable)]
        return line.partition(" : ")[2].removesuffix(" (unless refractory)")


@dataclass(frozen=True, kw_only=True)
class Gate:
    """Passes its input unless a veto is active, if `at_least` required pathways are."""

    inputs: tuple[Pathway, ...]
    pathways: tuple[Pathway, ...]
    at_least: int
    neuron: Neuron | None
    mirrors: bool  # it has a cell for each cell of its one input
    # The rest is format 2's.
    cells: Expression | None = None  # in each channel
    axes: tuple[str, ...] = ()
    per_channel: bool = True
    probes: tuple[str, ...] = ()
    settings: Mapping[str, Formula] = field(default_factory=dict)  # of its neuron's parameters

    @property
    def input(self) -> str:
        """The source of its first input."""
        return self.inputs[0].source if self.inputs else NERVE

    @property
    def afferents(self) -> tuple[Pathway, ...]:
        """Its inputs and pathways, and any that open them."""
        own = (*self.inputs, *self.pathways)
        return (*own, *(each.opener for each in own if each.opener))


class Axis(NamedTuple):
    """The places of an array's cells, such as their delays."""

    values: tuple[float, ...]
    unit: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Circuit:
    """A checked circuit. Get one from `load_circuit` or `parse_circuit`.

    Attributes
    ----------
    name, description : str
    read : {"minimum", "maximum"}
        Where along `tau` the period is read.
    text : str
        The TOML that it was read from.
    parameters : dict
        The unit of every parameter that the circuit uses or declares: "s", "V", "" and so on.
    defaults : dict
        Their values in SI units, where the file gives one.
    """

    name: str
    description: str
    read: str
    _states_read: bool = field(compare=False)  # False: `read` is only the default
    text: str = field(compare=False)
    parameters: Mapping[str, str]
    defaults: Mapping[str, float]
    gates: Mapping[str, Gate]
    tone_hz: float | None = None  # the CF at which commands try it, if it stands for one cell
    axes: Mapping[str, Axis] = field(default_factory=dict)
    version: int = 1  # of the file's format

    def __repr__(self) -> str:
        return f"<Circuit {self.name!r}: {', '.join(map(self.describe, self.parameters))}>"

    def _repr_html_(self) -> str:
        return shown(self)

    def describe(self, parameter: str) -> str:
        """Return a parameter's name, with its default if it has one."""
        if parameter not in self.defaults:
            return parameter
        return f"{parameter} = {Quantity(self.defaults[parameter], self.parameters[parameter])}"

    @property
    def states_read(self) -> bool:
        """Whether the file says where the output is read, and does not leave the default."""
        return self._states_read

    @property
    def has_membrane(self) -> bool:
        """Whether any gate is a neuron with equations."""
        return any(gate.neuron for gate in self.gates.values())

    @cached_property
    def is_network(self) -> bool:
        """Whether it needs format 2: if not, a gate is one cell a fibre, or one pool a channel."""
        return any(_needs_format_2(self, gate) for gate in self.gates.values())

    @property
    def quickest_engine(self) -> str:
        """The faster of the engines that can count this circuit's spikes."""
        if self.is_network:
            return "brian2" if any(map(tangled_variables, self.gates.values())) else "event"
        needs_brian2 = self.has_membrane and (_has_loop(self) or _effects_read_state(self))
        return "brian2" if needs_brian2 else "event"

    def uses(self, parameter: str) -> bool:
        """Return whether any gate or pathway depends on the parameter."""
        return parameter in self._used

    @cached_property
    def _used(self) -> set[str]:
        return {name for _, name in uses_of(self)}


def is_given(circuit: Circuit, gate: Gate, name: str) -> bool:
    """Return whether a name in a neuron is one of the circuit's parameters."""
    assert gate.neuron
    is_own = name in gate.settings or (name in gate.neuron.constants and name != TEMPERATURE)
    return name in circuit.parameters and not is_own


def units_in(circuit: Circuit, neuron: Neuron) -> dict[str, str]:
    """Return the unit of each parameter of a neuron."""
    units = {"cf_hz": "Hz"} | {name: axis.unit for name, axis in circuit.axes.items()}
    units |= circuit.parameters
    units |= {name: each.unit for name, each in neuron.constants.items()}
    return {name: units[name] for name in neuron.parameters}


def tangled_variables(gate: Gate) -> set[str]:
    """Return the variables that spikes change, and on which what a spike adds also depends."""
    if not gate.neuron:
        return set()
    effects = [x for each in (*gate.inputs, *gate.pathways) for x in gate.neuron.effects[each.role]]
    read = {name for _, amount in effects for name in re.findall(NAME, amount)}
    for _ in gate.neuron.variables:  # through any chain of subexpressions
        for name, value in re.findall(rf"(?m)^({NAME}) = (.*) : ", gate.neuron.equations):
            read |= set(re.findall(NAME, value)) if name in read else set()
    return read & {variable for variable, _ in effects}


def _needs_format_2(circuit: Circuit, gate: Gate) -> bool:
    if gate.cells or gate.axes or gate.probes or gate.settings or not gate.per_channel:
        return True
    if len(gate.inputs) != 1 or gate.inputs[0] != direct_input(gate.inputs[0].key, gate.input):
        return True
    for each in gate.pathways:
        old = {name: getattr(each, name) for name in ("key", "role", "source", *PATHWAY_UNITS)}
        if each != Pathway(**old) or any(isinstance(x, Formula) for x in old.values()):
            return True
        if not gate.neuron and each.weight != _ONE:
            return True
    if not (neuron := gate.neuron):
        return False
    has_pooled_input = gate.input != NERVE and not circuit.gates[gate.input].neuron
    is_placed = not set(neuron.parameters) <= circuit.parameters.keys()
    has_noise = set(re.findall(NOISE, neuron.equations)) - {*neuron.variables, *neuron.parameters}
    return bool(has_pooled_input or is_placed or has_noise or neuron.constants or neuron.lasts)


def direct_input(key: str, source: str) -> Pathway:
    """Return the input that a gate has if its file gives only the source's name."""
    return Pathway(key=key, role="input", source=source)


def _has_loop(circuit: Circuit) -> bool:
    """Return whether there is a loop, other than a reliable one from a membrane to itself."""
    sources = {}
    for name, gate in circuit.gates.items():
        sources[name] = [gate.input]
        for each in gate.pathways:
            is_plain = not (each.jitter or each.failure or each.channel)
            if not (gate.neuron and each.source == name and is_plain):
                sources[name].append(each.source)
    try:
        graphlib.TopologicalSorter(sources).prepare()
    except graphlib.CycleError:
        return True
    return False


def _effects_read_state(circuit: Circuit) -> bool:
    """Return whether what a pathway's spike does to a membrane depends on the cell's variables."""
    return any(
        set(re.findall(NAME, amount)) & set(gate.neuron.variables)
        for gate in circuit.gates.values()
        if gate.neuron
        for pathway in gate.pathways
        for _, amount in gate.neuron.effects[pathway.role]
    )


def uses_of(circuit: Circuit) -> Iterator[tuple[str, str]]:
    """Yield each place in the file that names a parameter, and that parameter."""
    for gate_name, gate in circuit.gates.items():
        for place, expression, _ in expressions_of(gate_name, gate):
            yield from ((place, name) for name in expression.names if name in circuit.parameters)
        if gate.neuron:
            given = [name for name in gate.neuron.parameters if is_given(circuit, gate, name)]
            yield from ((f"neurons.{gate.neuron.name}", name) for name in given)


def wiring_parameters(circuit: Circuit) -> set[str]:
    """Return the parameters that the wiring depends on, and not only the neurons."""
    uses = uses_of(circuit)
    return {
        name for place, name in uses if not place.startswith("neurons.") and ".set." not in place
    }


def expressions_of(name: str, gate: Gate) -> Iterator[tuple[str, Expression, str]]:
    """Yield the place in the file, the expression and the unit of each setting that a gate has."""
    for pathway in gate.afferents:
        for setting, unit in _UNITS.items():
            if (expression := getattr(pathway, setting)) != getattr(Pathway, setting):
                yield f"gates.{pathway.key}.{_PLACES.get(setting, setting)}", expression, unit
    if gate.cells is not None:
        yield f"gates.{name}.cells", gate.cells, ""
    for setting, formula in gate.settings.items():
        yield f"gates.{name}.set.{setting}", formula, ""
    if gate.neuron and not gate.neuron.constants:
        yield f"neurons.{gate.neuron.name}.refractory", gate.neuron.refractory, "s"


def check_ranges(circuit: Circuit, values: Mapping[str, Floats | float]) -> None:
    """Refuse any setting that `values` put out of its range."""
    for name, gate in circuit.gates.items():
        for place, expression, unit in expressions_of(name, gate):
            if set(expression.names) <= values.keys():
                check_range(place, expression, unit, expression(values))


def check_range(place: str, expression: Expression, unit: str, amounts: Floats) -> None:
    """Refuse the values that a setting comes to, if any is out of its range."""
    *owner, setting = place.split(".")
    if not np.isfinite(amounts).all():
        raise CircuitError(f"{place}: {expression.text!r} is infinite or undefined. Mend it.")
    if not amounts.size or owner[-1] == "set":
        return
    if setting in ("channel", "spikes", "count", "cells") and np.any(amounts % 1):
        raise CircuitError(f"{place}: {expression.text!r} is a fraction. Make it whole.")
    if setting in ("spikes", "count", "cells") and amounts.min() < 1:
        raise CircuitError(f"{place}: {amounts.min():g} is too few. Use 1 or more.")
    # T0 - tau may miss 0 by a rounding error.
    may_be_negative = setting == "channel" or (
        setting == "weight" and isinstance(expression, Formula)
    )
    if not may_be_negative and amounts.min() < -1e-15:
        raise NegativeSettingError(
            f"{place}: {expression.text!r} is negative, "
            f"{Quantity(float(amounts.min()), unit)}. Make it 0 or more."
        )
    if setting == "recovery" and amounts.min() <= 0:
        raise CircuitError(f"{place}: it is 0. Give a time, or remove the depression.")
    if setting in ("failure", "use") and np.any(amounts > 1):
        raise CircuitError(f"{place}: {amounts.max():g} is no probability. Use 0 to 1.")


def crosses_channels(circuit: Circuit) -> bool:
    """Return whether any pathway reads a channel other than its own."""
    return any(each.channel for gate in circuit.gates.values() for each in gate.pathways)


def ears_of(circuit: Circuit) -> set[str]:
    """Return the ears that a circuit names."""
    named = {each.ear for gate in circuit.gates.values() for each in gate.afferents if each.ear}
    return {"left", "right"} if "both" in named else named
