"""What every format is decoded into, and what a user may say of it. `building.py` does the rest."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime.errors import SpiketimeWarning

Span = tuple[float, float]  # a start and a stop, in seconds
Labels = dict[str, np.ndarray]  # an array of objects holds text as it was typed
# The labels for a row's channel of `Spikes`, and its CF. Another tool's "channel" is an electrode.
CHANNEL, CHANNEL_CF = "spiketime_channel", "spiketime_cf_hz"


class Options(NamedTuple):
    """What a user has said of a file; see `read_spikes`."""

    duration_s: float | None = None
    time_unit: str | None = None
    layout: str | None = None
    bin_s: float | None = None
    roles: Mapping[str, str] = {}
    cell_columns: Sequence[str] | None = None


class Trials(NamedTuple):
    """Stretches of a recording's clock, into which every row is cut."""

    spans: list[Span]
    labels: Labels
    onsets_s: Floats | None = None  # time 0 of each, if that is not its start


@dataclass(kw_only=True)
class Table:
    """Spike times, and whatever stands beside them. A row is a train, or else a single spike."""

    source: str
    times: Floats
    rows: Ints  # of each time
    n_rows: int
    time_unit: str | None  # if the file states it
    labels: Labels = field(default_factory=dict)  # of each row, under the file's own names
    positions: Labels = field(default_factory=dict)  # its places in the file's arrays, from 1
    are_trains: bool = True
    lines: Ints | None = None  # of each row, in a text file
    facts: Sequence[str] = ()  # labels that can only be about a unit
    watched: list[list[Span]] | None = None  # when each row was, on the recording's clock
    trials: Trials | None = None
    onset_s: float | None = None  # time 0, if that is not the start of a watch
    duration_s: float | None = None
    own: dict[str, Any] | None = None  # what a file of ours says of itself; see `own.py`
    left_out: list[str] = field(default_factory=list)


def of_trains(trains: Sequence[Floats], source: str, time_unit: str | None, **more: Any) -> Table:
    """Return a table with a row for each train."""
    rows = np.repeat(np.arange(len(trains)), np.array([len(x) for x in trains], int))
    times = np.concatenate([[], *trains], dtype=float)
    return Table(
        source=source, times=times, rows=rows, n_rows=len(trains), time_unit=time_unit, **more
    )


def from_rows(rows: Sequence[Mapping[str, Any]]) -> Labels:
    """Return a label for each name that any row has."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: filled([row.get(name) for row in rows]) for name in names}


def filled(values: list[Any]) -> np.ndarray:
    """Return values as an array, in which None is NaN or empty."""
    if any(isinstance(value, str) for value in values):
        return np.array(["" if value is None else str(value) for value in values])
    return np.array([np.nan if value is None else value for value in values])


def with_units(labels: Labels, ids: np.ndarray) -> Labels:
    """Add the rows' own numbers as their units, unless a column of that name tells them apart."""
    if len(np.unique(labels.get("unit", []))) == len(ids):
        return labels
    return {"unit": ids} | {"file_unit" if x == "unit" else x: labels[x] for x in labels}


def warn(message: str) -> None:
    """Tell the user of something that a file may not have meant."""
    warnings.warn(message, SpiketimeWarning, stacklevel=2)
