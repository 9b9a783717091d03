"""Reading a circuit file's gates and their pathways."""

from __future__ import annotations

import graphlib
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from spiketime._base.checks import spelt
from spiketime.errors import CircuitError
from spiketime.network.circuit import (
    NERVE,
    PATHWAY_UNITS,
    Axis,
    Expression,
    Gate,
    Neuron,
    Pathway,
    direct_input,
)
from spiketime.network.expression import Linear
from spiketime.network.formula import Formula, parse_formula
from spiketime.network.table import Table

EARS = ("left", "right", "both")
FIBRE_TYPES = ("low", "medium", "high")
_GATE_KEYS = ("input", "veto", "require", "at_least", "neuron")
_NEW_GATE_KEYS = ("cells", "axes", "per_channel", "probe", "set")
_CHOOSING_KEYS = ("count", "spread_oct", "across", "same_cell", "ear", "fibre_type")
_NEW_PATHWAY_KEYS = (*_CHOOSING_KEYS, "depression", "while")
_NEEDS_2 = "that needs format 2. Add format = 2 at the top of the file."


def versioned(
    items: Any,
    place: str,
    keys: Iterable[str],
    new_keys: Collection[str],
    version: int,
    names: Collection[str] = (),
) -> Table:
    """Return a table that may have these keys, and in format 2 the new ones."""
    table = Table(items, place, (*keys, *new_keys), names)
    if version == 1 and (new := [key for key in table.items if key in new_keys]):
        raise table.error(new[0], _NEEDS_2)
    return table


class _Shape(NamedTuple):
    """Along what a gate's cells lie."""

    per_channel: bool
    axes: tuple[str, ...]


