"""Spikes in the units table of an NWB file."""

from __future__ import annotations

import datetime
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from spiketime._base.checks import choice
from spiketime._base.extras import extra
from spiketime._base.files import PathLike, buffered, check_readable
from spiketime.errors import InputError
from spiketime.spikes.columns import row_of
from spiketime.spikes.formats import own
from spiketime.spikes.formats.table import (
    CHANNEL,
    CHANNEL_CF,
    Labels,
    Span,
    Table,
    Trials,
    of_trains,
    with_units,
)
from spiketime.spikes.formats.trains import by_cell, channel_columns
from spiketime.spikes.formats.watches import SAME_TIME_S
from spiketime.spikes.spikes import Spikes

_OUR_CHANNEL = "The cells of a channel are pooled"  # another file's "channel" is an electrode
_OUR_COLUMN = "One of spiketime's columns"
_ASIDE = "spiketime__"  # goes before a name that NWB's tables have a use for
_USED = ("data", "self", "namespace", "neurodata_type", "enforce_unique_id", "check_ragged")
# The standard demands a subject. These are its ways of saying that nothing is known.
_UNKNOWN_SUBJECT = {"subject_id": "unspecified", "sex": "U", "age": "P0D/"}


def to_nwb(spikes: Spikes, path: PathLike, metadata: Mapping[str, Any] | None = None) -> Path:
    """Write a unit for each cell, with its `channel`, any `cf_hz` and its columns."""
    pynwb = extra("pynwb", "nwb")
    file = _new_file(pynwb, metadata or {})
    file.units = pynwb.misc.Units(name="units", description=f"Cells. {own.remarks(spikes)}".strip())
    columns = channel_columns(spikes)
    file.add_unit_column("channel", _OUR_CHANNEL)
    if spikes.cf_hz is not None:
        file.add_unit_column("cf_hz", "Characteristic frequency, in Hz")
    for name, values in spikes.columns.items():
        if "\0" in "".join(map(str, values.tolist())):
            raise InputError(f"A label in {name} has a null character. Remove it.")
        is_used = hasattr(file.units, name) or name.endswith("_index") or name in _USED
        columns[name := _ASIDE * is_used + name + "_" * is_used] = values
        file.add_unit_column(name, _OUR_COLUMN)
    watched = [[spikes.start_s, spikes.duration_s]]
    for cell, times_s in enumerate(by_cell(spikes)):
        file.add_unit(spike_times=times_s, obs_intervals=watched, **row_of(columns, cell))
    with buffered(path) as buffer, pynwb.NWBHDF5IO(mode="w", file=h5py.File(buffer, "w")) as io:
        io.write(file)
    return Path(path)


def _new_file(pynwb: Any, metadata: Mapping[str, Any]) -> Any:
    usual = {
        "session_description": "Spikes written by spiketime",
        "identifier": str(uuid.uuid4()),
        "session_start_time": datetime.datetime.now(datetime.UTC),
    }
    try:
        subject = metadata.get("subject", {})
        if isinstance(subject, Mapping):
            fields = {**_UNKNOWN_SUBJECT, **subject}
            if "date_of_birth" in subject and "age" not in subject:
                del fields["age"]
            subject = pynwb.file.Subject(**fields)
        return pynwb.NWBFile(**{**usual, **metadata, "subject": subject})
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            f"NWB cannot hold this metadata ({error}). Give a dict of pynwb.NWBFile's arguments, "
            "with those of its Subject under 'subject'."
        ) from None


