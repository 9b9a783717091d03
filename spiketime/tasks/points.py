"""A user's own listener data for the shift of a mistuned partial, and fitting k to it."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats
from spiketime._base.files import PathLike, read_text
from spiketime._base.tables import check_once, number_in, records, write_csv
from spiketime.errors import InputError

REQUIRED = ("mistuning_pct", "shift_pct")
OPTIONAL = ("sem_pct", "partial")


def read_points(path: PathLike) -> xr.Dataset:
    """Read listeners' shifts from a CSV file, as spreadsheets save it.

    The columns are `mistuning_pct` and `shift_pct`, and optionally `sem_pct` and `partial`. Others
    are left alone.
    """
    header, rows = records(
        read_text(path), path, lambda names: set(REQUIRED) <= set(names), " and ".join(REQUIRED)
    )
    wanted = [name for name in REQUIRED + OPTIONAL if name in header]
    check_once(header, wanted, path)
    points = [[_number(row.get(x, ""), x, place) for x in wanted] for place, row in rows]
    if not points:
        raise InputError(f"{path} has a header but no points. Add a row for each.")
    columns = zip(wanted, np.array(points).T, strict=True)
    return xr.Dataset({name: ("point", values) for name, values in columns})


def write_points(points: xr.Dataset, path: PathLike) -> Path:
    """Write listeners' shifts as the CSV file that `read_points` and `--listeners` read."""
    if not isinstance(points, xr.Dataset) or not all(name in points for name in REQUIRED):
        raise InputError(f"These are no points. Give a Dataset with {' and '.join(REQUIRED)}.")
    return write_csv(path, {str(name): column.values.tolist() for name, column in points.items()})


def fit_k(data: xr.Dataset, points: xr.Dataset, *, partial: int | None = None) -> xr.Dataset:
    """Return a result of `mistuned` with listeners' points, and k fitted to them.

    The fit is least squares on the shift, weighted by `sem_pct` if the points have it. Between its
    own mistunings the model's curve is taken as straight. Points with a `partial` count only for
    that one.
    """
    partial = data.attrs["partial"] if partial is None else partial
    points, model = _paired(data, points, partial)
    heard = points["shift_pct"].values
    weights = points["sem_pct"].values ** -2.0 if "sem_pct" in points else 1
    if (agreement := np.sum(weights * model * heard)) <= 0:
        raise InputError(
            f"For partial {partial}, no positive k fits: the model's shifts oppose the listeners'. "
            "Check that shift_pct is the pitch less the true frequency."
        )
    k = float(np.sum(weights * model**2) / agreement)
    return _beside(divided(data, k), points, model / k)


def divided(data: xr.Dataset, k: float) -> xr.Dataset:
    """Return a curve that also has its shifts over a divisor."""
    scaled = {f"{name}_over_k_pct": data[f"{name}_pct"] / k for name in ("shift", "sem")}
    return data.assign(scaled).assign_attrs(k=k)


def with_points(data: xr.Dataset, points: xr.Dataset) -> xr.Dataset:
    """Return a curve with listeners' points and its error on them. Only a divisor is fitted."""
    if "k" in data.attrs:
        return fit_k(data, points)
    return _beside(data, *_paired(data, points, data.attrs["partial"]))


def points_in(data: xr.Dataset) -> xr.Dataset:
    """Return the listeners' points that a result holds, which may be none."""
    theirs = {str(name): x for name, x in data.items() if "point" in x.dims}
    return xr.Dataset({name.removeprefix("listener_"): x for name, x in theirs.items()})


def _paired(data: xr.Dataset, points: xr.Dataset, partial: int) -> tuple[xr.Dataset, Floats]:
    """Return one partial's points, and the model's shift at each."""
    if "partial" in points:
        points = points.isel(point=(points["partial"] == partial).values)
    curve = data["shift_pct"].sortby("mistuning_pct")
    at = points["mistuning_pct"].values
    if not at.any():
        raise InputError(f"The listeners have no mistuned point for partial {partial}. Add some.")
    model = np.interp(at, curve["mistuning_pct"], curve, left=np.nan, right=np.nan)
    if np.isnan(model).any():
        raise InputError(
            f"The listeners have a point at {at[np.isnan(model)][0]:g} %, where the model has no "
            "shift. Run mistunings that span the points."
        )
    return points, model


def _beside(data: xr.Dataset, points: xr.Dataset, model_pct: Floats) -> xr.Dataset:
    theirs = {f"listener_{name}": points[name] for name in points if name != "partial"}
    rms_pct = float(np.sqrt(np.mean((model_pct - points["shift_pct"].values) ** 2)))
    return data.assign(theirs).assign_attrs(listener_rms_pct=rms_pct)


def _number(cell: str, column: str, place: str) -> float:
    value = number_in(cell, column, place)
    if column in OPTIONAL and value <= 0:
        raise InputError(f"{place}: {column} is {cell}. Give a value above 0, or drop the column.")
    return value
