"""Saving any result, and loading it as the type that it was."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import xarray as xr

from spiketime._base.files import PathLike
from spiketime._base.netcdf import read_dataset, write_dataset
from spiketime.engines.result import Result
from spiketime.errors import InputError
from spiketime.models.template.learning import Template
from spiketime.readout.pitch import Pitch
from spiketime.spikes.spikes import Spikes

_KINDS: dict[str, type[Spikes | Result | Pitch | Template]] = {
    "spikes": Spikes,
    "result": Result,
    "pitch": Pitch,
    "template": Template,
}


def save(result: Spikes | Result | Pitch | Template | xr.Dataset, path: PathLike) -> Path:
    """Write spikes, a result, a pitch, a template or a dataset to netCDF, with package versions.

    Examples
    --------
    >>> save(Spikes([0.001, 0.003], [0, 1], n_cells=2, duration_s=0.01), "spikes.nc").name
    'spikes.nc'
    """
    for kind, own_type in _KINDS.items():
        if isinstance(result, own_type):
            return write_dataset(result.to_dataset(), kind, path)
    if not isinstance(result, xr.Dataset):
        raise InputError(f"Cannot save a {type(result).__name__}. Give a result or a Dataset.")
    return write_dataset(result, "dataset", path)


def load(path: PathLike) -> Any:
    """Read what `save` wrote, as the type that it was.

    Examples
    --------
    >>> spikes = Spikes([0.001, 0.003], [0, 1], n_cells=2, duration_s=0.01)
    >>> load(save(spikes, "spikes.nc")).times_s
    array([0.001, 0.003])
    """
    data, kind = read_dataset(path)
    return _KINDS[kind].from_dataset(data) if kind in _KINDS else data


def tidy(data: xr.Dataset) -> dict[str, Iterable[object]]:
    """Return a column for each dimension and variable, with a row a point, at no cost in memory."""
    names = (*data.dims, *data.data_vars)
    return {str(x): data[x].variable.set_dims(dict(data.sizes)).values.flat for x in names}
