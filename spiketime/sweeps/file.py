"""Reading a sweep file, and listing its points."""

from __future__ import annotations

import hashlib
import itertools
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from spiketime._base.checks import choice, suggestion, whole
from spiketime._base.files import PathLike, parse_toml, read_text
from spiketime._base.settings import dotted
from spiketime.ear.nerve import Nerve
from spiketime.errors import InputError
from spiketime.models.named import PAPER
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import list_circuits, load_circuit
from spiketime.readout.model import PitchModel
from spiketime.sound.files import read_sound
from spiketime.sound.sound import Sound
from spiketime.sweeps import axes
from spiketime.sweeps.measures import MEASURES, SECTIONS, Part, Parts, Point, usual_circuit
from spiketime.sweeps.values import json_like, lowered, plain

FORMAT = 1
_TOP = ("format", "description", "measure", "seed", "repeats", "grid", *SECTIONS)
_VARIANTS = ("stimulus.kind", "model.name", "circuit.name")  # these decide which settings exist


class Sweep:
    """A checked sweep: `fixed` settings and `axes`, both by dotted name and in SI units.

    `parts` holds the circuits, sounds and objects that it names, so that a worker needs no disk.
    """

    def __init__(self, items: Mapping[str, Any], folder: Path, parts: Parts | None = None) -> None:
        self.parts: dict[str, Part] = dict(parts or {})
        self.items: dict[str, Any] = json_like(items, self.parts)
        self.own_parts = [k for k, x in self.parts.items() if isinstance(x, Nerve | PitchModel)]
        self.folder = folder
        top = {choice("key", key.lower(), _TOP): value for key, value in self.items.items()}
        if top.get("format", FORMAT) != FORMAT:
            raise InputError(f"format: {top['format']} is not {FORMAT}. Upgrade spiketime.")
        if "measure" not in top:
            raise InputError(f"measure is missing. {suggestion('', MEASURES)}")
        self.measure = choice("measure", str(top["measure"]).lower(), MEASURES)
        self.description = str(top.get("description", ""))
        self.seed = whole("seed", top.get("seed", 1), at_least=0)
        for name in ("grid", *SECTIONS):
            if not isinstance(top.get(name, {}), dict):
                raise InputError(f"{name} is no table. Write [{name}], and its keys below.")

        given = dotted({name: top[name] for name in SECTIONS if name in top})
        swept = dotted(top.get("grid", {}), leaf=axes.is_range)
        if (repeats := top.get("repeats", 1)) != 1:
            if "repeat" in swept:
                raise InputError("repeats and grid.repeat clash. Keep one.")
            swept["repeat"] = {"from": 0, "to": whole("repeats", repeats) - 1, "step": 1}
        axes.check_size(swept)
        self.fixed = {**MEASURES[self.measure].defaults, **lowered(given)}
        self.axes = {name: axes.values_of(name, x) for name, x in lowered(swept).items()}
        if twice := lowered(given).keys() & self.axes.keys():
            raise InputError(f"{twice.pop()} is both set and in the grid. Keep one.")
        self._settle()
        self._names = self._names_by_variant()
        self._digests = {
            name: _digest(each)
            for name, each in self.parts.items()
            if isinstance(each, Circuit | Sound)
        }

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of values along each axis."""
        return tuple(map(len, self.axes.values()))

    def points(self) -> Iterator[tuple[Point, bytes]]:
        """Yield each point's settings, and a digest of all that its result depends on.

        Neither depends on the rest of the grid, or on a setting that this point has no use for.
        """
        for values in itertools.product(*self.axes.values()):
            settings = self.fixed | dict(zip(self.axes, values, strict=True))
            variant, names = self._names[tuple(map(settings.get, _VARIANTS))]
            point = {name: x for name, x in {**settings, **variant}.items() if name in names}
            contents = {
                x: self._digests[point[x]] for x in ("circuit.name", "stimulus.path") if x in point
            }
            key = [self.measure, self.seed, settings.get("repeat", 0), point | contents]
            yield point, hashlib.sha256(json.dumps(key, sort_keys=True).encode()).digest()[:16]

    def _options(self, name: str) -> list[Any]:
        return self.axes.get(name) or [self.fixed.get(name)]

    def _names_by_variant(self) -> dict[tuple[Any, ...], tuple[Point, set[str]]]:
        for name in (*_VARIANTS, "stimulus.path"):
            if odd := [x for x in self._options(name) if not isinstance(x, str | None)]:
                raise InputError(
                    f"{name}={odd[0]} is no name. Give one, or list them under [grid]."
                )
        found: dict[tuple[Any, ...], tuple[Point, set[str]]] = {}
        for key in itertools.product(*map(self._options, _VARIANTS)):
            variant = {name: x for name, x in zip(_VARIANTS, key, strict=True) if x is not None}
            variant |= {
                x: variant[x].lower()
                for x in _VARIANTS[:2]
                if x in variant and variant[x] not in self.own_parts
            }
            names = set(MEASURES[self.measure].names(variant, self.parts))
            if "circuit.name" in names:
                if "circuit.name" not in variant:
                    variant["circuit.name"] = usual_circuit(variant.get("model.name", PAPER))
                names |= {f"circuit.{x}" for x in self._circuit(variant["circuit.name"]).parameters}
            if "stimulus.path" in names:
                for path in self._options("stimulus.path"):
                    if path is None:
                        raise InputError('The kind "file" needs stimulus.path. Add it.')
                    if path not in self.parts:
                        self.parts[path] = read_sound(self.folder / path)
            if "stimulus.mistuning_pct" in names and self.measure != "mistuned":
                names |= {x for x in (*self.fixed, *self.axes) if "mistuning_pct." in x}
            if "ear.loss_db" in names:  # an audiogram has a name for each frequency
                names |= {x for x in (*self.fixed, *self.axes) if x.startswith("ear.loss_db.")}
            found[key] = variant, names
        return found

    def _circuit(self, name: str) -> Circuit:
        if name not in self.parts:
            is_file = Path(name).suffix or (self.folder / name).exists()
            shipped = name in list_circuits() or not is_file
            self.parts[name] = load_circuit(name if shipped else self.folder / name)
        circuit = self.parts[name]
        assert isinstance(circuit, Circuit)
        return circuit

    def _settle(self) -> None:
        """Refuse a setting that no point takes, and put the others in one form."""
        known = {"repeat"}.union(*(names for _, names in self._names_by_variant().values()))
        spelt = {name.lower(): name for name in known}
        self.units = units = {
            f"circuit.{name}": unit
            for each in self.parts.values()
            if isinstance(each, Circuit)
            for name, unit in each.parameters.items()
        }

        def proper(name: str) -> str:
            if name not in known and name.lower() not in spelt:
                near = [x for x in sorted(known) if x.split(".")[0] == name.split(".")[0]]
                raise InputError(
                    f"No point takes {name}. {suggestion(name, near or sorted(known))}"
                )
            return name if name in known else spelt[name.lower()]

        def settled(name: str, value: Any) -> Any:
            return value if value in self.own_parts else plain(proper(name), value, units)

        self.fixed = {proper(name): settled(name, x) for name, x in self.fixed.items()}
        self.axes = {proper(name): [settled(name, x) for x in xs] for name, xs in self.axes.items()}
        for name, values in self.axes.items():
            if len(set(map(str, values))) < len(values):
                raise InputError(f"grid.{name} repeats a value. List each once, or use repeats.")


def read_sweep(sweep: PathLike | Mapping[str, Any]) -> Sweep:
    """Read a TOML file, or the dict that it would give."""
    if isinstance(sweep, Mapping):
        return Sweep(sweep, Path())
    text = read_text(sweep)
    try:
        return Sweep(parse_toml(text), Path(sweep).parent)
    except InputError as error:
        raise type(error)(f"{sweep}: {error}") from None


def _digest(each: Circuit | Sound) -> str:
    if isinstance(each, Sound):
        return hashlib.sha256(each.pascals.tobytes() + str(each.rate_hz).encode()).hexdigest()
    # Comments, layout and the file's name change nothing.
    return json.dumps(parse_toml(each.text) | {"description": ""}, sort_keys=True)