def from_nwb(path: PathLike, by_trial: bool, onset_column: str | None) -> Table:
    """Decode a row for each unit, with the spans in which it was observed, and any trials."""
    pynwb = extra("pynwb", "nwb")
    check_readable(path)
    try:
        with pynwb.NWBHDF5IO(Path(path), "r") as io:
            file = io.read()
            table = _units(file.units, str(path))
            spans = _spans(file.trials) if by_trial else []
            of_trials = {"trial": np.array(file.trials.id[:])} if spans else {}
            of_trials |= _labels(file.trials, table.left_out) if spans else {}
            invalid = _spans(file.invalid_times)
            unused = file.intervals.keys() - {"invalid_times", "trials" * by_trial}
    except InputError:
        raise
    except (OSError, TypeError, ValueError, KeyError) as error:
        raise InputError(f"{path} is no whole NWB file ({error}). Save it again.") from None
    table.left_out += [f"the table {name}" for name in sorted(unused)]

    onsets_s = None
    if onset_column is not None:
        timed = [name for name, values in of_trials.items() if values.dtype.kind == "f"]
        onsets_s = of_trials.pop(
            choice(f"column of times in the trials of {path}", onset_column, timed)
        )
    if spans:
        on_the_clock = [name for name in of_trials if name.endswith("_time")]
        table.left_out += [
            f"the column {x}" for x in on_the_clock if x not in ("start_time", "stop_time")
        ]
        table.trials = Trials(
            spans, {x: of_trials[x] for x in of_trials if x not in on_the_clock}, onsets_s
        )
    if not table.watched and (spans or invalid):
        moments_s = np.concatenate([[0], np.ravel(spans), table.times])
        table.watched = [[(np.nanmin(moments_s), np.nanmax(moments_s) + 1e-3)]] * table.n_rows
    if table.watched:
        table.watched = [_without(observed, invalid) for observed in table.watched]
    return table


def _units(units: Any, path: str) -> Table:
    if units is None or not len(units) or "spike_times" not in units.colnames:
        raise InputError(f"{path} has no units with spike times. Give a file of sorted spikes.")
    table = of_trains([np.asarray(x, np.float64) for x in units["spike_times"][:]], path, "s")
    if "obs_intervals" in units.colnames:
        observed = [_merged(spans) for spans in units["obs_intervals"][:]]
        table.watched = observed if any(observed) else None
    labels = _labels(units, table.left_out)
    table.labels = with_units(labels, np.array(units.id[:]))
    if "channel" not in labels or units["channel"].description != _OUR_CHANNEL:
        return table

    table.own = own.about_in(units.description)
    ours = [name for name in units.colnames if units[name].description == _OUR_COLUMN]
    table.labels = {name.removeprefix(_ASIDE).removesuffix("_"): labels[name] for name in ours}
    table.labels[CHANNEL] = labels["channel"]
    if "cf_hz" in labels and "cf_hz" not in ours:
        table.labels[CHANNEL_CF] = labels["cf_hz"]
    if table.watched and table.watched[0] and table.watched[0][0][0] < 0:
        table.onset_s = 0.0  # our own times count from the stimulus
    return table


def _labels(table: Any, left_out: list[str]) -> Labels:
    """Return the columns that hold one number or text a row."""
    labels = {}
    for name in table.colnames:
        is_plain = type(table[name]).__name__ == "VectorData" and np.ndim(table[name].data) == 1
        if is_plain and isinstance(table[name][0], str | bytes | np.number | np.bool_):
            values = [
                x.decode(errors="replace") if isinstance(x, bytes) else x for x in table[name][:]
            ]
            labels[name] = np.array(values)
        elif name not in ("spike_times", "obs_intervals"):
            left_out.append(f"the column {name}")
    return labels


def _spans(table: Any) -> list[Span]:
    if table is None or not len(table):
        return []
    return list(zip(table["start_time"][:].tolist(), table["stop_time"][:].tolist(), strict=True))


def _merged(intervals: Any) -> list[Span]:
    """Return the spans in order, with those that touch as one."""
    merged: list[Span] = []
    for start_s, stop_s in sorted(np.reshape(intervals, (-1, 2)).tolist()):
        if merged and start_s <= merged[-1][1] + SAME_TIME_S:
            merged[-1] = merged[-1][0], max(merged[-1][1], stop_s)
        elif start_s < stop_s:
            merged.append((start_s, stop_s))
    return merged


def _without(spans: list[Span], holes: list[Span]) -> list[Span]:
    for hole_start_s, hole_stop_s in holes:
        before = [(start_s, min(stop_s, hole_start_s)) for start_s, stop_s in spans]
        after = [(max(start_s, hole_stop_s), stop_s) for start_s, stop_s in spans]
        spans = sorted(span for span in before + after if span[0] < span[1])
    return spans
