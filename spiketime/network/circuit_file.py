"""Finding, reading and checking circuit files."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path

from spiketime._base.checks import suggestion
from spiketime._base.files import PathLike, parse_toml, read_text
from spiketime._base.settings import Settings, as_setting, restores
from spiketime._base.units import NUMBER, Quantity, parse_quantity, plain
from spiketime.errors import CircuitError, InputError
from spiketime.network import neuron_file
from spiketime.network.axes import axes_in
from spiketime.network.circuit import (
    NERVE,
    OUT,
    STANDARD_PARAMETERS,
    TEMPERATURE,
    Circuit,
    Gate,
    Neuron,
    check_ranges,
    expressions_of,
)
from spiketime.network.expression import NAME
from spiketime.network.formula import Formula
from spiketime.network.gate_file import GateReader, versioned
from spiketime.network.lines import naming_the_line
from spiketime.network.neuron_file import read_neuron
from spiketime.network.table import Table

FORMAT = 2
_TOP_KEYS = ("format", "description", "read", "parameters", "gates", "neurons")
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
    text = read_text(path)
    with naming_the_line(text):
        return _parse(text, path.stem, str(path))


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
    version = Table(items, "").respell(["format"]).get("format", int, 1)
    if not 1 <= version <= FORMAT:
        raise CircuitError(f"format: {version} is not 1 or {FORMAT}. Upgrade spiketime to read it.")
    top = versioned(items, "", _TOP_KEYS, ("axes", TEMPERATURE, "tone"), version)
    # Without a neuron, every unit must be a time, so "MS" cannot be megasiemens.
    likely = "" if "neurons" in top.items or version > 1 else "s"
    defaults = _defaults(top.table("parameters").respell(STANDARD_PARAMETERS), likely)
    defaults |= _temperature(top, defaults)
    top.names = {*STANDARD_PARAMETERS, *defaults}
    axes = axes_in(top.table("axes"), taken=[*top.names, *RESERVED])

    table = top.table("neurons")
    in_reach = [*defaults, *axes, *["cf_hz"] * (version > 1)]
    neurons = {
        each: read_neuron(each, table.table(each, neuron_file.KEYS), in_reach, version)
        for each in table.items
    }

    table = top.table("gates").respell([OUT, NERVE])
    _check_size(table)
    if OUT not in table.items:
        raise top.error("gates", f"none is named {OUT!r}. Name the one to count [gates.{OUT}].")
    if NERVE in table.items:
        raise table.error(NERVE, "that is the name of the input. Rename the gate.")
    units = dict.fromkeys(STANDARD_PARAMETERS, "s") | {x: y.unit for x, y in defaults.items()}
    gates = GateReader(table, version, neurons, axes, units, _shipped_cells).gates()

    circuit = Circuit(
        name=name,
        description=top.get("description", str, ""),
        read=top.one_of("read", ("minimum", "maximum"), "minimum"),
        _states_read="read" in items,
        text=text,
        parameters=_units(gates, defaults),
        defaults={each: default.value for each, default in defaults.items()},
        gates=gates,
        tone_hz=_tone_hz(top) if "tone" in top.items else None,
        axes=axes,
        version=version,
    )
    check_ranges(circuit, circuit.defaults)
    return circuit


@cache
def _shipped_cells() -> dict[str, Neuron]:
    """Read each file in circuits/cells: a neuron's keys, and its own [parameters].

    One that is `like` another has that one's keys, and gives only the parameters that differ.
    """
    entries = sorted(files("spiketime.circuits").joinpath("cells").iterdir(), key=str)
    contents = {x.name.removesuffix(".toml"): parse_toml(x.read_text("utf-8")) for x in entries}
    cells = {}
    for name, own in contents.items():
        like = contents[own.get("like", name)]
        items = like | {"parameters": like["parameters"] | own["parameters"]}
        table = Table(items, name, [*neuron_file.KEYS, "description", "parameters"])
        constants = _defaults(table.table("parameters"), "")
        cells[name] = replace(read_neuron(name, table, constants, FORMAT), constants=constants)
    return cells


def _temperature(top: Table, defaults: Mapping[str, Quantity]) -> dict[str, Quantity]:
    """Return the temperature as a parameter, which is a pure number of degrees Celsius."""
    if TEMPERATURE not in top.items:
        return {}
    if TEMPERATURE in defaults:
        raise top.error(TEMPERATURE, "it is under [parameters] too. Keep one.")
    text = re.sub(r"\s*(°|deg)?\s*C$", "", plain(top.text_or_number(TEMPERATURE)))
    if not re.fullmatch(NUMBER, text) or float(text) > 50:
        raise top.error(
            TEMPERATURE, f"cannot use {text!r}. Give 0 to 50 degrees Celsius, as in 37."
        )
    return {TEMPERATURE: Quantity(float(text), "")}


def _tone_hz(top: Table) -> float:
    text = top.text_or_number("tone")
    try:
        hz, unit = parse_quantity(text, "Hz")
    except InputError:
        hz, unit = 0, ""
    if unit != "Hz" or hz <= 0:
        raise top.error("tone", f'{text!r} is no frequency. Give one, as in "4 kHz".')
    return hz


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


def _units(gates: Mapping[str, Gate], defaults: Mapping[str, Quantity]) -> dict[str, str]:
    """Return each parameter's unit, and check that all its uses agree with its default."""
    units = {name: default.unit for name, default in defaults.items()}
    open_to_any = {name for name, default in defaults.items() if default == (0, "")}
    for gate_name, gate in gates.items():
        for place, expression, unit in expressions_of(gate_name, gate):
            if isinstance(expression, Formula):  # whose units were checked as it was read
                units |= {name: "s" for name in expression.names if name in STANDARD_PARAMETERS}
                continue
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
