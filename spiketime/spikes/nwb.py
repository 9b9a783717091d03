"""Spikes in the units table of an NWB file."""

import datetime
import uuid
from pathlib import Path

import h5py
import numpy as np

from spiketime._extras import extra
from spiketime._files import PathLike, buffered, check_readable
from spiketime.errors import InputError
from spiketime.spikes.exchange import by_cell, from_cells
from spiketime.spikes.spikes import Spikes


def to_nwb(spikes: Spikes, path: PathLike) -> Path:
    """Write a unit for each cell, with its `channel` and any `cf_hz`."""
    pynwb = extra("pynwb", "nwb")
    now = datetime.datetime.now(datetime.UTC)
    file = pynwb.NWBFile("Spikes written by spiketime", str(uuid.uuid4()), now)
    file.add_unit_column("channel", "The cells of a channel are pooled")
    if spikes.cf_hz is not None:
        file.add_unit_column("cf_hz", "Characteristic frequency, in Hz")
    for cell, times_s in enumerate(by_cell(spikes)):
        channel = cell // spikes.cells_per_channel
        about = {} if spikes.cf_hz is None else {"cf_hz": spikes.cf_hz[channel]}
        watched = [[0.0, spikes.duration_s]]
        file.add_unit(spike_times=times_s, obs_intervals=watched, channel=channel, **about)
    with buffered(path) as buffer, pynwb.NWBHDF5IO(mode="w", file=h5py.File(buffer, "w")) as io:
        io.write(file)
    return Path(path)


def from_nwb(path: PathLike, duration_s: float | None = None) -> Spikes:
    """Read all units. Only our own files' `channel` column divides them into channels."""
    pynwb = extra("pynwb", "nwb")
    check_readable(path)
    try:
        with pynwb.NWBHDF5IO(Path(path), "r") as io:
            file = io.read()
            units, ours = file.units, "spiketime" in file.session_description
            columns = () if units is None or not len(units) else units.colnames
            wanted = ("spike_times", "obs_intervals", *["channel", "cf_hz"] * ours)
            table = {name: list(units[name][:]) for name in wanted if name in columns}
    except (OSError, TypeError, ValueError, KeyError) as error:
        raise InputError(f"{path} is no whole NWB file ({error}). Save it again.") from None
    if "spike_times" not in table:
        raise InputError(f"{path} has no units with spike times. Give a file of sorted spikes.")
    if duration_s is None and "obs_intervals" in table:
        duration_s = max(np.max(each, initial=0) for each in table["obs_intervals"]) or None
    return from_cells(table["spike_times"], duration_s, table.get("channel"), table.get("cf_hz"))
