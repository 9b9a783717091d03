"""Settings as the flat attributes that a result file can hold, and objects made again from them."""

from __future__ import annotations

import dataclasses
import functools
import os
import typing
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

from spiketime._base.quantities import in_si

Settings = dict[str, Any]  # by names that only a file knows
T = TypeVar("T")

# The two attributes of a result that a user's own object went into.
RERUNNABLE = "rerunnable"
OWN_PART = "own_part"
CLASS = "class"  # names the class of a part that is not the usual one for its place
_LONGEST_LABEL = 200
_RESTORERS: dict[type, Callable[[Settings], object]] = {}


@functools.singledispatch
def as_setting(value: object) -> object:
    """Return what is recorded of an object. A class whose fields would not do registers here."""
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return value


def restores(kind: type[T]) -> Callable[[Callable[[Settings], T]], Callable[[Settings], T]]:
    """Register the function that undoes `as_setting` for a class."""

    def register(function: Callable[[Settings], T]) -> Callable[[Settings], T]:
        _RESTORERS[kind] = function
        return function

    return register


def flattened(settings: object) -> Settings:
    """Return nested dataclasses and dicts as text, numbers and arrays under dotted names.

    A file cannot hold a user's own class, so that leaves its label and a mark.
    """
    return dict(_items("", settings))


def rebuilt(kind: type[T], settings: Settings) -> T:
    """Make an object again from what `flattened` and then `nested` made of it."""
    if kind in _RESTORERS:
        return typing.cast(T, _RESTORERS[kind](settings))
    return from_fields(kind, settings)


def from_fields(kind: type[T], settings: Settings) -> T:
    """Make a dataclass again from those of the settings that are its fields."""
    assert dataclasses.is_dataclass(kind)
    hints = typing.get_type_hints(kind)
    names = [field.name for field in dataclasses.fields(kind) if field.name in settings]
    return typing.cast(T, kind(**{x: _rebuilt_field(hints[x], settings[x]) for x in names}))


def field_names(thing: object) -> list[str]:
    """Return the keywords that a dataclass is made with; none for anything else."""
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    return [field.name for field in fields if field.init]


def is_users(value: object) -> bool:
    """Return whether an object is of a user's class that extends one of ours."""
    own, *bases = (kind.__module__.startswith("spiketime.") for kind in type(value).__mro__)
    return any(bases) and not own


def author_of(value: object, *methods: str) -> type:
    """Return the class that last wrote any of these methods of an object."""
    return next(kind for kind in type(value).__mro__ if vars(kind).keys() & methods)


def label(value: object) -> str:
    """Return what a user's object is called, which is the same in every process."""
    text = repr(value)
    is_telling = " at 0x" not in text and len(text) <= _LONGEST_LABEL
    return text if is_telling else type(value).__name__


def not_rerunnable(own_part: str) -> Settings:
    """Return the mark of a result that needs something which its file cannot hold."""
    return {RERUNNABLE: 0, OWN_PART: own_part}


def _rebuilt_field(hint: object, value: object) -> object:
    if isinstance(value, dict):
        for own in _RESTORERS:
            if own.__name__ == value.get(CLASS):
                return rebuilt(own, value)
        for kind in (hint, *typing.get_args(hint)):
            if isinstance(kind, type) and dataclasses.is_dataclass(kind):
                return rebuilt(kind, value)
    return value


def _items(name: str, value: Any) -> Iterator[tuple[str, object]]:
    if is_users(value):
        yield from not_rerunnable(label(value)).items()
        value = label(value) if name else value
    value = as_setting(value)
    if isinstance(value, Mapping):
        for key, item in value.items():
            is_mark = key in (RERUNNABLE, OWN_PART)  # one part's mark is the whole result's
            yield from _items(key if is_mark else f"{name}.{key}".lstrip("."), item)
    elif isinstance(value, str | os.PathLike):
        yield name, str(value)
    elif isinstance(value, int | np.integer | np.bool_) and not isinstance(value, np.timedelta64):
        yield name, int(value) if abs(int(value)) < 2**63 else str(value)  # netCDF has 64 bits
    elif value is not None:
        array = np.squeeze(np.asarray(in_si(name, value)[0], dtype=np.float64))
        yield name, array if array.ndim else float(array)


def dotted(
    tables: Mapping[str, Any], leaf: Callable[[Mapping[str, Any]], bool] = lambda table: False
) -> Settings:
    """Turn dicts within dicts into one with dotted names; a `leaf` stays whole."""
    flat: Settings = {}
    for name, value in tables.items():
        if isinstance(value, Mapping) and not leaf(value):
            flat |= {f"{name}.{key}": item for key, item in dotted(value, leaf).items()}
        else:
            flat[name] = value
    return flat


def nested(flat: Mapping[str, Any]) -> Settings:
    """Undo `dotted`."""
    tables: Settings = {}
    for name, value in flat.items():
        *path, last = name.split(".")
        table = tables
        for key in path:
            table = table.setdefault(key, {})
        table[last] = value
    return tables
