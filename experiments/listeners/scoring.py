"""The published numbers, and how near a model comes to them."""

from importlib.resources import files

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import ndtr, ndtri

from ..kit import Floats

MOST_PCT = 100.0  # thresholds are capped here
LEAST_PCT = 0.01  # and no smaller one can be told from these trials


def published(name: str) -> pd.DataFrame:
    """Return the table whose file name starts with `name`."""
    folder = files(__package__).joinpath("data")
    with next(x for x in folder.iterdir() if x.name.startswith(name)).open() as file:
        return pd.read_csv(file)


def scores(models: xr.DataArray, listeners: xr.DataArray) -> xr.Dataset:
    """Return each model's Pearson `r` and `rms` error over the points where both have a value."""
    models, listeners = xr.broadcast(models, listeners)
    models, listeners = models.where(listeners.notnull()), listeners.where(models.notnull())
    over = [dim for dim in models.dims if dim != "model"]
    x, y = (each - each.mean(over) for each in (models, listeners))
    spread = np.sqrt((x**2).sum(over) * (y**2).sum(over))
    return xr.Dataset(
        {
            "r": (x * y).sum(over) / xr.where(spread > 1e-12, spread, np.nan),
            "rms": np.sqrt(((models - listeners) ** 2).mean(over)),
        }
    )


def median(values: xr.DataArray, dim: str) -> xr.DataArray:
    """Return the median of the answers that were given, and NaN where none was."""
    answered = values.notnull().any(dim)
    return values.where(answered, 0).median(dim).where(answered)


def offsets_pct(a_side: int) -> Floats:
    """Return fundamentals within 6 % whose differences run from very small to large."""
    above = np.geomspace(0.05, 6, a_side)
    return np.concatenate([-above[::-1], [0], above])


def thresholds_pct(ratio: xr.DataArray, *pooled: str) -> xr.DataArray:
    """Play every two trials along `offset_pct` as two intervals; return the 70.7 % point.

    The model picks the one whose pitch it heard higher, and guesses if it heard none. A cumulative
    normal is fitted to its choices by least squares.
    """
    true = 1 + ratio["offset_pct"].values / 100
    lower, higher = np.triu_indices(len(true), 1)
    candidates_pct = np.geomspace(LEAST_PCT, MOST_PCT, 401)
    apart_pct = 100 * (true[higher] / true[lower] - 1)
    curves = ndtr(ndtri(0.707) * apart_pct / candidates_pct[:, None])

    def fitted(ratios: Floats) -> float:
        heard = (ratios * true).reshape(-1, len(true))
        right = np.nan_to_num(np.sign(heard[:, higher] - heard[:, lower])).mean(axis=0) / 2 + 0.5
        return float(candidates_pct[((curves - right) ** 2).sum(axis=1).argmin()])

    core = [[*pooled, "offset_pct"]]
    thresholds: xr.DataArray = xr.apply_ufunc(fitted, ratio, input_core_dims=core, vectorize=True)
    return thresholds