@dataclass(frozen=True)
class GateReader:
    """Reads `[gates]`, once all else in the file has been read."""

    table: Table
    version: int
    neurons: Mapping[str, Neuron]
    axes: Mapping[str, Axis]
    units: Mapping[str, str]  # of the parameters
    shipped_cells: Callable[[], Mapping[str, Neuron]]

    def gates(self) -> dict[str, Gate]:
        """Return the gates, unless they are wired in a way that cannot run."""
        gates = {name: self._gate(name, table) for name, table in self._tables.items()}
        _check_loops(gates)
        _check_ears(gates)
        for name, gate in gates.items():
            is_pooled = gate.input != NERVE and not gates[gate.input].neuron
            if self.version == 1 and gate.neuron and is_pooled:
                raise CircuitError(
                    f"gates.{name}.input: a neuron needs its input fibre by fibre, and "
                    f"{gate.input!r} pools the fibres. Use {NERVE!r} or another gate with a "
                    "neuron, or add format = 2."
                )
        return gates

    @cached_property
    def _tables(self) -> dict[str, Table]:
        keys = _GATE_KEYS, _NEW_GATE_KEYS, self.version, self.table.names
        return {
            name: versioned(self.table.get(name, dict), f"gates.{name}", *keys)
            for name in self.table.items
        }

    @cached_property
    def _shapes(self) -> dict[str, _Shape]:
        return {NERVE: _Shape(True, ())} | {
            name: _Shape(table.get("per_channel", bool, True), table.names_in("axes", self.axes))
            for name, table in self._tables.items()
        }

    def _gate(self, name: str, table: Table) -> Gate:
        neuron = self._neuron(table) if "neuron" in table.items else None
        inputs = self._inputs(name, table, neuron)
        pathways = [
            self._pathway(items, name, f"{name}.{role}[{index}]", role, neuron)
            for role in ("veto", "require")
            for index, items in enumerate(table.get(role, list, []))
        ]
        for role in {each.role for each in (*inputs, *pathways)}:
            if neuron and not neuron.effects[role] and (role != "input" or self.version > 1):
                raise table.error(role, f"it has no effect. Add on_{role} to the neuron.")

        n_required = sum(pathway.role == "require" for pathway in pathways)
        at_least = table.get("at_least", int, n_required)
        if neuron and "at_least" in table.items:
            raise table.error("at_least", "a neuron's threshold decides that. Remove the key.")
        if not 0 <= at_least <= n_required:
            raise table.error(
                "at_least", f"{at_least} of {n_required} required pathways. Use 0 to {n_required}."
            )
        for key in table.items.keys() & {"probe", "set"} if not neuron else ():
            raise table.error(
                key, "an ideal gate has no variables. Give it a neuron, or drop this."
            )

        cells = table.linear("cells", "") if "cells" in table.items else None
        settings = self._settings(name, table, neuron) if neuron else {}
        return Gate(
            inputs=tuple(_as_pulse(each, neuron, settings) for each in inputs),
            pathways=tuple(_as_pulse(each, neuron, settings) for each in pathways),
            at_least=at_least,
            neuron=neuron,
            mirrors=bool(neuron) and cells is None and self._is_one_to_one(name, inputs),
            cells=cells,
            axes=self._shapes[name].axes,
            per_channel=self._shapes[name].per_channel,
            probes=table.names_in("probe", neuron.variables) if neuron else (),
            settings=settings,
        )

    def _neuron(self, table: Table) -> Neuron:
        given = spelt(table.get("neuron", str), self.neurons)
        known = self.neurons if given in self.neurons else {**self.shipped_cells(), **self.neurons}
        neuron = known[table.one_of("neuron", known)]
        if neuron.constants and self.version == 1:
            raise table.error("neuron", f"{neuron.name!r} is a shipped cell, and {_NEEDS_2}")
        return neuron

    def _settings(self, name: str, table: Table, neuron: Neuron) -> dict[str, Formula]:
        """Read `set`, and refuse a neuron that names a place which the gate's cells lack."""
        places = self._places(name)
        for each in set(neuron.parameters) - {*self.units, *neuron.constants, *places}:
            raise table.error("neuron", f"it depends on {each}, which this gate lacks. Add that.")
        units = {**self.units, **{x: value.unit for x, value in neuron.constants.items()}}
        times = (neuron.refractory, *neuron.lasts.values())
        named = {*neuron.parameters, *(x for each in times for x in each.names)} & units.keys()
        own = table.table("set", sorted(named))
        settings = {}
        for key in own.items:
            text = own.text_or_number(key)
            with own.blaming(key):
                settings[key] = parse_formula(text, units[key], places | dict(self.units))
        return settings

    def _inputs(self, name: str, table: Table, neuron: Neuron | None) -> tuple[Pathway, ...]:
        if neuron and "cells" in table.items and "input" not in table.items:
            return ()
        given = table.items.get("input")
        if not isinstance(given, dict | list):
            return (direct_input(f"{name}.input", table.one_of("input", self._shapes)),)
        if self.version == 1 or not given:
            raise table.error("input", _NEEDS_2 if given else "it is empty. Name a source.")
        listed = {f"{name}.input[{k}]": x for k, x in enumerate(given)}
        return tuple(
            self._pathway({"from": x} if isinstance(x, str) else x, name, key, "input", neuron)
            for key, x in ({f"{name}.input": given} if isinstance(given, dict) else listed).items()
        )

    def _is_one_to_one(self, name: str, inputs: tuple[Pathway, ...]) -> bool:
        if len(inputs) != 1 or inputs[0].count or inputs[0].channel or inputs[0].across:
            return False
        return self._shapes[name].per_channel == self._shapes[inputs[0].source].per_channel

    def _pathway(
        self, items: Any, gate: str, key: str, role: str, neuron: Neuron | None
    ) -> Pathway:
        keys = ("from", *PATHWAY_UNITS), _NEW_PATHWAY_KEYS, self.version, self.table.names
        table = versioned(items, f"gates.{key}", *keys)
        self._check_keys(table, role, neuron)
        source = table.one_of("from", self._shapes)
        opener = self._opener(table, key) if "while" in table.items else None
        beyond = self._places(source)
        if opener:  # the pathway has a line for each place on its opener's axes
            beyond |= {x: self.axes[x].unit for x in self._shapes[opener.source].axes}
        places = beyond | {f"{x}_pre": unit for x, unit in beyond.items()} | self._places(gate)

        needed = ["delay"] * (self.version == 1) + ["window"] * (not neuron and role != "input")
        settings = {
            name: self._expression(table, name, unit, places)
            for name, unit in (PATHWAY_UNITS | {"count": "", "spread_oct": ""}).items()
            if name in table.items or name in needed
        }
        for name in settings.keys() & {
            "jitter",
            "failure",
            "channel",
            "spikes",
            "count",
            "spread_oct",
        }:
            if set(settings[name].names) & places.keys() - self.units.keys():
                raise table.error(name, "it cannot differ from cell to cell. Use parameters alone.")
        if "depression" in table.items:
            depression = table.table("depression", ("use", "recovery"))
            settings["use"] = self._expression(depression, "use", "", places)
            settings["recovery"] = self._expression(depression, "recovery", "s", places)
        return Pathway(
            key=key,
            role=role,
            source=source,
            opener=opener,
            **settings,  # type: ignore[arg-type]
            **self._choice(table, gate, source, beyond),
        )

    def _check_keys(self, table: Table, role: str, neuron: Neuron | None) -> None:
        given = table.items.keys()
        for name in sorted(given & {"window", "spikes"}):
            if neuron:
                raise table.error(name, "a neuron's equations decide that. Remove the key.")
            if role == "input":
                raise table.error(name, "an input has none. Put it on a required pathway.")
        for name in given & {"depression", "weight" if self.version == 1 else ""}:
            if not neuron:
                raise table.error(name, "only a gate with a neuron has weights. Remove the key.")
        if "spikes" in given and given & {"jitter", "failure", "channel"}:
            raise table.error(
                "spikes", "it goes with no jitter, failure or channel. Count in a gate of its own."
            )
        if "spread_oct" in given and "count" not in given:
            raise table.error("spread_oct", "it spreads the sources that are drawn. Add a count.")
        for one, other in (("depression", "jitter"), ("count", "same_cell")):
            if one in given and other in given:
                raise table.error(one, f"it does not go with {other}. Remove one of the two.")

    def _choice(self, table: Table, gate: str, source: str, beyond: Collection[str]) -> Any:
        """Read the keys that say which of the source's cells feed a cell."""
        for name in table.items.keys() & {"ear", "fibre_type"} if source != NERVE else ():
            raise table.error(name, f"only the nerve has that, and not {source!r}. Move it there.")
        across = table.names_in("across", [x for x in beyond if x not in ("cell", "cf_hz")])
        has_own_channel = self._shapes[gate].per_channel and self._shapes[source].per_channel
        for name in table.items.keys() & {"spread_oct", "channel"}:
            if not has_own_channel or "channel" in across:
                raise table.error(name, "the pathway does not stay near one channel. Remove it.")
        return {
            "across": across,
            "same_cell": table.get("same_cell", bool, False),
            "ear": table.one_of("ear", EARS) if "ear" in table.items else None,
            "fibre_types": table.names_in("fibre_type", FIBRE_TYPES),
        }

    def _opener(self, pathway: Table, key: str) -> Pathway:
        table = pathway.table("while", ("from", "window"))
        source = table.one_of("from", self._tables)
        window = table.linear("window", "s")
        return Pathway(key=f"{key}.while", role="require", source=source, window=window)

    def _places(self, gate: str) -> dict[str, str]:
        """Return the names that tell a gate's cells apart, and their units."""
        shape = self._shapes[gate]
        by_channel = {"channel": "", "cf_hz": "Hz"} if shape.per_channel else {}
        return {"cell": "", **by_channel} | {name: self.axes[name].unit for name in shape.axes}

    def _expression(
        self, table: Table, key: str, unit: str, places: Mapping[str, str]
    ) -> Expression:
        """Return a sum of parameters as a `Linear`, and in format 2 anything else as a formula."""
        if self.version == 1:
            return table.linear(key, unit)
        text = table.text_or_number(key)
        of_places = {"cf_hz", "cell", "channel", *self.axes} - self.units.keys()
        try:
            linear = table.linear(key, unit)
            is_placed = any(name.removesuffix("_pre") in of_places for name in linear.names)
            if not is_placed and not (key == "weight" and linear.text.startswith("-")):
                return linear
        except CircuitError:
            pass
        with table.blaming(key):
            return parse_formula(text, unit, {**places, **self.units})


