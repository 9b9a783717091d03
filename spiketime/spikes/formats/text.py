"""Text with a header: a row a spike, or a row a trial with all its times in one cell."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from spiketime._base.aliases import Floats, Ints
from spiketime._base.files import PathLike, read_text
from spiketime._base.tables import (
    TIME_UNITS,
    Header,
    check_once,
    column_name,
    header_in,
    is_comment,
    is_number,
    is_padding,
    number_in,
    rows_below,
    with_point,
)
from spiketime._base.units import plain
from spiketime.errors import InputError
from spiketime.spikes import roles
from spiketime.spikes.formats import clock, own
from spiketime.spikes.formats.grid import cells_below, without_comments
from spiketime.spikes.formats.lines import from_lines
from spiketime.spikes.formats.table import Options, Table, of_trains

MAX_BYTES = 300_000_000  # over ten million spikes
_UNIT = rf"(?:_in)?(?:_(?:{'|'.join(TIME_UNITS)}))"
# In the order of their claim to be the times. A time stamp is more often a date.
_TIMES = (
    re.compile(rf"(?:spike_?|spk_?)?(?:times?|t){_UNIT}?"),
    re.compile(rf"(?:spike_?)?time_?stamps?{_UNIT}?"),
    re.compile(rf"(?:spikes|spike_?trains?){_UNIT}"),
)
_PLURAL = re.compile(r"times|stamps|spikes|train")
_GROUPED = re.compile(r"\d{1,3}(([ ,]\d{3})+([.,]\d+)?|(\.\d{3})+,\d+)")
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(\.\d{3})+(,\d+)?(?![\d.,])")


def from_text(path: PathLike, options: Options) -> Table:
    """Decode a table, or failing a header for one, bare trains."""
    text = read_text(path, MAX_BYTES)
    told = [name for name, role in options.roles.items() if role == "time"]
    time_columns = partial(_time_columns, told=told)
    header = _header(text, path, time_columns, options)
    if header is None:
        if options.cell_columns is not None:
            raise InputError(f"{path} has no header with time_s or time_ms. Add that row.")
        return from_lines(text, str(path), options)
    time_column, *more = time_columns(header.names)
    if more:
        raise InputError(
            f"{path} has several columns of times. Choose one, as with roles={{{time_column!r}: "
            f"'time'}} (--role {time_column}=time) or roles={{{more[0]!r}: 'time'}}."
        )
    if options.layout not in (None, "pairs") or options.bin_s:
        raise InputError(
            f"{path} has a header, which tells its layout. Leave layout and bin_s out."
        )
    check_once(header.names, filter(roles.role_of, header.names), path)

    about = own.about_in(text[: header.end])
    is_ours = "n_cells" in about and "cell" in header.names and options.cell_columns is None
    time_index = header.names.index(time_column)
    grid = cells_below(text, path, header, time_index, bool(_PLURAL.search(time_column)), is_ours)
    if grid[0].dtype == object and text.find("#", header.end) >= 0:
        is_said = header.names[0] in (*options.roles, *map(column_name, options.cell_columns or ()))
        grid = without_comments(grid, time_index, is_said, path)
    columns = {name: grid[k].to_numpy() for k, name in enumerate(header.names) if name}
    if header.delimiter != "," and text.find(",", header.end) >= 0:
        columns |= {x: _with_points(columns[x]) for x in columns if x != time_column}
    lines = grid.index.to_numpy()
    times, rows = _times(columns.pop(time_column), time_column, header.delimiter, lines, path)
    table = Table(
        source=str(path),
        times=times,
        rows=rows,
        n_rows=len(lines),
        time_unit=clock.unit_in(time_column),
        labels=columns,
        are_trains=bool((np.diff(rows) == 0).any()),
        lines=lines,
    )
    if is_ours:
        return own.restored(table, about)
    if not times.size:
        raise InputError(f"{path} has a header but no spikes. Add a row for each.")
    return table


def _time_columns(names: list[str], told: list[str]) -> list[str]:
    stems = {x: x.rpartition("_")[0] if clock.unit_in(x) else x for x in names}
    if told:
        return [name for name in names if name in told or stems[name] in told]
    by_claim = ([name for name in names if pattern.fullmatch(name)] for pattern in _TIMES)
    return next(filter(None, by_claim), [])


def _header(
    text: str, path: PathLike, time_columns: Callable[[list[str]], list[str]], options: Options
) -> Header | None:
    """Find the header. Words with spaces between them may just as well be a title."""
    header = header_in(text, path, lambda names: bool(time_columns(names)))
    if options.layout or (header and len(header.names) > 1):
        return header
    spaced = header_in(text, path, lambda names: bool(time_columns(names)), delimiters=" ")
    if spaced is None or len(spaced.names) < 2 or any(map(is_number, spaced.names)):
        return header
    below = rows_below(text[: spaced.end + 10_000].rpartition("\n")[0], path, spaced)
    widths = {len(list(filter(None, x))) for _, x in below if x and not is_comment(x[0])}
    has_unit = clock.unit_in(time_columns(spaced.names)[0])
    is_one_name = header and not re.search(r"t(ime)?s?_\w", text[: header.end].lower())
    is_table = any(map(roles.role_of, spaced.names)) or (has_unit and widths == {len(spaced.names)})
    return spaced if is_table and not is_one_name else header


def _with_points(cells: np.ndarray) -> np.ndarray:
    """Turn decimal commas into points, if that makes numbers of the whole column."""
    if cells.dtype != object:
        return cells
    codes, distinct = pd.factorize(cells)
    pointed = np.array([with_point(cell, ";") for cell in distinct], object)
    are_numbers = all(is_number(x.strip()) or is_padding(x.strip()) for x in pointed)
    return pointed[codes] if are_numbers else cells


def _times(
    cells: np.ndarray, column: str, delimiter: str, lines: Ints, path: PathLike
) -> tuple[Floats, Ints]:
    """Return all the times, and the row of each."""
    if cells.dtype != object:
        rows = np.flatnonzero(~np.isnan(cells))
        return cells[rows], rows
    written = "\n".join(cells)
    found = _THOUSANDS.search(written) if delimiter != "," else None
    if found and (found[2] or re.search(r"(?m)^-?\d+,\d+$", written)):
        raise InputError(f"{path} has the time {found[0]}. Drop the point in its thousands.")
    cells = np.array([with_point(cell, delimiter) for cell in cells], object)
    trains = [_times_in(x, column, f"{path}, line {k}") for x, k in zip(cells, lines, strict=True)]
    table = of_trains(trains, "", None)
    return table.times, table.rows


def _times_in(cell: str, column: str, place: str) -> Floats:
    """Read one time, or several with spaces, semicolons or commas between them."""
    cell = plain(cell)
    bare = cell.strip("[]{}() ")
    if not _PLURAL.search(column) and _GROUPED.fullmatch(bare):
        return np.array([number_in(cell, column, place)])  # refused, if it may be one number
    items = [item.strip(",") for item in re.split(r"[\s;|]+", bare)]
    if len(items) == 1 and (bare.count(",") > 1 or "." in bare or bare != cell):
        items = bare.split(",")
    items = [item for item in items if not is_padding(item)]
    with suppress(ValueError):  # a long train is far quicker read at once
        if "_" not in bare and np.isfinite(times := np.array(items, float)).all():
            return times
    return np.array([number_in(item, column, place) for item in items])
