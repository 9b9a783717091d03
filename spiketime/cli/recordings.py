"""What `pitch`, `raster` and `run` share for spike files: their options, and the reading."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

import spiketime as st
from spiketime._base.files import printable
from spiketime.cli import options, terminal
from spiketime.errors import InputError

OPTIONS = {
    "variable": Annotated[
        str | None,
        Option(metavar="PATH", help="Spikes in MATLAB: their place, as in units.trials."),
    ],
    "time_unit": Annotated[
        str | None,
        Option(metavar="UNIT", help="Spikes: s, ms, us, or a sample rate such as 30kHz."),
    ],
    "layout": Annotated[
        str | None, Option(help="Spikes in a bare matrix: rows, columns or pairs.")
    ],
    "cell_column": Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A CSV column that tells cells apart. May be repeated."),
    ],
    "onset_column": Annotated[
        str | None, Option(metavar="NAME", help="Spikes in NWB: the trials' column that is time 0.")
    ],
    "bin_width": Annotated[float | None, options.seconds("Spikes as counts in bins: their width.")],
    "role": Annotated[
        list[str] | None,
        Option(
            metavar="NAME=ROLE",
            help="Spikes: a column is a unit, trial, cf, condition, fact or time.",
        ),
    ],
    "select": Annotated[
        list[str] | None,
        Option(
            metavar="NAME=VALUE", help="Spikes: as in unit=3,5 or cf_hz=:2000. May be repeated."
        ),
    ],
    "ignore": Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Spikes: pool over this column on purpose. May be repeated."),
    ],
}
READING = ("variable", "time_unit", "layout", "cell_column", "onset_column")


def holds_spikes(file: Path | None, context: Context) -> bool:
    """Return whether a file is spikes, and not audio. A MATLAB file may be either."""
    from spiketime.spikes.formats.files import is_spike_file

    if file is None or not is_spike_file(file):
        return False
    if any(context.params[name] for name in OPTIONS) or file.is_dir():
        return True
    import soundfile

    try:
        return not soundfile.info(str(file)).frames
    except (RuntimeError, TypeError, ValueError):
        return True


def refuse(context: Context, names: Iterable[str], purpose: str) -> None:
    """Refuse any of these options, which would have no effect."""
    for name in names:
        if options.typed(context, name) is not None:
            flag = next(x.opts[0] for x in context.command.params if x.name == name)
            raise InputError(f"{flag} is for {purpose}. Drop it.")


def source_of(file: Path, context: Context, **more: Any) -> dict[str, Any]:
    """Return all that the user has said of a file, as `read_source` takes it."""
    given = {name: context.params[name] for name in READING if context.params[name]}
    if context.params["bin_width"] is not None:
        given["bin_s"] = context.params["bin_width"]
    if roles := _by_name(context, "role", "axon=unit"):
        given["roles"] = roles
    select = _by_name(context, "select", "level_db=65")
    ignore = list(context.params["ignore"] or ())
    return {"path": str(file), "options": given | more, "select": select, "ignore": ignore}


def _by_name(context: Context, option: str, example: str) -> dict[str, str]:
    found = {}
    for item in context.params[option] or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not equals or name in found:
            raise InputError(f"Cannot use --{option} {item}. Give each once, as in {example}.")
        found[name] = value
    return found


def read(source: dict[str, Any]) -> "st.Spikes":
    """Read the spikes, and say what they are."""
    from spiketime.spikes.formats.files import read_source

    spikes = read_source(**source)
    terminal.say(f"{printable(source['path'])}: {str(spikes).strip('<>')}.")
    return spikes