def _as_pulse(pathway: Pathway, neuron: Neuron | None, settings: Mapping[str, Formula]) -> Pathway:
    """Give a pathway the time for which its neuron says that a spike lasts, as its window."""
    if not neuron or pathway.role not in neuron.lasts:
        return pathway
    if pathway.jitter or pathway.failure or pathway.use:
        raise CircuitError(
            f"gates.{pathway.key}: {neuron.name} takes each spike back later, which goes with no "
            "jitter, failure or depression. Put those on a gate before it."
        )
    lasts = neuron.lasts[pathway.role]
    own = [x for x in lasts.names if x in settings or x in neuron.constants]
    if not own:
        return replace(pathway, window=lasts)
    if lasts.text != own[0]:
        raise CircuitError(f"neurons.{neuron.name}.lasts: {own[0]} is set, so give it alone.")
    if own[0] in settings:
        return replace(pathway, window=settings[own[0]])
    usual = neuron.constants[own[0]]
    return replace(pathway, window=Linear(str(usual), usual.value))


def _check_loops(gates: Mapping[str, Gate]) -> None:
    undelayed = {}
    for name, gate in gates.items():
        in_use = [*gate.inputs, *(x for x in gate.pathways if x.window or gate.neuron)]
        at_once = [each for each in in_use if not each.delay]
        undelayed[name] = [x.source for each in at_once for x in (each, each.opener) if x]
    if loop := _loop_in(undelayed):
        raise CircuitError(
            f"gates.{loop[0]}: the gate feeds itself without delay ({' -> '.join(loop)}). "
            "Close the loop through a veto or require pathway with a delay."
        )
    passing_on = {
        name: [each.source for each in gate.inputs]
        for name, gate in gates.items()
        if gate.mirrors or not gate.neuron
    }
    if loop := _loop_in(passing_on):
        raise CircuitError(
            f"gates.{loop[0]}.input: the inputs make a loop ({' -> '.join(loop)}). Give one of "
            "these gates a neuron and a number of cells."
        )


def _loop_in(sources: Mapping[str, list[str]]) -> list[str]:
    try:
        graphlib.TopologicalSorter(sources).prepare()
    except graphlib.CycleError as error:
        return list(error.args[1])
    return []


def _check_ears(gates: Mapping[str, Gate]) -> None:
    from_nerve = [x for gate in gates.values() for x in gate.afferents if x.source == NERVE]
    if any(each.ear for each in from_nerve):
        for each in from_nerve:
            if not each.ear:
                raise CircuitError(
                    f"gates.{each.key}: other pathways name their ear, and this one does not. Add "
                    'ear = "left", "right" or "both".'
                )
