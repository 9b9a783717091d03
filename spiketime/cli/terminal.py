"""What commands print: errors, tables, JSON and progress bars."""

import functools
import json
import logging
import math
import sys
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from spiketime._base.files import printable
from spiketime.errors import SpiketimeError, SpiketimeWarning

if TYPE_CHECKING:
    from rich.console import Console
    from xarray import Dataset

    from spiketime.sound.files import AudioFile


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Make a command answer bad input with one message and exit status 2."""

    @functools.wraps(command)
    def wrapper(*arguments: object, **options: object) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("default", SpiketimeWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
            try:
                return command(*arguments, **options)
            except SpiketimeError as error:
                say(f"Error: {error}")
            except MemoryError:
                say("Error: out of memory. Use fewer trials, fibres or channels.")
            except BrokenPipeError:
                raise
            except OSError as error:
                say(f"Error: {error}. Check the path, its permissions and the free space.")
            except Exception as error:
                if not (place := _in_users_file(error)):
                    raise
                say(f"Error: {place} failed with {error!r}. Mend it there.")
        raise typer.Exit(2)

    return wrapper


def _in_users_file(error: Exception) -> str:
    """Return the last line of a file that an option had us run, if the error came through one."""
    places = [
        f"{frame.f_code.co_filename}, line {line}"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__") == "<run_path>"
    ]
    return places[-1] if places else ""


def say(text: str) -> None:
    """Tell the user something, on standard error."""
    print(text, file=sys.stderr)


class _Notices(logging.Handler):
    """Looks standard error up each time, since a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def show_notices() -> None:
    """Say what the package logs, such as that it is compiling."""
    logger = logging.getLogger("spiketime")
    logger.setLevel(logging.INFO)
    logger.addHandler(_Notices())


def describe_audio(file: "AudioFile", level_given: bool = True) -> dict[str, object]:
    """Say what was assumed about an audio file, and return it for JSON."""
    facts = [f"{file.path}: {file.duration_s:.3g} s at {file.rate_hz:g} Hz"]
    if file.n_channels > 1:
        facts.append(f"channel {file.channel} of 0-{file.n_channels - 1} alone, not a mix")
    if file.level_db is not None:
        assumed = "" if level_given else " (assumed; set it with --level)"
        facts.append(f"level {file.level_db:g} dB SPL{assumed}")
    say(", ".join(facts) + ".")
    names = ("duration_s", "rate_hz", "channel", "level_db")
    return {"file": printable(file.path)} | {name: getattr(file, name) for name in names}


def with_audio(data: "Dataset", file: "AudioFile") -> "Dataset":
    """Note in a dataset which audio it came from."""
    from spiketime._base.settings import flattened

    return data.assign_attrs(flattened({"audio": file}))


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the fraction done. The bar appears when it is first called."""
    from rich import progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    bar = progress.Progress(*columns, console=_console(stderr=True), redirect_stdout=False)
    task = bar.add_task(description, total=1)

    def update(fraction: float) -> None:
        bar.start()
        bar.update(task, completed=fraction)

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()


def print_table(title: str, columns: Mapping[str, Sequence[object]], digits: int = 2) -> None:
    """Print columns; numbers are set to the right, and a missing one as a dash."""
    from rich import box
    from rich.table import Table

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:z.{digits}f}" if math.isfinite(value) else "-"
        return str(value)

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading, values in columns.items():
        is_text = len(values) and isinstance(values[0], str)
        table.add_column(heading, justify="left" if is_text else "right", overflow="fold")
    for values in zip(*columns.values(), strict=True):
        table.add_row(*map(cell, values))
    print(f"{title}\n")
    _console().print(table)
    print()


def rows_of(columns: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    """Turn a table's columns into its rows."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def report(as_json: bool, content: Mapping[str, object], files: Sequence[Path]) -> None:
    """End a command: print its JSON, or say where its files are."""
    if as_json:
        print(json.dumps(_plain({**content, "files": list(map(str, files))}), allow_nan=False))
    elif len(files) > 6:
        print(f"Saved {', '.join(map(printable, files[:3]))} and {len(files) - 3} more")
    elif files:
        print("Saved " + ", ".join(map(printable, files)))


def _console(stderr: bool = False) -> "Console":
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal and not stderr:
        console.width = 200  # a file has no edge to wrap at
    return console


def _plain(value: object) -> object:
    """Return `value` as strict JSON can hold it: NaN becomes null."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
