"""A user's own listener data for the shift of a mistuned partial, and fitting k to it."""

import csv
import re
from collections.abc import Iterator

import numpy as np
import xarray as xr

from spiketime._files import PathLike, read_text
from spiketime._units import NUMBER, plain
from spiketime.errors import InputError

REQUIRED, OPTIONAL = ("mistuning_pct", "shift_pct"), ("sem_pct", "partial")


def read_points(path: PathLike) -> xr.Dataset:
    """Read listeners' shifts from a CSV file, as spreadsheets save it.

    The columns are `mistuning_pct` and `shift_pct`, and optionally `sem_pct` and `partial`. Others
    are left alone.
    """
    rows = _rows(read_text(path), path)
    _, header = next(rows)
    wanted = [name for name in REQUIRED + OPTIONAL if name in header]
    if twice := [name for name in wanted if header.count(name) > 1]:
        raise InputError(f"{path} has two columns named {twice[0]}. Rename one.")
    points = []
    for line, cells in rows:
        if any(cells[len(header) :]):
            raise InputError(
                f"{path}, line {line} has more cells than the header. Between commas, write "
                "numbers with a decimal point."
            )
        named = dict(zip(header, cells, strict=False))
        points.append([_number(named.get(x, ""), x, f"{path}, line {line}") for x in wanted])
    if not points:
        raise InputError(f"{path} has a header but no points. Add a row for each.")
    columns = zip(wanted, np.array(points).T, strict=True)
    return xr.Dataset({name: ("point", values) for name, values in columns})


def fit_k(data: xr.Dataset, points: xr.Dataset, *, partial: int | None = None) -> xr.Dataset:
    """Return a result of `mistuned` with listeners' points, and k fitted to them.

    The fit is least squares on the shift, weighted by `sem_pct` if the points have it. Between its
    own mistunings the model's curve is taken as straight. Points with a `partial` count only for
    that one.
    """
    partial = data.attrs["partial"] if partial is None else partial
    if "partial" in points:
        points = points.isel(point=(points["partial"] == partial).values)
    curve = data["shift_pct"].sortby("mistuning_pct")
    at, heard = points["mistuning_pct"].values, points["shift_pct"].values
    if not at.any():
        raise InputError(f"The listeners have no mistuned point for partial {partial}. Add some.")
    model = np.interp(at, curve["mistuning_pct"], curve, left=np.nan, right=np.nan)
    if np.isnan(model).any():
        raise InputError(
            f"The listeners have a point at {at[np.isnan(model)][0]:g} %, where the model has no "
            "shift. Run mistunings that span the points."
        )
    weights = points["sem_pct"].values ** -2.0 if "sem_pct" in points else 1
    if (agreement := np.sum(weights * model * heard)) <= 0:
        raise InputError(
            f"For partial {partial}, no positive k fits: the model's shifts oppose the listeners'. "
            "Check that shift_pct is the pitch less the true frequency."
        )
    k = float(np.sum(weights * model**2) / agreement)
    theirs = {f"listener_{name}": points[name] for name in points if name != "partial"}
    scaled = {f"{name}_over_k_pct": data[f"{name}_pct"] / k for name in ("shift", "sem")}
    rms_pct = float(np.sqrt(np.mean((model / k - heard) ** 2)))
    return data.assign(scaled | theirs).assign_attrs(k=k, listener_rms_pct=rms_pct)


def _rows(text: str, path: PathLike) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and cells of the header, then of each row that is not empty."""
    for delimiter in ",;\t|":
        reader = csv.reader(
            text.splitlines(keepends=True), delimiter=delimiter, skipinitialspace=True
        )
        try:
            rows = [(reader.line_num, [plain(cell) for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise InputError(f"{path} is not a CSV file: {error}. Save it as one.") from None
        for index, (line, cells) in enumerate(rows):
            header = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]
            if set(REQUIRED) <= set(header):
                yield line, header
                body = rows[index + 1 :]
                yield from (row for row in body if any(row[1]) and not row[1][0].startswith("#"))
                return
    raise InputError(f"{path} has no header with {' and '.join(REQUIRED)}. Add that row.")


def _number(cell: str, column: str, place: str) -> float:
    # No shift or mistuning reaches 1,000, so a comma can only be a decimal one.
    text = cell.replace(",", ".").removesuffix("%").strip()
    if not re.fullmatch(rf"[-+]?{NUMBER}", text) or not np.isfinite(value := float(text)):
        raise InputError(f"{place}: {column} is {cell!r}. Write a number, or remove the row.")
    if column in OPTIONAL and value <= 0:
        raise InputError(f"{place}: {column} is {cell}. Give a value above 0, or drop the column.")
    return value
