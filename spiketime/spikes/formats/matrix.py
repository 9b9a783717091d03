"""A bare matrix: padded trains, pairs of a train and a time, or counts in bins."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from spiketime._base.aliases import Floats
from spiketime.errors import InputError
from spiketime.spikes.formats.table import Options, Table, of_trains, warn

LAYOUTS = ("rows", "columns", "pairs")
_ASK = (
    'Give layout= (--layout): "rows" or "columns" if each is a train, or "pairs" for a row a spike '
    "with its train's number and its time."
)


def from_matrix(matrix: Any, source: str, unit: str | None, options: Options) -> tuple[Table, str]:
    """Return a row for each train, with its number as the position "trial"; and the layout."""
    layout = options.layout or layout_of(matrix, source, options)
    if layout == "pairs":
        return _pairs(matrix, source, unit, options), layout
    rows = matrix if layout == "rows" else matrix.T
    positions = {"trial": 1 + np.arange(rows.shape[0])}
    if options.bin_s:
        return _binned(sparse.coo_array(rows), source, options.bin_s, positions), layout
    _refuse_counts(rows, source)
    times = _without_zeros(rows)
    table = of_trains([row[~np.isnan(row)] for row in times], source, unit, positions=positions)
    if np.isnan(times).sum() > np.isnan(rows).sum():
        table.left_out.append("zeros at the ends of trains, as padding")
    return table, layout


def layout_of(matrix: Any, source: str, options: Options) -> str:
    """Return the only layout that a matrix can have. A vector is one train."""
    if 1 in matrix.shape or 0 in matrix.shape:
        return "columns" if matrix.shape[1] == 1 < matrix.shape[0] else "rows"
    if not options.bin_s:
        if sparse.issparse(matrix) or np.isin(matrix, (0, 1)).all():
            _refuse_counts(matrix, source)
        fits = [
            x for x in ("rows", "columns") if _could_be_trains(matrix if x == "rows" else matrix.T)
        ]
        could_be_pairs = any(len(np.unique(matrix[:, k])) < len(matrix) for k in _whole(matrix))
        if len(fits) == 1 and not could_be_pairs:
            return fits[0]
        if not fits and not could_be_pairs:
            _refuse_counts(matrix, source)
    shape = " x ".join(map(str, matrix.shape))
    raise InputError(f"{source} is {shape}, and it is unclear which way its trains run. {_ASK}")


def _refuse_counts(rows: Any, source: str) -> None:
    """A time of 0 can only open a train, but counts have zeros all along."""
    if not sparse.issparse(rows):
        if np.isinf(rows).any():
            raise InputError(f"{source} holds an infinite time. Pad with NaN.")
        inner_zeros = np.count_nonzero(_without_zeros(rows)[:, 1:] == 0)
        is_binary = np.isin(rows, (0, 1)).all() and rows.sum() > 1
        are_counts = (rows == abs(rows).round()).all() and inner_zeros >= max(2, rows.size / 20)
        if rows.size <= 4 or not (is_binary or are_counts):
            return
    raise InputError(
        f"{source} holds only 0 and 1 or other counts, as in bins, and no times. Give the bins' "
        "width with bin_s= (--bin-width)."
    )


def _binned(counts: Any, source: str, bin_s: float, positions: dict[str, np.ndarray]) -> Table:
    """Put each spike in the middle of its bin."""
    if not np.array_equal(counts.data, abs(counts.data).round()):
        raise InputError(f"{source} holds other numbers than counts. Leave bin_s out.")
    order = np.lexsort((counts.col, counts.row))
    order = order.repeat(counts.data[order].astype(int))
    return Table(
        source=source,
        times=(counts.col[order] + 0.5) * bin_s,
        rows=counts.row[order].astype(np.int64),
        n_rows=counts.shape[0],
        time_unit="s",
        positions=positions,
        duration_s=counts.shape[1] * bin_s,
    )


def _could_be_trains(rows: Floats) -> bool:
    """Return whether each row rises, and has padding only at its end."""
    rows = _without_zeros(rows[:, ~np.isnan(rows).all(axis=0)])
    is_padding = np.isnan(rows)
    return not (np.diff(rows) < 0).any() and not (is_padding[:, :-1] & ~is_padding[:, 1:]).any()


def _without_zeros(rows: Floats) -> Floats:
    """Turn padding of zeros into NaN: those at a row's end, if any follow a later time."""
    at_end = np.logical_and.accumulate(rows[:, ::-1] == 0, axis=1)[:, ::-1]
    is_padded = (at_end[:, 1:] & (rows[:, :-1] > 0)).any() or at_end[:, :-1].any()
    return np.where(at_end & is_padded, np.nan, rows)


def _whole(matrix: Floats) -> list[int]:
    """Return which of two columns are whole numbers."""
    return [k for k in (0, 1) if matrix.shape[1] == 2 and (matrix[:, k] % 1 == 0).all()]


def _pairs(matrix: Floats, source: str, unit: str | None, options: Options) -> Table:
    timed = [k for k in (0, 1) if options.roles.get(f"column_{k + 1}") == "time"]
    numbering = [k for k in _whole(matrix) if k not in timed]
    if sparse.issparse(matrix) or options.bin_s or not numbering:
        raise InputError(f"{source} has no two columns of which one numbers the trains. {_ASK}")
    column = numbering[0] if len(numbering) == 1 else _likelier_numbering(matrix, source)
    by_train = matrix[matrix[:, column].argsort(kind="stable")]
    numbers, firsts = np.unique(by_train[:, column].astype(int), return_index=True)
    trains = [x[~np.isnan(x)] for x in np.split(by_train[:, 1 - column], firsts[1:])]
    return of_trains(trains, source, unit, positions={"trial": numbers})


def _likelier_numbering(matrix: Floats, source: str) -> int:
    """Trains are numbered from 0 or 1 with few gaps; failing that, there are fewer of them."""
    distinct = [np.unique(values) for values in matrix.T]
    is_dense = [2 * len(x) > np.ptp(x) for x in distinct]
    counting = [k for k in (0, 1) if is_dense[k] and distinct[k][0] in (0, 1)]
    fewer = int(len(distinct[1]) < len(distinct[0]))
    if len(counting) == 1 and len(distinct[counting[0]]) < len(matrix):
        return counting[0]
    if not counting and not is_dense[1 - fewer]:
        return fewer
    column = 0 if counting == [0, 1] and (np.diff(matrix[:, 0]) >= 0).all() else fewer
    warn(
        f"Either column of {source} could be the times, and column {2 - column} is taken. Say "
        "which with roles={'column_1': 'time'} or {'column_2': 'time'} (--role column_1=time)."
    )
    return column
