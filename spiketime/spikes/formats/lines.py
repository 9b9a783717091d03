"""Text with no header: a train in each line, or in each column."""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import fits_in_memory
from spiketime._base.tables import column_name, is_comment, is_number, is_padding, number_in
from spiketime._base.units import plain, with_points
from spiketime.errors import InputError
from spiketime.spikes import roles
from spiketime.spikes.formats import clock
from spiketime.spikes.formats.matrix import from_matrix
from spiketime.spikes.formats.table import Options, Table, warn


class _Line(NamedTuple):
    number: int
    cells: list[str]


def from_lines(text: str, path: str, options: Options) -> Table:
    """Decode trains, which may have titles above them, and names above or before them."""
    lines = _lines(text.removesuffix("\n"), path)
    first = next((k for k, line in enumerate(lines) if _holds_times(line.cells)), None)
    if first is None:
        raise InputError(
            f"{path} has no header with time_s or time_ms, and no line of times alone. Add "
            "the one, or remove any text beside the other."
        )
    while first and _is_silent_train(lines[first - 1].cells, lines[first].cells):
        first -= 1
    above = [line for line in lines[:first] if any(line.cells)]
    stop = max(k for k, line in enumerate(lines) if any(line.cells)) + 1
    edges = ([] if above else lines[:first]), lines[stop:]
    lines = lines[first:stop]
    if not (options.layout or options.bin_s) and _counts_up(lines[0].cells) and len(lines) > 1:
        above.append(lines.pop(0))
    headings = above[-1].cells if above else []
    _check_headings(headings, options, path)

    names = [line.cells[0] for line in lines if any(line.cells)]
    is_index = _counts_up(names) and options.layout != "pairs" and not options.bin_s
    has_names = max(len(line.cells) for line in lines) > 1 and (
        is_index or not any(is_padding(x) or _is_time(x) for x in names)
    )
    if has_names:
        lines = [_Line(line.number, line.cells[1:]) for line in lines if any(line.cells)]
        headings = headings[1:]
    ends_in_delimiter = all(line.cells[-1:] == [""] for line in lines)
    if ends_in_delimiter and not any(headings[len(lines[0].cells) - 1 :]):
        lines = [_Line(line.number, line.cells[:-1]) for line in lines]
    matrix = _matrix(lines, path)

    units = {clock.unit_in(x) for x in headings if x}
    stated = units.pop() if len(units) == 1 else None
    if not options.bin_s:  # ask for the unit before the layout
        source = f"{path}, with no header time_s or time_ms,"
        clock.check_unit(matrix[np.isfinite(matrix)], stated, options.time_unit, source)
    table, layout = from_matrix(matrix, path, stated, options)
    if layout == "rows":
        _report_empty_lines(
            table, [] if has_names else lines, *edges, is_expected=options.layout is not None
        )
    labels = {"rows": names if has_names else [], "columns": headings, "pairs": []}[layout]
    if len(labels) == table.n_rows > 1:
        if all(map(roles.names_a_unit, labels)):
            table.labels["unit"] = np.array(labels)
        elif not all(map(is_number, labels)):
            table.labels["label"] = np.array(labels)
        elif labels[0] != "1":
            table.left_out.append("the file's own numbers of the trains, which here count from 1")
    return table


def _report_empty_lines(
    table: Table, lines: list[_Line], before: list[_Line], after: list[_Line], is_expected: bool
) -> None:
    if empty := sum(not line.cells for line in lines):
        warn(f"{table.source} has {empty} empty lines among its trains. Each is a silent train.")
    if before or any(line.cells or is_expected for line in after):
        warn(
            f"{table.source} has empty lines before or after its trains, which are skipped. For a "
            "silent train, write NaN."
        )
    elif after:
        table.left_out.append("the empty lines at the end")


def _check_headings(headings: list[str], options: Options, path: str) -> None:
    """Refuse a table whose columns are of different kinds, and so are no trains."""
    kinds = {re.sub(r"[\d_]", "", column_name(heading)) for heading in headings[1:]}
    is_role = [roles.role_of(column_name(heading)) in ("unit", "trial") for heading in headings]
    if any(is_role) and len(kinds) > (len(headings) > 2) and not (options.layout or options.bin_s):
        raise InputError(
            f"{path} has no header with time_s or time_ms among {', '.join(headings)}. Name its "
            f"column of times, as with roles={{{headings[-1]!r}: 'time'}} (--role NAME=time)."
        )


def _lines(text: str, path: str) -> list[_Line]:
    numbered = {
        number: re.sub(r"[\[\]]", "", line).strip(" ")
        for number, line in enumerate(text.split("\n"), start=1)
        if not is_comment(line.lstrip('" ')) and not line.startswith("%")
    }
    delimiter = _delimiter(list(numbered.values()), path)
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    lines = []
    for number, line in numbered.items():
        (cells,) = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        if len(cells) == 1 and all(map(_is_time, parts := line.strip('"').split(delimiter))):
            cells = parts  # a whole train in quotes
        lines.append(_Line(number, [cell.strip() for cell in cells]))
    return lines


def _delimiter(lines: list[str], path: str) -> str:
    """Return what stands between the times."""
    lines = [re.sub(r'"[^"]*[^\W\d][^"]*"', "name", line) for line in lines]
    numeric = [x for x in lines if len(re.findall(r"\d", x)) > len(re.findall(r"[^\W\d]", x))]
    body = "\n".join(numeric or lines)
    for delimiter in "\t;|":
        if delimiter in body:
            return delimiter
    if "," not in body or re.search(r"\d +-?\d+,\d|,\d+ +-?\d", body):  # as in 1,5 2,5
        return " "
    if numeric and all(re.fullmatch(r'\s*"?-?\d+(,\d+)?"?', line) for line in numeric):
        raise InputError(
            f"{path} has no header, and {numeric[0].strip()} may be one time or two. Put a header "
            "such as time_ms above them, and use decimal points."
        )
    return ","


def _is_time(cell: str) -> bool:
    return is_number(with_points(cell).replace(",", ""))


def _holds_times(cells: list[str]) -> bool:
    """Return whether a line is times or NaN, perhaps after a name, and not a title or headings."""
    filled = [is_padding(cell) or _is_time(cell) for cell in cells if cell]
    return bool(filled) and all(filled[1:]) and (len(filled) > 1 or filled[0])


def _is_silent_train(cells: list[str], below: list[str]) -> bool:
    """Return whether a line is a name alone, like that of the train below it."""
    stems = [re.sub(r"\d+", "0", x[0]) if x else "" for x in (cells, below)]
    return bool(stems[0]) and stems[0] == stems[1] and not any(cells[1:])


def _counts_up(cells: list[str]) -> bool:
    """Return whether cells only number the rows or columns, as a table's index does."""
    filled = [cell for cell in cells if cell]
    counting = ([str(first + k) for k in range(len(filled))] for first in (0, 1))
    return len(filled) > 1 and filled in counting


def _matrix(lines: list[_Line], path: str) -> Floats:
    shape = len(lines), max(len(line.cells) for line in lines)
    fits_in_memory(f"{path}, padded to {shape},", 32 * shape[0] * shape[1], "Split the file.")
    matrix = np.full(shape, np.nan)
    for row, (number, cells) in zip(matrix, lines, strict=True):
        place = f"{path}, line {number}"
        row[: len(cells)] = [
            np.nan if is_padding(plain(x)) else number_in(x, "a time", place) for x in cells
        ]
    return matrix
