"""Finding the line of a circuit's text that an error is about."""

from __future__ import annotations

import bisect
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from spiketime._base.files import parse_toml
from spiketime.errors import CircuitError, InputError

Keys = list[str | int]
_CLOSERS = ("", "]", '"""', "'''", "]}")  # what a text that is cut short may lack


def error_line(error: Exception, text: str) -> int | None:
    """Return the line of a circuit's text that an error is about, from 1, or None.

    An error names a key, such as ``gates.out.veto[0].delay``. The key's line is the first by which
    the text has given it.

    Examples
    --------
    >>> from spiketime import CircuitError, parse_circuit
    >>> text = '[gates.out]\\ninput = "nerf"'
    >>> try:
    ...     parse_circuit(text)
    ... except CircuitError as error:
    ...     error_line(error, text)
    2
    """
    message = str(error)
    lines = text.rstrip().split("\n")
    try:
        whole = parse_toml(text)
    except InputError:
        stated = re.search(r"\(at line (\d+)", message)
        return min(int(stated[1]), len(lines)) if stated else len(lines)

    places = message.split(": ")[:-1]
    if keys := max((_keys_in(whole, place) for place in places), key=len, default=[]):
        return bisect.bisect_left(range(len(lines)), True, key=lambda n: _given(lines, n, keys))
    if named := re.search(r"'(\w+)'", message):  # such as a parameter that has no value
        for number, line in enumerate(lines, start=1):
            if re.search(rf"\b{named[1]}\b", line.partition("#")[0]):
                return number
    return None


@contextmanager
def naming_the_line(text: str) -> Iterator[None]:
    """Add its line to the error for a mistake in a circuit's text."""
    try:
        yield
    except CircuitError as error:
        if "(at line" in str(error) or not (line := error_line(error, text)):
            raise
        raise type(error)(f"{error} (at line {line})") from None


def _keys_in(table: Any, place: str) -> Keys:
    """Return the keys of as much of a dotted place as the file has."""
    keys: Keys = []
    for index, name in re.findall(r"\[(\d+)\]|([^.\[]+)", place):
        if index and isinstance(table, list) and int(index) < len(table):
            keys.append(int(index))
        elif isinstance(table, dict) and (spelt := [x for x in table if x.lower() == name.lower()]):
            keys.append(name if name in spelt else spelt[0])
        else:
            break
        table = table[keys[-1]]
    return keys


def _given(lines: list[str], count: int, keys: Keys) -> bool:
    """Return whether the first lines give a key; if they are no TOML, whether a few more do."""
    for closer in _CLOSERS:
        with suppress(InputError):
            table: Any = parse_toml("\n".join([*lines[:count], closer]))
            try:
                for key in keys:
                    table = table[key]
            except LookupError:
                return False
            return True
    return _given(lines, count + 1, keys)
