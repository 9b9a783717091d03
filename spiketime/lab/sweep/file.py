"""Reading a sweep file, and listing its points."""

import hashlib
import itertools
import json
import math
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from spiketime._checks import choice, number, suggestion, whole
from spiketime._files import PathLike, read_text
from spiketime._settings import dotted
from spiketime._units import parse_quantity
from spiketime.errors import InputError
from spiketime.lab.sweep.measures import MEASURES, SECTIONS, Point
from spiketime.models.pitch import MODELS
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import list_circuits, load_circuit
from spiketime.network.conditions import si_value
from spiketime.sound.files import read_sound
from spiketime.sound.sound import Sound

FORMAT = 1
MAX_POINTS, MAX_AXES = 5_000_000, 16
_BYTES_A_POINT = 200
_TOP = ("format", "description", "measure", "seed", "repeats", "grid", *SECTIONS)
_VARIANTS = ("stimulus.kind", "model.name", "circuit.name")  # these decide which settings exist
_UNITS = {"s": "s", "hz": "Hz"}


class Sweep:
    """A checked sweep: `fixed` settings and `axes`, both by dotted name and in SI units.

    `files` holds the circuits and sounds that it names, so that a worker needs no disk.
    """

    def __init__(
        self, items: Mapping[str, Any], folder: Path, files: Mapping[str, Any] | None = None
    ) -> None:
        self.items, self.folder = _json_like(items), folder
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
        swept = dotted(top.get("grid", {}), leaf=_is_range)
        if (repeats := top.get("repeats", 1)) != 1:
            swept["repeat"] = {"from": 0, "to": whole("repeats", repeats) - 1, "step": 1}
        _check_size(swept)
        self.fixed = {**MEASURES[self.measure].defaults, **_lowered(given)}
        self.axes = {name: _values(name, x) for name, x in _lowered(swept).items()}
        if twice := _lowered(given).keys() & self.axes.keys():
            raise InputError(f"{twice.pop()} is both set and in the grid. Keep one.")
        self.files: dict[str, Circuit | Sound] = dict(files or {})
        self._names = self._names_by_variant()
        self._settle()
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
        known = {"repeat"}.union(*(names for _, names in self._names.values()))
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
        return Sweep(tomllib.loads(text), Path(sweep).parent)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{sweep}: not valid TOML: {error}. Mind straight quotes, and decimal points."
        ) from None
    except InputError as error:
        raise type(error)(f"{sweep}: {error}") from None


def _json_like(items: Mapping[str, Any]) -> dict[str, Any]:
    def listed(value: Any) -> Any:
        if isinstance(value, range) and len(value) <= MAX_POINTS:
            return list(value)
        if isinstance(value, np.ndarray | np.generic) and not hasattr(value, "dim"):
            return value.tolist()
        if isinstance(value, Path):
            return str(value)
        raise InputError(f"A sweep cannot hold {value!r}. Give numbers, text and lists of them.")

    plain: dict[str, Any] = json.loads(json.dumps(dict(items), default=listed))
    return plain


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


def _is_range(table: Mapping[str, Any]) -> bool:
    return bool({key.lower() for key in table} & {"from", "to"})


def _range(name: str, table: Mapping[str, Any]) -> tuple[float, float, int, bool, str]:
    """Return the ends, the count, whether the steps are ratios, and any unit as it was written."""
    table = {
        choice(f"key of grid.{name}", k.lower(), ("from", "to", "count", "step", "log")): x
        for k, x in table.items()
    }
    if not ({"from", "to"} <= table.keys() and ("count" in table) != ("step" in table)):
        raise InputError(f"grid.{name} needs from, to, and either count or step.")
    ends = [table[key] for key in ("from", "to", "step") if key in table]
    units = {parse_quantity(x).unit if isinstance(x, str) else "" for x in ends if x != 0}
    if len(units) > 1:
        raise InputError(f"grid.{name} mixes units. Give from, to and step the same kind.")
    start, stop, *step = (
        parse_quantity(x).value if isinstance(x, str) else number(name, x) for x in ends
    )
    log = bool(table.get("log"))
    if (log and (step or start * stop <= 0)) or (
        step and not 0 < abs(step[0]) <= (stop - start) * np.sign(step[0])
    ):
        raise InputError(
            f"grid.{name} cannot get from {start:g} to {stop:g} so. Check step and log."
        )
    if step:
        count = math.floor(min((stop - start) / step[0], 1e18) + 1e-9) + 1
        stop = start + (count - 1) * step[0]
    return start, stop, count if step else whole("count", table["count"]), log, "".join(units)


def _check_size(swept: Mapping[str, Any]) -> None:
    for name, values in swept.items():
        if not isinstance(values, list | dict) or not values:
            raise InputError(
                f"grid.{name} is no list. Write [1, 2], or {{from = 1, to = 2, count = 5}}."
            )
    points = math.prod(_range(k, x)[2] if isinstance(x, dict) else len(x) for k, x in swept.items())
    if points > MAX_POINTS or len(swept) > MAX_AXES:
        raise InputError(
            f"The grid has {points:,} points on {len(swept)} axes, which would need about "
            f"{points * _BYTES_A_POINT / 1e9:.3g} GB of memory. The limits are {MAX_POINTS:,} and "
            f"{MAX_AXES}. Split it."
        )


def _values(name: str, values: Any) -> list[Any]:
    if isinstance(values, list):
        return values
    start, stop, count, log, unit = _range(name, values)
    spaced = (np.geomspace if log else np.linspace)(start, stop, count)
    if not log:  # a value that should be 0 misses it by a rounding error
        spaced[abs(spaced) < 1e-12 * abs(stop - start)] = 0
    return [f"{x!r} {unit}" if unit else x for x in spaced.tolist()]


def _plain(name: str, value: Any, units: Mapping[str, str]) -> Any:
    """Return one spelling of a value: 200, 200.0 and "0.2 kHz" must give one seed."""
    if name in units:
        value = float(si_value(name, str(value), units[name]))  # a bare number is no time
    elif isinstance(value, list):
        return [_plain(name, item, units) for item in value]
    elif isinstance(value, str) and (unit := _UNITS.get(name.rpartition("_")[2])):
        value = float(si_value(name, value, unit))
    elif isinstance(value, str):
        return value if name in ("circuit.name", "stimulus.path") else value.lower()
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
    return json.dumps(tomllib.loads(each.text) | {"description": ""}, sort_keys=True)
