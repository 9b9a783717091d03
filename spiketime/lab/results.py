"""Result files: netCDF that xarray, MATLAB and R can open, and plain CSV."""

import csv
import io
import math
import platform
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from spiketime import __version__
from spiketime._files import PathLike, atomic, write_text
from spiketime.errors import InputError
from spiketime.models.pitch import Pitch
from spiketime.models.template.learning import Template
from spiketime.network.result import Result
from spiketime.spikes.spikes import Spikes

FORMAT_VERSION = 1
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
    packed = {name: {"zlib": True} for name, each in data.data_vars.items() if each.size > 1000}
    with atomic(path) as scratch:
        data.to_netcdf(scratch, engine="h5netcdf", encoding=packed)
    return Path(path)


def load(path: PathLike) -> Any:
    """Read what `save` wrote, as the type that it was."""
    try:
        Path(path).open("rb").close()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    try:
        data = xr.load_dataset(Path(path), engine="h5netcdf", decode_timedelta=False)
        found, kind = data.attrs["format_version"], data.attrs["kind"]
    except (OSError, ValueError, KeyError):
        raise InputError(f"{path} is no whole spiketime result. Give a .nc file of ours.") from None
    if found > FORMAT_VERSION:
        raise InputError(f"{path} has format {found}, after {FORMAT_VERSION}. Upgrade spiketime.")
    return _KINDS[kind].from_dataset(data) if kind in _KINDS else data


def write_csv(path: PathLike, columns: Mapping[str, Iterable[Any]]) -> Path:
    """Write columns of equal length. A missing number is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))
    return write_text(path, text.getvalue())


def _cell(value: Any) -> Any:
    if isinstance(value, str):  # a spreadsheet would run such text as a formula
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if isinstance(value, float) and math.isnan(value) else value


def _storable(value: Any) -> Any:
    """netCDF has no truth values, and no integers over 64 bits."""
    if isinstance(value, bool | np.bool_):
        return int(value)
    return str(value) if isinstance(value, int) and abs(value) >= 2**63 else value
