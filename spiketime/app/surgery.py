"""Lesions and probes, written into a circuit's text so that what is exported has them too."""

from __future__ import annotations

import json
import string
from collections.abc import Collection, Mapping
from typing import Any

import tomlkit

import spiketime as st

_ROLES = {"veto": "veto", "require": "required path"}


def lesions_of(circuit: st.Circuit) -> dict[str, str]:
    """Return what can be taken away, by its label: a network's groups, and every pathway."""
    fed = [name for name, gate in circuit.gates.items() if gate.inputs and name != "out"]
    found = {name: name for name in fed if circuit.is_network}
    for name, gate in circuit.gates.items():
        for each in gate.pathways:
            label = f"{_ROLES[each.role]} from {each.source} to {name}"
            if sum((x.role, x.source) == (each.role, each.source) for x in gate.pathways) > 1:
                label += f" at {each.delay.text or 0}"
            found[label if label not in found else f"{label} ({len(found) + 1})"] = each.key
    return found


def probes_of(circuit: st.Circuit) -> dict[str, tuple[str, str]]:
    """Return the group and the variable of all that can be probed, by its label."""
    neurons = {name: gate.neuron for name, gate in circuit.gates.items() if gate.neuron}
    return {
        f"{name}: {variable}": (name, variable)
        for name, neuron in neurons.items()
        for variable in neuron.variables
    }


def with_values(circuit_text: str, parameters: Mapping[str, str]) -> str:
    """Return a circuit's text with other defaults, such as "110us", and its comments intact."""
    if not parameters:
        return circuit_text
    document = _parsed(circuit_text)
    for name, value in parameters.items():
        number = value.rstrip(string.ascii_letters)
        unit = value.removeprefix(number)
        table = document if name in document and name == "temperature" else document["parameters"]
        table[name] = f"{number} {unit}" if unit else json.loads(number)
    return tomlkit.dumps(document)


def operated(circuit: st.Circuit, lesions: Collection[str], probes: Collection[str]) -> str:
    """Return a circuit's text in format 2, with these lesions and probes by their labels."""
    document = _parsed(circuit.text)
    document["format"] = 2
    gates = document["gates"]
    places = [place for label, place in lesions_of(circuit).items() if label in lesions]
    for place in places:
        # A weight would turn a plain ideal gate's fibres into one pool, and so change its raster.
        is_plain = not (circuit.is_network or circuit.gates[place.partition(".")[0]].neuron)
        for pathway in _pathways_at(gates, place):
            pathway["window" if is_plain else "weight"] = 0
    probed = [each for label, each in probes_of(circuit).items() if label in probes]
    for name, gate in circuit.gates.items():
        wanted = [variable for group, variable in probed if group == name]
        if wanted or gate.probes:
            gates[name]["probe"] = wanted
    return tomlkit.dumps(document)


def _pathways_at(gates: Any, place: str) -> list[Any]:
    """Return the table of a pathway such as "out.veto[0]", or those of all a group's inputs."""
    name, _, role = place.partition(".")
    role, _, index = role.removesuffix("]").partition("[")
    gate, role = gates[name], role or "input"
    if isinstance(gate[role], str):  # only the source's name
        gate[role] = _inline(gate[role])
    if not isinstance(listed := gate[role], list):
        return [listed]
    for number, each in enumerate(listed):
        if isinstance(each, str):
            listed[number] = _inline(each)
    return [listed[int(index)]] if index else list(listed)


def _inline(source: str) -> Any:
    table = tomlkit.inline_table()
    table["from"] = str(source)
    return table


def _parsed(text: str) -> Any:
    return tomlkit.parse(text.replace("\N{NO-BREAK SPACE}", " ").lstrip("\ufeff"))
