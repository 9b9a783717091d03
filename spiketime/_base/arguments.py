"""Which arguments a user gave, and which a user's function takes."""

import inspect
from collections.abc import Callable, Mapping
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


def taken_by(function: Callable[..., Any], offered: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of some keywords that a user's function has parameters for."""
    wanted = inspect.signature(function).parameters
    return {name: value for name, value in offered.items() if name in wanted}
