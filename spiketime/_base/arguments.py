"""Telling the arguments that a user gave from those that were left out."""

from typing import Any, TypeVar

T = TypeVar("T")


class Default:
    """Marks the default of an argument, where it matters whether the user gave one."""


def default(value: T) -> T:
    """Return a number or a text that is also a `Default`."""
    marked: T = type("Default", (Default, type(value)), {})(value)
    return marked


def given(**arguments: Any) -> dict[str, Any]:
    """Return the arguments that the user did not leave out."""
    return {name: x for name, x in arguments.items() if not isinstance(x, Default | None)}
