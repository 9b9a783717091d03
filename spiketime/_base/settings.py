"""Settings as the flat attributes that a result file can hold."""

import dataclasses
import functools
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from spiketime._base.quantities import in_si


def flattened(settings: Any) -> dict[str, Any]:
    """Return nested dataclasses and dicts as text, numbers and arrays under dotted names."""
    return dict(_items("", settings))


def _items(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if hasattr(value, "_as_setting"):
        value = value._as_setting()
    elif dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _items(f"{name}.{key}".lstrip("."), item)
    elif isinstance(value, str | os.PathLike):
        yield name, str(value)
    elif isinstance(value, int | np.integer | np.bool_) and not isinstance(value, np.timedelta64):
        yield name, int(value) if abs(int(value)) < 2**63 else str(value)  # netCDF has 64 bits
    elif value is not None:
        array = np.squeeze(np.asarray(in_si(name, value)[0], dtype=np.float64))
        yield name, array if array.ndim else float(array)


def dotted(
    tables: Mapping[str, Any], leaf: Callable[[Mapping[str, Any]], bool] = lambda table: False
) -> dict[str, Any]:
    """Turn dicts within dicts into one with dotted names; a `leaf` stays whole."""
    flat: dict[str, Any] = {}
    for name, value in tables.items():
        if isinstance(value, Mapping) and not leaf(value):
            flat |= {f"{name}.{key}": item for key, item in dotted(value, leaf).items()}
        else:
            flat[name] = value
    return flat


def nested(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Undo `dotted`."""
    tables: dict[str, Any] = {}
    for name, value in flat.items():
        *path, last = name.split(".")
        functools.reduce(lambda table, key: table.setdefault(key, {}), path, tables)[last] = value
    return tables
