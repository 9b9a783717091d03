"""Reading a TOML table so that every complaint names its key."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from spiketime._base.checks import spelt, suggestion
from spiketime.errors import CircuitError, InputError
from spiketime.network.expression import Linear, parse_linear

_KINDS = {str: "text in quotes", int: "a whole number", dict: "a table", list: "a list in [ ]"}
_KINDS[bool] = "true or false"


class Table:
    """A table, where it stands in the file, and the keys that it may have."""

    def __init__(
        self, items: Any, place: str, keys: Iterable[str] | None = None, names: Collection[str] = ()
    ) -> None:
        self.place = place
        self.names = names  # the parameters that its expressions may name
        if not isinstance(items, dict):
            raise CircuitError(f"{place}: {items!r} is not a table. Write it in {{ }}.")
        self.items: dict[str, Any] = items
        if keys is not None:
            self.respell(keys := list(keys))
            for key in self.items:
                if key not in keys:
                    raise self.error(key, f"unknown key. {suggestion(key, keys)}")

    def respell(self, keys: Collection[str]) -> Table:
        """Take these keys in any letter case."""
        proper = [spelt(key, keys) for key in self.items]
        if twice := [key for key in keys if proper.count(key) > 1]:
            raise self.error(twice[0], "it is there twice, in different letter case. Keep one.")
        self.items = dict(zip(proper, self.items.values(), strict=True))
        return self

    def where(self, key: str) -> str:
        """Return a key's place in the file."""
        return f"{self.place}.{key}" if self.place else key

    def error(self, key: str, message: str) -> CircuitError:
        """Return an error that names the key."""
        return CircuitError(f"{self.where(key)}: {message}")

    @contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        """Put the key in front of any input error."""
        try:
            yield
        except InputError as error:
            raise self.error(key, str(error)) from None

    def get(self, key: str, kind: type, default: Any = None) -> Any:
        """Return a value of the given type. With no default, the key must be there."""
        if key not in self.items:
            if default is None:
                raise self.error(key, f"missing. Add it, as {_KINDS[kind]}.")
            return default
        if type(self.items[key]) is not kind:
            raise self.error(key, f"{self.items[key]!r} is not {_KINDS[kind]}. Make it so.")
        return self.items[key]

    def table(self, key: str, keys: Iterable[str] | None = None) -> Table:
        """Return a table within this one; a missing one is empty."""
        return Table(self.get(key, dict, {}), self.where(key), keys, self.names)

    def one_of(self, key: str, options: Iterable[str], default: str | None = None) -> str:
        """Return a value that is among the options, in any letter case."""
        options = list(options)
        value = spelt(self.get(key, str, default), options)
        if value not in options:
            raise self.error(key, f"unknown value {value!r}. {suggestion(value, options)}")
        return value

    def text_or_number(self, key: str, default: str | None = None) -> str:
        """Return a value as text, whether or not it was in quotes."""
        if type(self.items.get(key)) in (int, float):
            return repr(self.items[key])
        text: str = self.get(key, str, default)
        return text

    def names_in(self, key: str, options: Iterable[str]) -> tuple[str, ...]:
        """Return one name or a list of them, each among the options; none if the key is missing."""
        given = self.items.get(key, [])
        own = [Table({key: x}, self.place) for x in (given if isinstance(given, list) else [given])]
        options = list(options)
        return tuple(dict.fromkeys(each.one_of(key, options) for each in own))

    def linear(self, key: str, unit: str, default: str | None = None) -> Linear:
        """Return an expression, such as `T0 - tau`."""
        text = self.text_or_number(key, default)
        with self.blaming(key):
            return parse_linear(text, unit, self.names)
