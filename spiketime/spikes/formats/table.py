"""Spike times in CSV files: a row a spike, with `time_s` (or `time_ms`, `time_us`) and `cell`."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from spiketime._base.checks import choice
from spiketime._base.files import PathLike, read_text
from spiketime._base.tables import (
    TIME_UNITS,
    check_once,
    column_name,
    is_padding,
    number_in,
    records,
    write_csv,
)
from spiketime._base.units import NUMBER
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.spikes.formats.trains import gathered
from spiketime.spikes.spikes import Spikes

MAX_BYTES = 300_000_000  # over ten million spikes
_MOST_LABELS = 100_000  # of a skipped column that are kept in mind
_TIME = re.compile(rf"(?:spike_?)?(?:times?|t)(?:_in)?(?:_({'|'.join(TIME_UNITS)}))?")
_TIME_STAMP = re.compile(rf"(?:spike_?)?time_?stamps?(?:_in)?(?:_({'|'.join(TIME_UNITS)}))?")
_KINDS = {"i": "whole", "u": "whole", "f": "number", "U": "text"}
_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6}

_NUMBERING = r"(?:ids?|no|nr|num|number|index|idx|ind|name|label)"
_CELLS = "cell|fibre|fiber|unit|neurone?|cluster|node|gid|sender|train"
_TRIALS = "trial|sweep|rep|repeat|repetition|presentation"
_SITES = "electrode|tetrode|channel|chan|ch|shank|probe"  # units are often numbered within these
_CELL = re.compile(rf"(?:spike_?)?(?:{_CELLS}|{_TRIALS})s?(?:_?{_NUMBERING})?")
_SITE = re.compile(rf"(?:{_SITES})s?(?:_?{_NUMBERING})?")
_NUMBERED = re.compile(rf"(?!spike|row|line|event).+_{_NUMBERING}")
_OF_ONE_SPIKE = re.compile(
    rf"(?:spike_?)?(?:amp|amplitude|peak|width|energy|isi|interval|comment|note)s?(?:_.*)?"
    rf"|spike(?:_?{_NUMBERING})?"
)


def to_csv(spikes: Spikes, path: PathLike) -> Path:
    """Write the spikes, under a comment with all else that `from_csv` needs to restore them."""
    about = [f"{x}={getattr(spikes, x)!r}" for x in ("duration_s", "n_cells", "n_channels")]
    if spikes.cf_hz is not None:
        about.append("cf_hz=" + "/".join(map(repr, spikes.cf_hz.tolist())))
    times_s, cells = spikes.times_s, spikes.cells
    if spikes.columns:
        kinds = (f"{name}:{_KINDS[values.dtype.kind]}" for name, values in spikes.columns.items())
        about.append("columns=" + "/".join(kinds))
        silent = np.setdiff1d(np.arange(spikes.n_cells), cells)  # each gets a row with no time
        times_s, cells = np.append(times_s, silent * np.nan), np.append(cells, silent)
    columns = {name: values[cells].tolist() for name, values in spikes.columns.items()}
    return write_csv(path, {"time_s": times_s, "cell": cells, **columns}, " ".join(about))


def from_csv(
    path: PathLike, duration_s: float | None = None, cell_column: str | Sequence[str] | None = None
) -> Spikes:
    """Read spikes. Without our comment, cells may have any names, and form one channel."""
    text = read_text(path, MAX_BYTES)
    header, rows = records(
        text, path, lambda names: bool(_time_columns(names)), "time_s or time_ms"
    )
    time_column, per_second = _time_column(header, path)
    about = _about(text)
    kinds = about.pop("columns", {})
    label_columns = _label_columns(header, cell_column, path)
    if "n_cells" in about and cell_column is None:  # our cells are numbered across channels
        label_columns = [name for name in label_columns if not _SITE.fullmatch(name)]
        label_columns = [name for name in label_columns if name not in kinds]
    skipped = [name for name in header if name and name not in (time_column, *label_columns)]
    doubts = _Doubts(skipped if cell_column is None else [])

    times: list[float] = []
    cells: list[int] = []
    cell_of: dict[tuple[str, ...], int] = {}
    first_rows: dict[tuple[str, ...], tuple[str, dict[str, str]]] = {}
    for place, row in rows:
        label = tuple(_label(row.get(name, "")) for name in label_columns)
        if kinds:
            first_rows.setdefault(label, (place, row))
        if is_padding(row.get(time_column, "")):
            if all(label) and time_column in row:  # a cell that never fired has no other row
                cell_of.setdefault(label, len(cell_of))
            continue
        times.append(number_in(row[time_column], time_column, place))
        if times[-1] < 0:
            raise InputError(
                f"{place}: {time_column} is negative. Count time from the record's start."
            )
        if not all(label):
            missing = label_columns[label.index("")]
            raise InputError(f"{place}: the spike has no {missing}. Fill it in.")
        cells.append(cell_of.setdefault(label, len(cell_of)))
        doubts.note(cells[-1], row)
    doubts.warn(path, len(times))
    times_s = np.array(times) / per_second

    if "n_cells" in about and label_columns == ["cell"]:
        own = np.array([number_in(name, "cell", str(path)) for (name,) in cell_of])
        about["duration_s"] = duration_s or about.get("duration_s")
        if kinds and len(own) == about["n_cells"]:
            described = [first_rows[label] for _, label in sorted(zip(own, cell_of, strict=True))]
            about["columns"] = {
                name: [_value(row.get(name, ""), kind, name, place) for place, row in described]
                for name, kind in kinds.items()
                if name in header
            }
        return Spikes(times_s, own[cells], **about)
    if not times:
        raise InputError(f"{path} has a header but no spikes. Add a row for each.")
    order = sorted(cell_of, key=lambda label: [(len(x), x) for x in label])  # 2 before 10
    ranks = np.argsort([cell_of[label] for label in order])
    return gathered(times_s, ranks[cells], len(cell_of), duration_s)


def _value(cell: str, kind: str, name: str, place: str) -> str | float:
    if kind == "text":
        return re.sub(r"^'(?=\s*[=+@-])", "", cell)  # the mark that keeps it from being a formula
    value = np.nan if is_padding(cell) else number_in(cell, name, place)
    return int(value) if kind == "whole" and value.is_integer() else value


def _time_columns(header: list[str]) -> list[re.Match[str]]:
    """Find the columns of times. A time stamp is more often a date, and so comes second."""
    times = list(filter(None, map(_TIME.fullmatch, header)))
    return times or list(filter(None, map(_TIME_STAMP.fullmatch, header)))


def _time_column(header: list[str], path: PathLike) -> tuple[str, float]:
    """Return the column of times, and how many of its unit make a second."""
    found, *more = _time_columns(header)
    name = found[0]
    unit = found[1]
    if more or not unit:
        fault = "several columns of times" if more else f"no unit in its column {name!r}"
        raise InputError(f"{path} has {fault}. Keep one, named time_s, time_ms or time_us.")
    return name, _PER_SECOND[TIME_UNITS[unit]]


def _label_columns(
    header: list[str], chosen: str | Sequence[str] | None, path: PathLike
) -> list[str]:
    if chosen is None:
        names = [*filter(_CELL.fullmatch, header), *filter(_SITE.fullmatch, header)]
    else:
        given = [chosen] if isinstance(chosen, str) else chosen
        names = [choice(f"column of {path}", column_name(str(name)), header) for name in given]
    check_once(header, names, path)
    return names


def _label(cell: str) -> str:
    """Return "" for padding, and "3" for the "3.0" that padding makes of a whole number."""
    return "" if is_padding(cell) else re.sub(r"^(\d+)\.0+$", r"\1", cell)


class _Doubts:
    """Watches the skipped columns for one that tells apart spikes that we take for one cell's."""

    def __init__(self, columns: list[str]) -> None:
        self._seen: dict[str, set[tuple[int, str]]] = {
            name: set() for name in columns if not _OF_ONE_SPIKE.fullmatch(name)
        }

    def note(self, cell: int, row: dict[str, str]) -> None:
        for name, seen in self._seen.items():
            if len(seen) < _MOST_LABELS and (label := _label(row.get(name, ""))):
                seen.add((cell, label))

    def warn(self, path: PathLike, n_spikes: int) -> None:
        for name, seen in self._seen.items():
            splits_a_cell = len(seen) > len({cell for cell, _ in seen})
            repeats = len({label for _, label in seen}) <= 0.75 * min(n_spikes, _MOST_LABELS)
            if splits_a_cell and (repeats or _NUMBERED.fullmatch(name)):
                warnings.warn(
                    f"{path}: the column {name!r} looks like an identifier, but is skipped, so its "
                    "spikes are merged. Name every column that tells cells or trials apart, with "
                    "cell_column= or --cell-column.",
                    SpiketimeWarning,
                    stacklevel=4,
                )


def _about(text: str) -> dict[str, Any]:
    lines = " ".join(re.findall(r'^"?#.*', text[:200_000], re.MULTILINE)).lower()
    about: dict[str, Any] = {
        name: float(value)
        for name, value in re.findall(rf"\b(duration_s|n_cells|n_channels)=({NUMBER})", lines)
    }
    if found := re.search(rf"\bcf_hz=({NUMBER}(?:/{NUMBER})*)", lines):
        about["cf_hz"] = list(map(float, found[1].split("/")))
    if found := re.search(r"\bcolumns=((?:\w+:\w+/?)+)", lines):
        about["columns"] = dict(re.findall(r"(\w+):(\w+)", found[1]))
    return about
