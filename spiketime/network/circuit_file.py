"""Finding, reading and checking circuit files."""

from __future__ import annotations

import graphlib
import re
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from spiketime._base.checks import suggestion
from spiketime._base.files import PathLike, parse_toml, read_text
from spiketime._base.settings import Settings, as_setting, restores
from spiketime._base.units import Quantity, parse_quantity
from spiketime.errors import CircuitError, InputError
from spiketime.network import neuron_file
from spiketime.network.circuit import (
    NERVE,
    OUT,
    PATHWAY_UNITS,
    STANDARD_PARAMETERS,
    USUAL,
    Circuit,
    Gate,
    Neuron,
    Pathway,
    check_ranges,
    expressions_of,
)
from spiketime.network.expression import NAME
from spiketime.network.table import Table

FORMAT = 1
MAX_GATES = 200
MAX_PATHWAYS = 1000
_BYTES_A_PATHWAY = 2e6  # on Brian2, roughly
# `run` takes a circuit's parameters as keywords, beside these of its own.
RESERVED = ("bin_s", "dt_s", "engine", "progress", "record", "seed", "target", "channel", "time_s")


def list_circuits() -> list[str]:
    """Return the names of the circuits that come with spiketime."""
    names = (entry.name for entry in files("spiketime.circuits").iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def load_circuit(circuit: PathLike | Circuit) -> Circuit:
    """Return a shipped circuit by its name, or read one from a TOML file.

    Examples
    --------
    >>> load_circuit("cancellation")
    <Circuit 'cancellation': window = 50 us, tau>
    """
    if isinstance(circuit, Circuit):
        return circuit
    if circuit in list_circuits():
        text = files("spiketime.circuits").joinpath(f"{circuit}.toml").read_text(encoding="utf-8")
        return parse_circuit(text, name=str(circuit))
    path = Path(circuit)
    if not path.suffix and not path.is_file():
        raise CircuitError(
            f"Unknown circuit {str(circuit)!r}. {suggestion(circuit, list_circuits())} "
            "Or give the path of a TOML file."
        )
    return _parse(read_text(path), path.stem, str(path))


def parse_circuit(text: str, *, name: str = "circuit") -> Circuit:
    """Read a circuit from the text of a TOML file."""
    return _parse(text, name, name)


@as_setting.register
def _circuit_setting(circuit: Circuit) -> object:
    return {"name": circuit.name, "toml": circuit.text}


@restores(Circuit)
def _circuit_again(setting: Settings) -> Circuit:
    return parse_circuit(setting["toml"], name=setting["name"])


def _parse(text: str, name: str, origin: str) -> Circuit:
    try:
        return _circuit(parse_toml(text), text, name)
    except InputError as error:
        raise CircuitError(f"{origin}: {error}") from None


def _circuit(items: dict, text: str, name: str) -> Circuit:
    if (version := Table(items, "").respell(["format"]).get("format", int, FORMAT)) != FORMAT:
        raise CircuitError(f"format: {version} is not {FORMAT}. Upgrade spiketime to read it.")
    top = Table(items, "", ("format", "description", "read", "parameters", "gates", "neurons"))
    # Without a neuron, every unit must be a time, so "MS" cannot be megasiemens.
    likely = "" if "neurons" in top.items else "s"
    defaults = _defaults(top.table("parameters").respell(STANDARD_PARAMETERS), likely)
    top.names = {*STANDARD_PARAMETERS, *defaults}
    table = top.table("neurons")
    neurons = {
        each: neuron_file.read_neuron(each, table.table(each, neuron_file.KEYS), defaults)
        for each in table.items
    }

    table = top.table("gates").respell([OUT, NERVE])
    _check_size(table)
    if OUT not in table.items:
        raise top.error("gates", f"none is named {OUT!r}. Name the one to count [gates.{OUT}].")
    if NERVE in table.items:
        raise table.error(NERVE, "that is the name of the input. Rename the gate.")
    gates = {each: _gate(each, table, neurons) for each in table.items}
    _check_wiring(gates)

    circuit = Circuit(
        name=name,
        description=top.get("description", str, ""),
        read=top.one_of("read", ("minimum", "maximum"), "minimum"),
        _states_read="read" in items,
        text=text,
        parameters=_units(gates, defaults),
        defaults={each: default.value for each, default in defaults.items()},
        gates=gates,
    )
    check_ranges(circuit, circuit.defaults)
    return circuit


def _check_size(gates: Table) -> None:
    n_gates = len(gates.items)
    n_pathways = 0
    for gate in gates.items.values():
        if isinstance(gate, dict):  # any other is refused when it is read
            n_pathways += sum(len(value) for value in gate.values() if isinstance(value, list))
    if n_gates > MAX_GATES or n_pathways > MAX_PATHWAYS:
        needed = _BYTES_A_PATHWAY * (n_gates + n_pathways)
        raise CircuitError(
            f"gates: {n_gates:,} gates with {n_pathways:,} pathways would need about "
            f"{needed / 1e9:.2g} GB of memory in `mistuned`. The limits are {MAX_GATES} and "
            f"{MAX_PATHWAYS:,}. Sweep a parameter in place of copying gates."
        )


def _defaults(table: Table, likely: str) -> dict[str, Quantity]:
    defaults = {}
    for name in table.items:
        if not re.fullmatch(NAME, name) or name in RESERVED:
            raise table.error(
                name, f"use a name of letters, digits and _ other than {', '.join(RESERVED)}."
            )
        text = table.text_or_number(name)
        with table.blaming(name):
            defaults[name] = parse_quantity(text, likely)
    return defaults


def _gate(name: str, gates: Table, neurons: Mapping[str, Neuron]) -> Gate:
    table = gates.table(name, ("input", "veto", "require", "at_least", "neuron"))
    sources = [NERVE, *gates.items]
    neuron = neurons[table.one_of("neuron", neurons)] if "neuron" in table.items else None
    pathways = []
    for role in ("veto", "require"):
        for index, items in enumerate(table.get(role, list, [])):
            if neuron and not neuron.effects[role]:
                raise table.error(role, f"it has no effect. Add on_{role} to the neuron.")
            key = f"{name}.{role}[{index}]"
            own = Table(items, f"gates.{key}", ("from", *PATHWAY_UNITS), table.names)
            pathways.append(_pathway(own, key, role, sources, neuron))

    n_required = sum(pathway.role == "require" for pathway in pathways)
    at_least = table.get("at_least", int, n_required)
    if neuron and "at_least" in table.items:
        raise table.error("at_least", "a neuron's threshold decides that. Remove the key.")
    if not 0 <= at_least <= n_required:
        raise table.error(
            "at_least", f"{at_least} of {n_required} required pathways. Use 0 to {n_required}."
        )
    source = table.one_of("input", sources)
    return Gate(input=source, pathways=tuple(pathways), at_least=at_least, neuron=neuron)


def _pathway(
    table: Table, key: str, role: str, sources: list[str], neuron: Neuron | None
) -> Pathway:
    for name in ("window", "spikes"):
        if neuron and name in table.items:
            raise table.error(name, "a neuron's equations decide that. Remove the key.")
    if not neuron and "weight" in table.items:
        raise table.error("weight", "only a gate with a neuron has weights. Remove the key.")
    if "spikes" in table.items and table.items.keys() & {"jitter", "failure", "channel"}:
        raise table.error(
            "spikes", "it goes with no jitter, failure or channel. Count in a gate of its own."
        )
    optional = {
        name: table.linear(name, PATHWAY_UNITS[name]) if name in table.items else usual
        for name, usual in USUAL.items()
    }
    return Pathway(
        key=key,
        role=role,
        source=table.one_of("from", sources),
        delay=table.linear("delay", "s"),
        window=table.linear("window", "s", "0" if neuron else None),
        **optional,
    )


def _check_wiring(gates: Mapping[str, Gate]) -> None:
    undelayed: dict[str, list[str]] = {}
    for name, gate in gates.items():
        if gate.neuron and gate.input != NERVE and not gates[gate.input].neuron:
            raise CircuitError(
                f"gates.{name}.input: a neuron needs its input fibre by fibre, and {gate.input!r} "
                f"pools the fibres. Use {NERVE!r} or another gate with a neuron."
            )
        in_use = [pathway for pathway in gate.pathways if pathway.window or gate.neuron]
        undelayed[name] = [gate.input, *(each.source for each in in_use if not each.delay)]
    try:
        graphlib.TopologicalSorter(undelayed).prepare()
    except graphlib.CycleError as error:
        loop = error.args[1]
        raise CircuitError(
            f"gates.{loop[0]}: the gate feeds itself without delay ({' -> '.join(loop)}). "
            "Close the loop through a veto or require pathway with a delay."
        ) from None


def _units(gates: Mapping[str, Gate], defaults: Mapping[str, Quantity]) -> dict[str, str]:
    """Return each parameter's unit, and check that all its uses agree with its default."""
    units = {name: default.unit for name, default in defaults.items()}
    open_to_any = {name for name, default in defaults.items() if default == (0, "")}
    for gate in gates.values():
        for place, expression, unit in expressions_of(gate):
            for name in expression.names:
                if name in RESERVED:
                    raise CircuitError(f"{place}: the name {name!r} is taken. Choose another.")
                if name in open_to_any or name not in units:
                    units[name] = unit
                    open_to_any.discard(name)
                if units[name] != unit:
                    wanted = 'a time with its unit, as in "50 us"' if unit else "a pure number"
                    raise CircuitError(f"parameters.{name}: {place} needs {wanted}. Make it one.")
    for name in STANDARD_PARAMETERS:
        if units.get(name, "s") != "s" and name not in open_to_any:
            raise CircuitError(f"parameters.{name}: this name is kept for a time. Give it a unit.")
    return units
