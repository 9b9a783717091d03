"""What is known of each cell beside its spikes: named columns of numbers or texts."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime.errors import InputError

Columns = Mapping[str, np.ndarray]
_PREFIX = "cell_"  # of a column's variable in a dataset
NAME = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
# Our files, NWB's and pynapple's use these names for things of their own.
TAKEN = (
    *("cell", "channel", "time_s", "id", "spike_times", "obs_intervals", "rate"),
    *("electrodes", "electrode_group", "waveform_mean", "waveform_sd", "waveforms"),
)


def checked_columns(columns: Mapping[str, ArrayLike], n_cells: int) -> Columns:
    """Return read-only copies, or refuse what a file could not hold."""
    if not isinstance(columns, Mapping):
        raise InputError(
            f"columns={columns!r} has no names. Give a dict, such as {{'trial': [1]}}."
        )
    checked = {}
    for name, given in columns.items():
        if not NAME.fullmatch(str(name)) or name in TAKEN:
            raise InputError(
                f"A column cannot be called {name!r}. Use small letters, digits and underscores, "
                f"and none of {', '.join(TAKEN)}."
            )
        values = np.array(given)
        if values.dtype == object:
            values = np.array(values.tolist())
        if values.dtype == bool:
            values = values.astype(int)
        if values.shape != (n_cells,) or values.dtype.kind not in "iufU":
            raise InputError(
                f"The column {name} is {values.dtype} of shape {values.shape}. Give a number or a "
                f"text for each of the {n_cells} cells."
            )
        values.flags.writeable = False
        checked[name] = values
    return checked


def side_by_side(tables: Sequence[Columns]) -> Columns:
    """Join the columns that all the tables have."""
    shared = [name for name in tables[0] if all(name in table for table in tables)]
    return {name: np.concatenate([table[name] for table in tables]) for name in shared}


def row_of(columns: Columns, cell: int) -> dict[str, Any]:
    """Return one cell's values."""
    return {name: values[cell].item() for name, values in columns.items()}


def as_variables(columns: Columns, roles: Mapping[str, str]) -> dict[str, Any]:
    """Return the columns as a dataset's variables."""
    return {
        _PREFIX + name: ("cell", values, {"role": roles[name]} if name in roles else {})
        for name, values in columns.items()
    }


def columns_in(data: xr.Dataset) -> tuple[Columns, dict[str, str]]:
    """Undo `as_variables`."""
    own = {str(name).removeprefix(_PREFIX): x for name, x in data.items() if x.dims == ("cell",)}
    roles = {name: x.attrs["role"] for name, x in own.items() if "role" in x.attrs}
    return {name: x.values for name, x in own.items()}, roles
