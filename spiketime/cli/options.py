"""The options that commands share, and reading what users type in them."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.models import OptionInfo

import spiketime as st
from spiketime._base.units import parse_in, plain
from spiketime.errors import InputError

RESULTS = Path("results")
NERVE_HELP = "meddis (the papers'), active (realistic), or zilany (an extra, and slow)."

Out = Annotated[Path, typer.Option(metavar="DIR", help="Folder for the files.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same result.")]
Formats = Annotated[
    str, typer.Option("--format", metavar="LIST", help="Of figures: png, svg, pdf, eps, tiff.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A circuit parameter, as in window0=110us."),
]
Listeners = Annotated[
    Path | None,
    typer.Option(metavar="CSV", help="Your listeners' shifts: draw them, and fit k to them."),
]
Loss = Annotated[
    str | None,
    typer.Option(metavar="DB", help="A hearing loss: 30, or an audiogram as in 1000:10,4000:50."),
]
Jobs = Annotated[int | None, typer.Option(help="Local processes.  [default: one a core]")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
Channel = Annotated[
    int | None, typer.Option(help="The file's channel, from 0.  [default: the strongest]")
]


def hertz(help: str) -> OptionInfo:
    """Return an option that takes 200, 200Hz or 0.2kHz."""
    return _option("Hz", "HZ", help)


def seconds(help: str) -> OptionInfo:
    """Return an option that takes 0.05, 0.05s or 50ms."""
    return _option("s", "SECONDS", help)


def decibels(help: str) -> OptionInfo:
    """Return an option that takes 60 or 60dB."""
    return _option("dB", "DB", help)


def _option(unit: str, metavar: str, help: str) -> OptionInfo:
    def read(text: object) -> float:
        try:
            return parse_in(str(text), unit)
        except InputError as error:
            raise typer.BadParameter(str(error)) from None

    option: OptionInfo = typer.Option(parser=read, metavar=metavar, help=help)
    return option


def percentages_in(option: str, text: str) -> list[float]:
    """Read a list such as "-4,4" or "-4%,4%"."""
    return numbers_in(option, text, "%")


def numbers_in(option: str, text: str, unit: str) -> list[float]:
    """Read a list of numbers, each with or without this unit."""
    try:
        return [parse_in(item, unit) for item in plain(text).split(",")]
    except InputError:
        raise InputError(f"Cannot read {option}={text}. Write numbers as in -4,0.5,4.") from None


def integers_in(option: str, text: str) -> list[int]:
    """Read a list such as "2,3,4"."""
    try:
        values = [int(item) for item in plain(text).split(",")]
    except ValueError:
        raise InputError(f"Cannot read {option} {text}. Write whole numbers: 2,3,4.") from None
    if len(set(values)) < len(values):
        raise InputError(f"{option} {text} repeats a value. List each once.")
    return values


def nerve_with(loss: str | None, nerve: str | None) -> Any:
    """Return the nerve's name, or the active nerve with the value of `--loss`."""
    if loss is None:
        return nerve
    if str(nerve).lower() != "active":
        raise InputError("--loss is the active nerve's. Add --nerve active.")
    try:
        if ":" in loss:
            pairs = [item.split(":") for item in plain(loss).split(",")]
            loss_db: Any = {parse_in(hz, "Hz"): parse_in(db, "dB") for hz, db in pairs}
        else:
            loss_db = parse_in(loss, "dB")
    except ValueError:
        raise InputError(f"Cannot read --loss {loss}. Write 30, or 1000:10,4000:50.") from None
    return st.ActiveNerve(st.ActiveCochlea(loss_db=loss_db))


def percent(help: str) -> OptionInfo:
    """Return an option that takes 3 or 3%."""
    return _option("%", "PERCENT", help)


def settings_in(items: Iterable[str] | None) -> dict[str, str]:
    """Read the values of `--set`."""
    settings = {}
    for item in items or ():
        name, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"Cannot read --set {name}. Write it as in --set window0=110us.")
        settings[name.strip()] = value
    return settings


def typed(context: typer.Context, name: str) -> Any:
    """Return an option's value if the user gave it. Otherwise each model has its own."""
    source = context.get_parameter_source(name)
    return None if source is None or source.name == "DEFAULT" else context.params[name]
