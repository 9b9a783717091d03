"""Spike files of every kind, told apart by their names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from spiketime._base.checks import choice, number
from spiketime._base.files import PathLike
from spiketime._base.netcdf import read_dataset, write_dataset
from spiketime.errors import InputError
from spiketime.spikes.formats import clock, matlab, matrix, nwb, own, phy, text
from spiketime.spikes.formats.building import built
from spiketime.spikes.formats.table import Options, Table
from spiketime.spikes.provenance import table_of
from spiketime.spikes.roles import checked_roles
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.structure import names_in

_TAKES = {  # the options that only some kinds of file take
    **dict.fromkeys([".csv", ".tsv", ".txt", ".dat"], ("layout", "bin_s", "cell_column")),
    ".mat": ("layout", "bin_s", "variable"),
    ".npy": ("layout", "bin_s"),
    ".nwb": ("onset_column",),
    ".nc": (),
}


def is_spike_file(path: PathLike) -> bool:
    """Return whether a path has the name of something that `read_spikes` takes."""
    path = Path(path)
    return path.suffix.lower() in _TAKES or path.name in phy.FILES or path.is_dir()


def read_spikes(
    path: PathLike,
    *,
    duration_s: float | None = None,
    variable: str | None = None,
    time_unit: str | None = None,
    layout: str | None = None,
    cell_column: str | Sequence[str] | None = None,
    by_trial: bool = True,
    onset_column: str | None = None,
    bin_s: float | None = None,
    roles: Mapping[str, str] | None = None,
) -> Spikes:
    """Read spikes from text, MATLAB, NumPy, Kilosort or phy, NWB (an extra), or our netCDF.

    Each train becomes a cell, and what the file says of it goes in `Spikes.columns`. Where a file
    is unclear, the error says what it holds and what to give. Print the result to see what was
    read, and what was left out.

    Parameters
    ----------
    path : str or path
        A file, or the folder of a sorting.
    duration_s : float, optional
        By default what the file says. If it does not say, until just after its last spike.
    variable : str, optional
        For MATLAB: a dotted path such as "units.trials", through any struct and cell arrays.
    time_unit : str, optional
        If the file does not say: "s", "ms", "us", or for samples their rate, such as "30kHz".
    layout : {"rows", "columns", "pairs"}, optional
        For a bare matrix that could be read in several ways: a train in each row or column, or a
        row for each spike with its train's number and its time.
    cell_column : str or list of str, optional
        For a table with a row a spike: the columns that tell cells or trials apart. By default,
        those with a usual name.
    by_trial : bool
        For NWB with a table of trials: make a cell of each unit in each trial, timed from the
        trial's start.
    onset_column : str, optional
        For NWB: time each trial from this column of that table, such as "stim_on_time".
    bin_s : float, optional
        For a matrix of counts, dense or sparse: the bins' width. A spike lies mid-way in its bin.
    roles : dict, optional
        What a column is, as in ``{"axon": "unit", "vowel": "condition"}``: "unit", "trial", "cf",
        "condition", a "fact" that is none of those, the "time", or one to "ignore". A column whose
        role was guessed can be called by that: ``{"trial": "unit"}``.
    """
    file = Path(path)
    if file.name in phy.FILES:
        file = file.parent
    ending = "" if file.is_dir() else choice("kind of spike file", file.suffix.lower(), _TAKES)
    given = {
        "variable": variable,
        "layout": layout,
        "bin_s": bin_s,
        "cell_column": cell_column,
        "onset_column": onset_column,
    }
    for name, value in given.items():
        if value is not None and name not in _TAKES.get(ending, ()):
            raise InputError(f"{name} is not for a file such as {path}. Leave it out.")
    if time_unit is not None:
        clock.per_second(time_unit)
    options = Options(
        duration_s=None if duration_s is None else number("duration_s", duration_s, "s", above=0),
        time_unit=None if bin_s else time_unit,
        layout=layout and choice("layout", layout, matrix.LAYOUTS),
        bin_s=None if bin_s is None else number("bin_s", bin_s, "s", above=0),
        roles=checked_roles(roles),
        cell_columns=[cell_column] if isinstance(cell_column, str) else cell_column,
    )

    if not ending:
        table = phy.from_phy(file, time_unit)
    elif ending == ".mat":
        table = matlab.from_matlab(path, variable, options)
    elif ending == ".npy":
        times = np.array(phy.read_array(file), float, ndmin=2)
        table, _ = matrix.from_matrix(times, str(path), None, options)
        table.labels = (
            table.positions if table.n_rows == 1 else {}
        )  # a lone train has its number too
    elif ending == ".nwb":
        table = nwb.from_nwb(path, by_trial, onset_column)
    elif ending == ".nc":
        table = _from_netcdf(path)
    else:
        table = text.from_text(path, options)
    return built(table, options)


def read_source(
    path: PathLike, options: Mapping[str, Any], select: Mapping[str, str], ignore: Sequence[str]
) -> Spikes:
    """Read and select spikes as a command line says, in a form that a result can record."""
    spikes = read_spikes(path, **options)
    for name, typed in select.items():
        (column,) = names_in(table_of(spikes), name)
        wanted: Any = [item.strip() for item in typed.split(",")]
        if typed in table_of(spikes)[column].tolist():
            wanted = typed
        elif typed.count(":") == 1:
            wanted = slice(*(end or None for end in typed.split(":")))
        spikes = spikes.select(**{column: wanted})
    return spikes.with_columns(**dict.fromkeys(ignore))


def _from_netcdf(path: PathLike) -> Table:
    data, kind = read_dataset(path)
    if kind != "spikes":
        raise InputError(f"{path} holds a result, and not bare spikes. Open it with load.")
    spikes = Spikes.from_dataset(data)
    layout = {name: getattr(spikes, name) for name in ("n_channels", "cf_hz", "start_s")}
    return Table(
        source=str(path),
        times=spikes.times_s,
        rows=spikes.cells,
        n_rows=spikes.n_cells,
        time_unit="s",
        labels=dict(spikes.columns),
        duration_s=spikes.duration_s,
        own=layout | own.about_in(own.remarks(spikes)),
    )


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
        return own.to_csv(spikes, path)
    return write_dataset(spikes.to_dataset(), "spikes", path)
