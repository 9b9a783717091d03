"""Spikes as Neo's spike trains."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from spiketime._base.checks import number, numbers
from spiketime._base.extras import extra
from spiketime._base.tables import column_name
from spiketime.errors import InputError
from spiketime.spikes.columns import row_of
from spiketime.spikes.formats import own
from spiketime.spikes.formats.building import are_channels, built
from spiketime.spikes.formats.table import (
    CHANNEL,
    CHANNEL_CF,
    Labels,
    Options,
    from_rows,
    of_trains,
)
from spiketime.spikes.formats.trains import by_cell, channel_columns
from spiketime.spikes.roles import checked_roles, names_a_unit, role_of
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.structure import Groups

_OUR_COLUMNS = "spiketime_columns"  # says which other annotations are columns
_OUR_REMARKS = "spiketime_remarks"
_ADVICE = "Give a list of neo.SpikeTrain, a Segment or a Block."


def to_neo(spikes: Spikes) -> list[Any]:
    """Return a `neo.SpikeTrain` for each cell, annotated with its `channel`, CF and columns."""
    neo = extra("neo", "neo")
    columns = channel_columns(spikes) | dict(spikes.columns)
    about = {_OUR_COLUMNS: " ".join(spikes.columns), _OUR_REMARKS: own.remarks(spikes)}
    trains = []
    for cell, times_s in enumerate(by_cell(spikes)):
        trains.append(neo.SpikeTrain(times_s, spikes.duration_s, "s", t_start=spikes.start_s))
        trains[-1].annotate(**row_of(columns, cell), **about)
    return trains


def from_neo(
    trains: Any, *, onset_s: float | None = None, roles: Mapping[str, str] | None = None
) -> Spikes:
    """Take one `neo.SpikeTrain`, several, or Segments, as a cell for each train.

    Trials count from their own `t_start`, unless all have their stimulus at `onset_s`. Trains that
    were watched for unequal times are cut to the time that all have, with a warning. The numbers
    and texts that they are annotated with become columns, whose `roles` are as in `read_spikes`.
    The trains of a Segment are its units, and each Segment is a trial.
    """
    trains = _trains_in(trains, extra("neo", "neo").SpikeTrain)
    if not trains:
        raise InputError(f"Got no spike trains. {_ADVICE}")
    spans = [(number("t_start", x.t_start, "s"), number("t_stop", x.t_stop, "s")) for x in trains]
    table = of_trains([numbers("times", x.times, "s") for x in trains], "Neo's trains", "s")
    table.watched = [[span] for span in spans]
    segments = list(dict.fromkeys(id(x.segment) for x in trains if x.segment is not None))
    rows = []
    for train in trains:
        of_trial = train.segment.annotations if len(segments) > 1 and train.segment else {}
        rows.append(_plain(of_trial | train.annotations, table.left_out))
        table.left_out += [f"the annotation {name}" for name in train.array_annotations]

    table.labels = labels = from_rows(rows)
    is_ours = all(_OUR_COLUMNS in row for row in rows)
    our_columns = str(labels.pop(_OUR_COLUMNS, [""])[0]).split()
    remarks = labels.pop(_OUR_REMARKS, [""])[0]
    if "channel" in labels and (is_ours or are_channels(labels["channel"])):
        labels[CHANNEL] = labels.pop("channel")
        if "cf_hz" in labels and "cf_hz" not in our_columns:
            labels[CHANNEL_CF] = labels.pop("cf_hz")
    else:
        labels |= _from_places(trains, segments, {role_of(column_name(x)) for x in labels})
    if is_ours and labels.keys() <= {*our_columns, CHANNEL, CHANNEL_CF}:
        table.own = own.about_in(remarks)
    if is_ours and spans[0][0] < 0:  # our own times count from the stimulus
        table.onset_s = 0.0
    if onset_s is not None:
        table.onset_s = number("onset_s", onset_s, "s")
    return built(table, Options(roles=checked_roles(roles)))


def _trains_in(given: Any, train_type: type) -> list[Any]:
    if type(given).__name__ == "SpikeTrainProxy":
        loaded = given.load()
        loaded.segment = given.segment
        return [loaded]
    if isinstance(given, train_type):
        return [given]
    parts = getattr(given, "segments", None) or getattr(given, "spiketrains", given)
    if hasattr(parts, "annotations") or isinstance(parts, str) or not isinstance(parts, Iterable):
        raise InputError(f"A {type(given).__name__} is no spike train. {_ADVICE}")
    return [train for part in parts for train in _trains_in(part, train_type)]


def _plain(annotations: Mapping[str, Any], left_out: list[str]) -> dict[str, Any]:
    """Return the numbers and texts. A quantity's unit goes into its name, as in frequency_hz."""
    row = {}
    for name, value in annotations.items():
        if hasattr(value, "dimensionality") and value.size == 1:
            unit = {"1/s": "Hz", "s": "s"}.get(str(value.simplified.dimensionality))
            value = value.rescale(unit) if unit else value
            suffix = f"_{column_name(str(value.dimensionality))}".removesuffix("_dimensionless")
            row[name.removesuffix(suffix) + suffix] = value.item()
        elif isinstance(value, str | bytes | int | float | np.number | np.bool_):
            row[name] = value.decode(errors="replace") if isinstance(value, bytes) else value
        elif value is not None:
            left_out.append(f"the annotation {name}")
    return row


def _from_places(trains: list[Any], segments: list[int], roles: set[str]) -> Labels:
    """Return the units and trials that no annotation gives, but names and Segments do."""
    labels = {}
    names = [str(train.name or "") for train in trains]
    numbers = {segment: k + 1 for k, segment in enumerate(segments)}
    trials = np.array([numbers.get(id(train.segment), 0) for train in trains])
    if len(segments) > 1 and "trial" not in roles:
        labels["trial"] = trials
    are_trials = len(segments) == 1 and "trial" in roles
    are_at_once = trials.all() and len(segments) < len(trains) and not are_trials
    are_named = all(names_a_unit(name) and "train" not in name.lower() for name in names)
    if "unit" in roles:
        return labels
    if are_at_once and len(set(zip(names, trials, strict=True))) < len(trains):
        labels["unit"] = 1 + Groups(trials, {}).places
    elif (are_at_once or are_named) and len(set(names)) > 1:
        labels["unit"] = np.array(names)
    return labels
