"""Reading a sweep file, and listing its points."""

import hashlib
import itertools
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from spiketime._base.checks import choice, number, suggestion, whole
from spiketime._base.files import PathLike, parse_toml, read_text
from spiketime._base.quantities import in_si, in_unit
from spiketime._base.settings import dotted
from spiketime._base.units import NUMBER, implied_unit, parse_in, with_points
from spiketime.errors import InputError
from spiketime.models.pitch import MODELS
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import list_circuits, load_circuit
from spiketime.network.conditions import si_value
from spiketime.sound.files import read_sound
from spiketime.sound.sound import Sound
from spiketime.sweeps import axes
from spiketime.sweeps.measures import MEASURES, SECTIONS, Point

FORMAT = 1
_TOP = ("format", "description", "measure", "seed", "repeats", "grid", *SECTIONS)
_VARIANTS = ("stimulus.kind", "model.name", "circuit.name")  # these decide which settings exist


class Sweep:
    """A checked sweep: `fixed` settings and `axes`, both by dotted name and in SI units.

    `files` holds the circuits and sounds that it names, so that a worker needs no disk.
    """

    def __init__(
        self, items: Mapping[str, Any], folder: Path, files: Mapping[str, Any] | None = None
    ) -> None:
        self.items: dict[str, Any] = _json_like(items)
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
        self.fixed = {**MEASURES[self.measure].defaults, **_lowered(given)}
        self.axes = {name: axes.values_of(name, x) for name, x in _lowered(swept).items()}
        if twice := _lowered(given).keys() & self.axes.keys():
            raise InputError(f"{twice.pop()} is both set and in the grid. Keep one.")
        self.files: dict[str, Circuit | Sound] = dict(files or {})
        self._settle()
        self._names = self._names_by_variant()
        self._digests = {name: _digest(each) for name, each in self.files.items()}

    @property
    def shape(self) -> tuple[int, ...]:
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
            variant |= {x: variant[x].lower() for x in _VARIANTS[:2] if x in variant}
            names = set(MEASURES[self.measure].names(variant))
            if "circuit.name" in names:
                if "circuit.name" not in variant:
                    variant["circuit.name"] = MODELS[variant["model.name"]]().circuit.name  # type: ignore[attr-defined]
                names |= {f"circuit.{x}" for x in self._circuit(variant["circuit.name"]).parameters}
            if "stimulus.path" in names:
                for path in self._options("stimulus.path"):
                    if path is None:
                        raise InputError('The kind "file" needs stimulus.path. Add it.')
                    if path not in self.files:
                        self.files[path] = read_sound(self.folder / path)
            if "stimulus.mistuning_pct" in names and self.measure != "mistuned":
                names |= {x for x in (*self.fixed, *self.axes) if "mistuning_pct." in x}
            found[key] = variant, names
        return found

    def _circuit(self, name: str) -> Circuit:
        if name not in self.files:
            shipped = name in list_circuits() or not (
                Path(name).suffix or (self.folder / name).exists()
            )
            self.files[name] = load_circuit(name if shipped else self.folder / name)
        circuit = self.files[name]
        assert isinstance(circuit, Circuit)
        return circuit

    def _settle(self) -> None:
        """Refuse a setting that no point takes, and put the others in one form."""
        known = {"repeat"}.union(*(names for _, names in self._names_by_variant().values()))
        spelt = {name.lower(): name for name in known}
        self.units = units = {
            f"circuit.{name}": unit
            for each in self.files.values()
            for name, unit in getattr(each, "parameters", {}).items()
        }

        def proper(name: str) -> str:
            if name not in known and name.lower() not in spelt:
                near = [x for x in sorted(known) if x.split(".")[0] == name.split(".")[0]]
                raise InputError(
                    f"No point takes {name}. {suggestion(name, near or sorted(known))}"
                )
            return name if name in known else spelt[name.lower()]

        self.fixed = {proper(k): _plain(proper(k), x, units) for k, x in self.fixed.items()}
        self.axes = {
            proper(k): [_plain(proper(k), x, units) for x in xs] for k, xs in self.axes.items()
        }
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


def _json_like(value: Any, name: str = "") -> Any:
    """Return a dict as a file would give it, in which a quantity is text such as "0.002 s"."""
    if isinstance(value, Mapping):
        return {str(key): _json_like(item, str(key)) for key, item in value.items()}
    if isinstance(value, range) and len(value) <= axes.MAX_POINTS:
        return list(value)
    if isinstance(value, list | tuple):
        return [_json_like(item, name) for item in value]
    if isinstance(value, Path):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value

    if (unit := implied_unit(name)) in ("%", "dB", "rad"):
        bare, unit = in_unit(name, value, unit), ""
    else:
        bare, unit = in_si(name, value)
    if not isinstance(bare, np.ndarray | np.generic | int | float):
        raise InputError(f"A sweep cannot hold {value!r}. Give numbers, text and lists of them.")
    texts = np.vectorize(lambda x: f"{float(x)!r} {unit}", otypes=[object])
    return (texts(bare) if unit else np.asarray(bare)).tolist()


def _lowered(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Fold letter case, but for a circuit's parameters, where it can matter."""
    lowered = {}
    for name, value in settings.items():
        section, _, rest = name.partition(".")
        own = section.lower() == "circuit" and rest.lower() != "name"
        lowered[f"circuit.{rest}" if own else name.lower()] = value
    if len(lowered) < len(settings):
        raise InputError("Two keys differ only in letter case. Keep one.")
    return lowered


def _plain(name: str, value: Any, units: Mapping[str, str]) -> Any:
    """Return one spelling of a value: 200, 200.0 and "0.2 kHz" must give one seed."""
    if name in units:
        value = float(si_value(name, str(value), units[name]))  # a bare number is no time
    elif isinstance(value, list):
        return [_plain(name, item, units) for item in value]
    elif isinstance(value, str) and (unit := implied_unit(name)) in ("s", "Hz"):
        value = float(si_value(name, value, unit))
    elif isinstance(value, str) and unit in ("%", "dB"):
        value = parse_in(value, unit)
    elif isinstance(value, str):
        if name in ("circuit.name", "stimulus.path"):
            return value
        if not re.fullmatch(rf"[-+]?{NUMBER}", text := with_points(value).lower()):
            return {"true": True, "false": False}.get(text, text)
        value = float(text)
    elif isinstance(value, dict):
        raise InputError(f"{name} holds a table. Give numbers, text or lists.")
    if isinstance(value, float):
        value = float(f"{number(name, value):.12g}")
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    return value


def _digest(each: Circuit | Sound) -> str:
    if isinstance(each, Sound):
        return hashlib.sha256(each.pascals.tobytes() + str(each.rate_hz).encode()).hexdigest()
    # Comments, layout and the file's name change nothing.
    return json.dumps(parse_toml(each.text) | {"description": ""}, sort_keys=True)
