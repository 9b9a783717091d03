"""Adding to a command the options that many share, so that each is written once."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from spiketime.cli.options import RESULTS, Formats, Json, Out
from spiketime.cli.output import Output

Command = Callable[..., None]


def saves(formats: str = "png") -> Callable[[Command], Command]:
    """Give a command `--format`, `--out` and `--json` in place of its parameter `output`."""

    def decorate(command: Command) -> Command:
        def with_output(formats: str, out: Any, as_json: bool, **own: Any) -> None:
            command(output=Output(out, formats, as_json), **own)

        flags = {"formats": (Formats, formats), "out": (Out, RESULTS), "as_json": (Json, False)}
        return _like(command, with_output, flags, without="output")

    return decorate


def also_takes(flags: dict[str, Any]) -> Callable[[Command], Command]:
    """Give a command further options, by their annotations. It reads them from its context."""

    def decorate(command: Command) -> Command:
        def without_them(**given: Any) -> None:
            command(**{name: value for name, value in given.items() if name not in flags})

        return _like(command, without_them, {name: (kind, None) for name, kind in flags.items()})

    return decorate


def _like(
    command: Command, wrapper: Command, flags: dict[str, tuple[Any, Any]], without: str = ""
) -> Command:
    """Show Typer a wrapper as the command, with more flags: each an annotation and a default."""
    own = [x for x in inspect.signature(command).parameters.values() if x.name != without]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
        for name, (kind, default) in flags.items()
    ]
    functools.update_wrapper(wrapper, command)
    wrapper.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in (*own, *added)}
    return wrapper
