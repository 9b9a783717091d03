"""What a circuit is: gates, and the delayed pathways between them."""

from __future__ import annotations

import graphlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.notebook import shown
from spiketime._base.units import Quantity
from spiketime.errors import CircuitError
from spiketime.network.expression import NAME, Linear

NERVE = "nerve"
OUT = "out"
# The swept delay and the period of the background: any circuit may be given these two.
STANDARD_PARAMETERS = ("tau", "T0")


class NegativeSettingError(CircuitError):
    """A sound circuit cannot have these values, as when tau exceeds T0 in "T0 - tau"."""


@dataclass(frozen=True, kw_only=True)
class Pathway:
    """A delay line that can veto a gate's input, or is required to let it through."""

    key: str  # where it stands in the file, such as "out.veto[0]"
    role: str  # "veto" or "require"
    source: str
    delay: Linear
    window: Linear
    jitter: Linear
    failure: Linear
    weight: Linear
    channel: Linear  # how many channels higher its source lies
    spikes: Linear  # how many its window must hold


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


@dataclass(frozen=True, kw_only=True)
class Gate:
    """Passes its input unless a veto is active, if `at_least` required pathways are."""

    input: str
    pathways: tuple[Pathway, ...]
    at_least: int
    neuron: Neuron | None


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

    @property
    def quickest_engine(self) -> str:
        """The faster of the engines that can count this circuit's spikes."""
        needs_brian2 = self.has_membrane and (_has_loop(self) or _effects_read_state(self))
        return "brian2" if needs_brian2 else "event"

    def uses(self, parameter: str) -> bool:
        """Return whether any gate or pathway depends on the parameter."""
        return parameter in self._used

    @cached_property
    def _used(self) -> set[str]:
        return {name for _, name in uses_of(self)}


def uses_of(circuit: Circuit) -> Iterator[tuple[str, str]]:
    """Yield each place in the file that names a parameter, and that parameter."""
    for gate in circuit.gates.values():
        for place, expression, _ in expressions_of(gate):
            yield from ((place, name) for name in expression.names)
        if gate.neuron:
            yield from ((f"neurons.{gate.neuron.name}", name) for name in gate.neuron.parameters)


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


PATHWAY_UNITS = {"delay": "s", "window": "s", "jitter": "s"}
PATHWAY_UNITS |= dict.fromkeys(["failure", "weight", "channel", "spikes"], "")
_ZERO = Linear()
_ONE = Linear("1", 1.0)
USUAL = {"jitter": _ZERO, "failure": _ZERO, "weight": _ONE, "channel": _ZERO, "spikes": _ONE}


def expressions_of(gate: Gate) -> Iterator[tuple[str, Linear, str]]:
    """Yield the place in the file, the expression and the unit of each of a gate's settings."""
    for pathway in gate.pathways:
        for setting, unit in PATHWAY_UNITS.items():
            yield f"gates.{pathway.key}.{setting}", getattr(pathway, setting), unit
    if gate.neuron:
        yield f"neurons.{gate.neuron.name}.refractory", gate.neuron.refractory, "s"


def check_ranges(circuit: Circuit, values: Mapping[str, Floats | float]) -> None:
    """Refuse any setting that `values` put out of its range."""
    for gate in circuit.gates.values():
        for place, expression, unit in expressions_of(gate):
            setting = place.rpartition(".")[2]
            if expression is USUAL.get(setting) or not set(expression.names) <= values.keys():
                continue
            amounts = expression(values)
            if setting in ("channel", "spikes") and np.any(amounts % 1):
                raise CircuitError(f"{place}: {expression.text!r} is a fraction. Make it whole.")
            if setting == "spikes" and amounts.min() < 1:
                raise CircuitError(f"{place}: {amounts.min():g} is too few. Use 1 or more.")
            # T0 - tau may miss 0 by a rounding error.
            if setting != "channel" and amounts.min() < -1e-15:
                raise NegativeSettingError(
                    f"{place}: {expression.text!r} is negative, "
                    f"{Quantity(float(amounts.min()), unit)}. Make it 0 or more."
                )
            if setting == "failure" and np.any(amounts > 1):
                raise CircuitError(f"{place}: {amounts.max():g} is no probability. Use 0 to 1.")


def crosses_channels(circuit: Circuit) -> bool:
    """Return whether any pathway reads a channel other than its own."""
    return any(each.channel for gate in circuit.gates.values() for each in gate.pathways)
