"""Spike files of every kind, told apart by their names."""

from pathlib import Path

from spiketime._checks import choice
from spiketime._files import PathLike
from spiketime.errors import InputError
from spiketime.lab.results import load, save
from spiketime.spikes import nwb, table
from spiketime.spikes.exchange import gathered
from spiketime.spikes.spikes import Spikes

_ENDINGS = (".csv", ".tsv", ".txt", ".nwb", ".nc")


def read_spikes(path: PathLike, *, duration_s: float | None = None) -> Spikes:
    """Read spikes from CSV, NWB (an extra) or our netCDF.

    A file that does not say how long its cells were watched ends just after its last spike, unless
    you give `duration_s`.
    """
    ending = choice("kind of spike file", Path(path).suffix.lower(), _ENDINGS)
    if ending != ".nc":
        return (nwb.from_nwb if ending == ".nwb" else table.from_csv)(path, duration_s)
    if not isinstance(spikes := load(path), Spikes):
        raise InputError(f"{path} holds a result, and not bare spikes. Open it with load.")
    if duration_s is None:
        return spikes
    layout = {"n_channels": spikes.n_channels, "cf_hz": spikes.cf_hz}
    return gathered(spikes.times_s, spikes.cells, spikes.n_cells, duration_s, **layout)


def write_spikes(spikes: Spikes, path: PathLike) -> Path:
    """Write spikes as .csv, .nwb (an extra) or .nc. Each keeps all times, cells and channels."""
    if not isinstance(spikes, Spikes):
        raise InputError(f"Got a {type(spikes).__name__}. Give the Spikes first, then the path.")
    writers = {".csv": table.to_csv, ".nwb": nwb.to_nwb, ".nc": save}
    return writers[choice("kind of spike file", Path(path).suffix.lower(), writers)](spikes, path)
