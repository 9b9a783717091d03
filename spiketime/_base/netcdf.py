"""The container of every result file: netCDF that xarray, MATLAB and R can open."""

from __future__ import annotations

import platform
import threading
from importlib.metadata import version
from pathlib import Path

import numpy as np
import xarray as xr
from xarray.backends import H5NetCDFStore

from spiketime import __version__
from spiketime._base.files import PathLike, buffered, check_readable
from spiketime.errors import InputError

FORMAT_VERSION = 1
_LOCK = threading.RLock()
_PACKAGES = ("brian2", "numba", "numpy", "scipy", "xarray")


def write_dataset(data: xr.Dataset, kind: str, path: PathLike) -> Path:
    """Write a dataset with its `kind`, and the versions of the format and the main packages."""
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


def read_dataset(path: PathLike) -> tuple[xr.Dataset, str]:
    """Return a file's dataset and its kind."""
    check_readable(path)
    try:
        data = xr.load_dataset(Path(path), engine="h5netcdf", decode_timedelta=False)
        found = data.attrs["format_version"]
        kind = data.attrs["kind"]
    except (OSError, ValueError, KeyError):
        raise InputError(f"{path} is no whole spiketime result. Give a .nc file of ours.") from None
    if found > FORMAT_VERSION:
        raise InputError(f"{path} has format {found}, after {FORMAT_VERSION}. Upgrade spiketime.")
    return data, kind


def _storable(value: object) -> object:
    """netCDF has no truth values, and no integers over 64 bits."""
    if isinstance(value, bool | np.bool_):
        return int(value)
    return str(value) if isinstance(value, int) and abs(value) >= 2**63 else value
