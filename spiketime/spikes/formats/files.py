"""Spike files of every kind, told apart by their names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from spiketime._base.checks import choice, number
from spiketime._base.files import PathLike
from spiketime._base.netcdf import read_dataset, write_dataset
from spiketime.errors import InputError
from spiketime.spikes.formats import nwb, table
from spiketime.spikes.formats.trains import Layout, gathered
from spiketime.spikes.spikes import Spikes

_ENDINGS = (".csv", ".tsv", ".txt", ".nwb", ".nc")


def read_spikes(
    path: PathLike,
    *,
    duration_s: float | None = None,
    cell_column: str | Sequence[str] | None = None,
    by_trial: bool = True,
) -> Spikes:
    """Read spikes from CSV, NWB (an extra) or our netCDF.

    Parameters
    ----------
    path : str or path
    duration_s : float, optional
        By default what the file says. If it does not say, until just after its last spike.
    cell_column : str or list of str, optional
        For CSV: the columns that tell cells or trials apart. By default, those with a usual name.
    by_trial : bool
        For NWB with a table of trials: make a cell of each unit in each trial, timed from the
        trial's start.
    """
    ending = choice("kind of spike file", Path(path).suffix.lower(), _ENDINGS)
    if duration_s is not None:
        duration_s = number("duration_s", duration_s, "s", above=0)
    if ending not in (".nwb", ".nc"):
        return table.from_csv(path, duration_s, cell_column)
    if cell_column is not None:
        raise InputError(f"cell_column is for CSV files, and {path} is none. Leave it out.")
    if ending == ".nwb":
        return nwb.from_nwb(path, duration_s, by_trial)
    data, kind = read_dataset(path)
    if kind != "spikes":
        raise InputError(f"{path} holds a result, and not bare spikes. Open it with load.")
    spikes = Spikes.from_dataset(data)
    if duration_s is None:
        return spikes
    layout = Layout(n_channels=spikes.n_channels, cf_hz=spikes.cf_hz, columns=spikes.columns)
    return gathered(spikes.times_s, spikes.cells, spikes.n_cells, duration_s, **layout)


def write_spikes(
    spikes: Spikes, path: PathLike, *, metadata: Mapping[str, Any] | None = None
) -> Path:
    """Write spikes as .csv, .nwb (an extra) or .nc. Each keeps all that they hold.

    `metadata` is for NWB: any arguments of `pynwb.NWBFile`, with a dict of its Subject's under
    "subject".
    """
    if not isinstance(spikes, Spikes):
        raise InputError(f"Got a {type(spikes).__name__}. Give the Spikes first, then the path.")
    ending = choice("kind of spike file", Path(path).suffix.lower(), (".csv", ".nwb", ".nc"))
    if ending == ".nwb":
        return nwb.to_nwb(spikes, path, metadata)
    if metadata is not None:
        raise InputError(f"{path} has no place for metadata. Leave it out, or write a .nwb file.")
    if ending == ".csv":
        return table.to_csv(spikes, path)
    return write_dataset(spikes.to_dataset(), "spikes", path)
