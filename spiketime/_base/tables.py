"""CSV files, as spreadsheets save and open them."""

from __future__ import annotations

import csv
import io
import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from spiketime._base.files import PathLike, atomic
from spiketime._base.units import NUMBER, plain, with_points
from spiketime.errors import InputError

_NUMBER = re.compile(rf"[-+]?{NUMBER}")
_COMMENT = re.compile(
    r"#(?!#+$|N/?[AV]|[A-Z/0]+[!?])"
)  # and not a spreadsheet's error, such as #N/A
_DECIMAL_COMMA = re.compile(r"^(\s*[-+]?\d+),(?=\d[^,]*$)")
_HEADER_WITHIN = 200  # lines
TIME_UNITS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], "s"),
    **dict.fromkeys(["ms", "msec", "msecs", "millisecond", "milliseconds"], "ms"),
    **dict.fromkeys(["us", "usec", "usecs", "microsecond", "microseconds"], "us"),
}
_UNITS = TIME_UNITS | {"pct": "pct", "percent": "pct"}
_OTHER_UNIT = re.compile(r"k?hz|db(_\w+)?|[mu]?v|pa|sp(ikes)?_s|a_?u|id|no|deg")


class Header(NamedTuple):
    """A table's names, as `column_name` gives them, and where its rows begin."""

    names: list[str]
    delimiter: str
    line: int  # its last, which may be a row of units
    end: int  # in the text


def header_in(
    text: str, path: PathLike, is_header: Callable[[list[str]], bool], delimiters: str = ",;\t|"
) -> Header | None:
    """Find a table's header. Titles may come first, and a row of units may follow."""
    ends = [
        0,
        *(x.end() for x in itertools.islice(re.finditer("\n|\\Z", text), _HEADER_WITHIN + 1)),
    ]
    for delimiter in delimiters:
        rows = itertools.chain(_rows(text[: ends[-1]], path, delimiter), [(0, [])])
        for (line, cells), (next_line, below) in itertools.pairwise(rows):
            if delimiter == " ":  # a unit in brackets belongs to the word before it
                cells = re.findall(r"[^\s#%]+(?: [(\[]\w+[)\]])?", " ".join(cells))
            names = [column_name(cell) for cell in cells]
            if _holds_units(below) and is_header(with_units := _with_units(names, below)):
                return Header(with_units, delimiter, next_line, ends[next_line])
            if is_header(names):
                return Header(names, delimiter, line, ends[line])
    return None


def rows_below(text: str, path: PathLike, header: Header) -> Iterator[tuple[int, list[str]]]:
    """Yield the line and the cells of each row."""
    for line, cells in _rows(text[header.end :], path, header.delimiter):
        yield header.line + line, cells


def records(
    text: str, path: PathLike, is_header: Callable[[list[str]], bool], wanted: str
) -> tuple[list[str], list[tuple[str, dict[str, str]]]]:
    """Return the header, and the place and cells of each row that is not empty or a comment."""
    if (header := header_in(text, path, is_header)) is None:
        raise InputError(f"{path} has no header with {wanted}. Add that row.")
    width = max(index for index, name in enumerate(header.names) if name) + 1
    found = []
    for line, typed in rows_below(text, path, header):
        cells = [with_point(plain(cell), header.delimiter) for cell in typed]
        if not all(map(is_padding, cells)) and not is_comment(cells[0]):
            check_width(cells, width, f"{path}, line {line}")
            found.append((f"{path}, line {line}", dict(zip(header.names, cells, strict=False))))
    return header.names, found


def check_width(cells: list[str], width: int, place: str) -> None:
    """Refuse a row that is wider than its header."""
    if not all(is_padding(cell.strip()) for cell in cells[width:]):
        raise InputError(
            f"{place} has more cells than the header. Between commas, write numbers with a decimal "
            "point."
        )


def with_point(cell: str, delimiter: str) -> str:
    """Unless commas part the cells, one in a number can only be a decimal one."""
    return cell if delimiter == "," else _DECIMAL_COMMA.sub(r"\1.", cell)


def column_name(cell: str) -> str:
    """Return one spelling of a heading: "Shift (%)" becomes "shift_pct"."""
    return re.sub(r"[\W_]+", "_", plain(cell).lower().replace("%", " pct")).strip("_")


def is_padding(cell: str) -> bool:
    """Return whether a cell only fills a table up."""
    return cell.lower() in ("", "nan", "na")


def is_number(cell: str) -> bool:
    """Return whether a cell holds a number with a decimal point, or a whole one."""
    return bool(_NUMBER.fullmatch(cell))


def is_comment(cell: str) -> bool:
    """Return whether a row that starts with this cell is a comment."""
    return bool(_COMMENT.match(cell))


def number_in(cell: str, column: str, place: str) -> float:
    """Read a number, with a decimal point or a decimal comma."""
    text = with_points(cell).removesuffix("%").strip()
    if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
        raise InputError(f"{place}: {column} is {cell!r}. Write a plain number, or remove the row.")
    return value


def check_once(header: list[str], names: Iterable[str], path: PathLike) -> None:
    if twice := [name for name in names if header.count(name) > 1]:
        raise InputError(f"{path} has two columns named {twice[0]}. Rename one.")


def write_csv(path: PathLike, columns: Mapping[str, Iterable[object]], title: str = "") -> Path:
    """Write columns of equal length. A missing number is an empty cell."""
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.write(f"# {title}\n" if title else "")
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, columns))
        writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))
    return Path(path)


def _cell(value: object) -> object:
    if isinstance(value, str):  # a spreadsheet would run such text as a formula
        return f"'{value}" if re.match(r"'*\s*[=+@-]", value) else value
    return "" if isinstance(value, float) and math.isnan(value) else value


def _holds_units(cells: list[str]) -> bool:
    units = [column_name(cell) for cell in cells if cell != "1"]
    has_number = any(_NUMBER.fullmatch(plain(cell)) for cell in cells if cell != "1")
    are_others = any(units) and all(not unit or _OTHER_UNIT.fullmatch(unit) for unit in units)
    return not has_number and (are_others or any(unit in _UNITS for unit in units))


def _with_units(header: list[str], cells: list[str]) -> list[str]:
    """Add each column's unit to its name. A name that has another unit then fits no pattern."""
    named = list(header)
    for index, (name, cell) in enumerate(zip(header, cells, strict=False)):
        unit = _UNITS.get(column_name(cell))
        if unit and unit != _UNITS.get(name.rpartition("_")[2]):
            named[index] = f"{name}_{unit}"
        elif column_name(cell) in ("hz", "khz") and re.fullmatch("[cb]f", name):
            named[index] = f"{name}_{column_name(cell)}"
    return named


def _rows(text: str, path: PathLike, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a cell may hold a whole train
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV file: {error}. Save it as one.") from None
