"""Result files: netCDF that xarray, MATLAB and R can open."""

import platform
import threading
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import H5NetCDFStore

from spiketime import __version__
from spiketime._base.files import PathLike, buffered, check_readable
from spiketime.engines.result import Result
from spiketime.errors import InputError
from spiketime.models.pitch import Pitch
from spiketime.models.template.learning import Template
from spiketime.spikes.spikes import Spikes

FORMAT_VERSION = 1
_LOCK = threading.RLock()
_KINDS: dict[str, Any] = {"spikes": Spikes, "result": Result, "pitch": Pitch, "template": Template}
_PACKAGES = ("brian2", "numba", "numpy", "scipy", "xarray")


def save(result: Spikes | Result | Pitch | Template | xr.Dataset, path: PathLike) -> Path:
    """Write spikes, a result, a pitch, a template or a dataset to netCDF, with package versions."""
    kind = next((name for name, each in _KINDS.items() if isinstance(result, each)), "dataset")
    if kind == "dataset" and not isinstance(result, xr.Dataset):
        raise InputError(f"Cannot save a {type(result).__name__}. Give a result or a Dataset.")
    data = result if isinstance(result, xr.Dataset) else result.to_dataset()
    versions = {"spiketime": __version__, "python": platform.python_version()}
    versions |= {package: version(package) for package in _PACKAGES}
    # A dataset that was loaded keeps the versions that first made it.
    attrs = {f"{package}_version": each for package, each in versions.items()} | data.attrs
    attrs |= {"format_version": FORMAT_VERSION, "kind": kind}
    data = data.copy().assign_attrs({name: _storable(value) for name, value in attrs.items()})
    large = (name for name, x in data.data_vars.items() if x.size > 1000 and x.dtype.kind in "bif")
    packed = {name: {"zlib": True} for name in large}
    # With a lock of its own, since `to_netcdf` would ask any running Dask scheduler for one.
    with buffered(path) as file, H5NetCDFStore.open(file, "w", lock=_LOCK) as store:
        data.dump_to_store(store, encoding=packed)
    return Path(path)


def load(path: PathLike) -> Any:
    """Read what `save` wrote, as the type that it was."""
    check_readable(path)
    try:
        data = xr.load_dataset(Path(path), engine="h5netcdf", decode_timedelta=False)
        found, kind = data.attrs["format_version"], data.attrs["kind"]
    except (OSError, ValueError, KeyError):
        raise InputError(f"{path} is no whole spiketime result. Give a .nc file of ours.") from None
    if found > FORMAT_VERSION:
        raise InputError(f"{path} has format {found}, after {FORMAT_VERSION}. Upgrade spiketime.")
    return _KINDS[kind].from_dataset(data) if kind in _KINDS else data


def tidy(data: xr.Dataset) -> dict[str, Iterable[Any]]:
    """Return a column for each dimension and variable, with a row a point, at no cost in memory."""
    variables = [data[name].variable for name in (*data.dims, *data.data_vars)]
    columns = (each.set_dims(dict(data.sizes)).values.flat for each in variables)
    return dict(zip(map(str, (*data.dims, *data.data_vars)), columns, strict=True))


def _storable(value: Any) -> Any:
    """netCDF has no truth values, and no integers over 64 bits."""
    if isinstance(value, bool | np.bool_):
        return int(value)
    return str(value) if isinstance(value, int) and abs(value) >= 2**63 else value
