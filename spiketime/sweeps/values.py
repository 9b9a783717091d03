"""The values in a sweep, each brought to one spelling."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from spiketime._base.checks import number
from spiketime._base.quantities import in_si, in_unit
from spiketime._base.settings import label
from spiketime._base.units import NUMBER, implied_unit, parse_in, with_points
from spiketime.ear.nerve import Nerve
from spiketime.ear.presets import NERVES
from spiketime.errors import InputError
from spiketime.models.named import MODELS
from spiketime.network.circuit_file import list_circuits
from spiketime.network.conditions import si_value
from spiketime.readout.model import PitchModel
from spiketime.sweeps import axes
from spiketime.sweeps.measures import Part


def json_like(value: Any, parts: dict[str, Part], name: str = "") -> Any:
    """Return a dict as a file would give it, in which a quantity is text such as "0.002 s".

    A nerve or a model is replaced by a name, under which it is added to `parts`.
    """
    if isinstance(value, Nerve | PitchModel):
        return _named(value, parts)
    if isinstance(value, Mapping):
        return {str(key): json_like(item, parts, str(key)) for key, item in value.items()}
    if isinstance(value, range) and len(value) <= axes.MAX_POINTS:
        return list(value)
    if isinstance(value, list | tuple):
        return [json_like(item, parts, name) for item in value]
    if isinstance(value, Path):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value

    if (unit := implied_unit(name)) in ("%", "dB", "rad"):
        bare = in_unit(name, value, unit)
        unit = ""
    else:
        bare, unit = in_si(name, value)
    if not isinstance(bare, np.ndarray | np.generic | int | float):
        raise InputError(f"A sweep cannot hold {value!r}. Give numbers, text and lists of them.")
    texts = np.vectorize(lambda x: f"{float(x)!r} {unit}", otypes=[object])
    return (texts(bare) if unit else np.asarray(bare)).tolist()


def _named(part: Nerve | PitchModel, parts: dict[str, Part]) -> str:
    stem = part.name if isinstance(part, PitchModel) else label(part)
    if stem.lower() in (*MODELS, *NERVES, *list_circuits()):
        stem += " (yours)"
    names = itertools.chain([stem], (f"{stem} ({count})" for count in itertools.count(2)))
    return next(name for name in names if parts.setdefault(name, part) is part)


def lowered(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Fold letter case, but for a circuit's parameters, where it can matter."""
    folded = {}
    for name, value in settings.items():
        section, _, rest = name.partition(".")
        own = section.lower() == "circuit" and rest.lower() != "name"
        folded[f"circuit.{rest}" if own else name.lower()] = value
    if len(folded) < len(settings):
        raise InputError("Two keys differ only in letter case. Keep one.")
    return folded


def plain(name: str, value: Any, units: Mapping[str, str]) -> Any:
    """Return one spelling of a value: 200, 200.0 and "0.2 kHz" must give one seed."""
    if name in units:
        value = float(si_value(name, str(value), units[name]))  # a bare number is no time
    elif isinstance(value, list):
        return [plain(name, item, units) for item in value]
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
