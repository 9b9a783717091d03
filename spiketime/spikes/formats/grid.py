"""The cells below a header, less the rows that are empty, footers or comments."""

from __future__ import annotations

import io
import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from spiketime._base.files import PathLike
from spiketime._base.tables import (
    Header,
    check_width,
    column_name,
    is_comment,
    is_number,
    is_padding,
    rows_below,
    with_point,
)
from spiketime.spikes.formats.table import warn
from spiketime.spikes.roles import role_of

_NO_TIME = ["", "NaN", "nan", "NA"]
_FOOTERS = ("total", "totals", "sum", "mean", "average")
_SAMPLE = 1000  # rows
# Before 3.1, pandas gets the last digit right only if it is asked to.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_EXACTLY: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}


def cells_below(
    text: str, path: PathLike, header: Header, time_index: int, is_list: bool, is_ours: bool
) -> pd.DataFrame:
    """Return the cells as typed, by line and by column number. Plain times are numbers already.

    If the last column `is_list`, it takes any cells beyond it.
    """
    width = max(index for index, name in enumerate(header.names) if name) + 1
    with suppress(pd.errors.ParserError):
        grid = _parsed(text, header, time_index, is_ours)
        if not grid.iloc[:, width:].to_numpy(bool).any():
            return _without_footers(grid.iloc[:, :width], text, header, time_index)

    rows = {}  # some are wider than the header, which pandas cannot hold
    for line, cells in rows_below(text, path, header):
        if is_list and time_index == width - 1:
            train = (with_point(cell, header.delimiter) for cell in cells[time_index:])
            cells[time_index:] = [" ".join(train)]
        elif cells and not is_comment(cells[0]):
            check_width(cells, width, f"{path}, line {line}")
        rows[line] = (cells + [""] * width)[:width]
    grid = pd.DataFrame(list(rows.values()), list(rows), range(width), object)
    return _without_footers(grid, text, header, time_index)


def _parsed(text: str, header: Header, time_index: int, is_ours: bool) -> pd.DataFrame:
    first_row = header.delimiter.join("0" * len(header.names))  # so that a wider one fails
    is_spaced = not is_ours or f"cell{header.delimiter} " in text[: header.end]
    content = f"{first_row}\n{text[header.end :]}".encode()

    def read(numeric: list[int], **options: Any) -> pd.DataFrame:
        grid = pd.read_csv(
            io.BytesIO(content),
            sep=r"\s+" if header.delimiter == " " else header.delimiter,
            header=None,
            dtype={k: float if k in numeric else object for k in range(len(header.names))},
            na_values=dict.fromkeys(numeric, _NO_TIME),
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=is_spaced,
            **options,
        )
        return grid.set_axis(grid.index + header.line).iloc[1:]

    # Text is slow to hold. So times, and measures such as each spike's amplitude, are not kept so.
    sample = read([], nrows=_SAMPLE)
    measures = [
        k
        for k, name in enumerate(header.names)
        if name and not role_of(name) and sample[k].nunique() > _SAMPLE / 2 and not is_ours
        if sample[k].str.contains(r"\d[.,]\d").mean() > 0.5
    ]
    has_commas = header.delimiter != "," and sample[time_index].str.contains(",").any()
    with suppress(ValueError):
        grid = read([time_index, *measures], decimal="," if has_commas else ".", **_EXACTLY)
        if not np.isinf(grid[time_index]).any():
            return grid
    return read([])


def _without_footers(grid: pd.DataFrame, text: str, header: Header, time_index: int) -> Any:
    """Tell silent trains from the other rows that have no time."""
    times = grid[time_index]
    timeless = grid[times.str.strip().isin(_NO_TIME) if times.dtype == object else times.isna()]
    typed = text.split("\n") if len(timeless) else []
    dropped = []
    for line, *cells in timeless.itertuples():
        is_empty = all(is_padding(str(cell).strip()) for cell in cells)
        is_alone = header.delimiter not in typed[line - 1].strip(" ")
        is_remark = is_alone and not (header.delimiter == " " and is_number(str(cells[0])))
        if is_empty or is_remark or column_name(str(cells[0])) in _FOOTERS:
            dropped.append(line)
    grid = grid.drop(index=dropped) if dropped else grid
    last = [str(cell) for cell in grid[0].iloc[-2:]]
    if len(set(last)) == 2 and column_name(last[1]) in _FOOTERS:
        warn(f"Line {grid.index[-1]} begins with {last[1]!r}, and is left out as a footer.")
        return grid.iloc[:-1]
    return grid


def without_comments(grid: pd.DataFrame, time_index: int, is_said: bool, path: PathLike) -> Any:
    """Drop the rows that begin with #, unless that is how their label does.

    Among names, #2 is one more. Among numbers, or beside a 2, its row was struck out; unless the
    user has `said` what that column is.
    """
    firsts = {str(cell) for cell in grid[0].unique()}
    marked = {cell for cell in firsts if is_comment(cell.strip())}
    others = firsts - marked
    rows = grid[grid[0].isin(marked)].itertuples(index=False)
    doubtful = {row[0] for row in rows if time_index and re.search(r"\d", str(row[time_index]))}
    has_names = not others or not all(re.fullmatch(r"0|[1-9]\d*", x.strip()) for x in others)
    labels = {x for x in doubtful if has_names and x[1:2] != " " and x[1:] not in others}
    if is_said:
        labels = doubtful
    elif doubtful and others:
        skipped = "are skipped as comments. To keep them, give the first column's role (--role)"
        fate = "are read as data" if labels == doubtful else skipped
        warn(f"In {path}, rows such as {min(doubtful)!r} begin with #, and {fate}.")
    return grid[~grid[0].isin(marked - labels)]
