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
    trains = _trains_in(trains, extra("neo", "neo"))
    if not trains:
        raise InputError(f"Got no spike trains. {_ADVICE}")
    watched = [
        [(number("t_start", x.t_start, "s"), number("t_stop", x.t_stop, "s"))] for x in trains
    ]
    times_s = [numbers("times", train.times, "s") for train in trains]
    table = of_trains(times_s, "Neo's trains", "s", watched=watched)
    table.onset_s = None if onset_s is None else number("onset_s", onset_s, "s")
    first = trains[0].annotations
    is_ours = all(_OUR_COLUMNS in train.annotations for train in trains)

    segments = list({id(x.segment): x.segment for x in trains if x.segment is not None}.values())
    rows = []
    for train in trains:
        about = dict(train.segment.annotations if len(segments) > 1 and train.segment else {})
        rows.append(_plain(about | train.annotations, table.left_out))
        table.left_out += [f"the annotation {name}" for name in train.array_annotations]
    labels = from_rows(rows)
    if "channel" in labels and (is_ours or are_channels(labels["channel"])):
        labels[CHANNEL] = labels.pop("channel")
    if (
        "cf_hz" in labels
        and "cf_hz" not in first.get(_OUR_COLUMNS, "").split()
        and CHANNEL in labels
    ):
        labels[CHANNEL_CF] = labels.pop("cf_hz")
    if is_ours:
        table.own = own.about_in(first.get(_OUR_REMARKS, ""))
        labels = {x: labels[x] for x in labels if x not in (_OUR_COLUMNS, _OUR_REMARKS)}
        if onset_s is None and watched[0][0][0] < 0:
            table.onset_s = 0.0
    elif CHANNEL not in labels:
        labels |= _from_places(trains, segments, {role_of(column_name(x)) for x in labels})
    table.labels = labels
    return built(table, Options(roles=checked_roles(roles)))


def _trains_in(given: Any, neo: Any) -> list[Any]:
    if type(given).__name__ == "SpikeTrainProxy":
        loaded = given.load()
        loaded.segment = given.segment
        return [loaded]
    if isinstance(given, neo.SpikeTrain):
        return [given]
    parts = (
        getattr(given, "spiketrains", None)
        if not getattr(given, "segments", None)
        else given.segments
    )
    if parts is None and (
        hasattr(given, "annotations") or not isinstance(given, Iterable) or isinstance(given, str)
    ):
        raise InputError(f"A {type(given).__name__} is no spike train. {_ADVICE}")
    return [
        train for part in (given if parts is None else parts) for train in _trains_in(part, neo)
    ]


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


def _from_places(trains: list[Any], segments: list[Any], roles: set[str]) -> Labels:
    """Return the units and trials that no annotation gives, but names and Segments do."""
    names = [str(train.name or "") for train in trains]
    are_named = all(names_a_unit(name) and "train" not in name.lower() for name in names)
    trials = {id(segment): k + 1 for k, segment in enumerate(segments)}
    trial = np.array([trials.get(id(train.segment), 0) for train in trains])
    labels = {"trial": trial} if len(segments) > 1 and "trial" not in roles else {}
    is_one_trial_each = (
        trial.all() and len(segments) < len(trains) and (len(segments) > 1 or "trial" not in roles)
    )
    if "unit" not in roles and len(set(names)) > 1 and (are_named or is_one_trial_each):
        labels["unit"] = np.array(names)
    if (
        "unit" not in roles
        and is_one_trial_each
        and len(set(zip(names, trial, strict=True))) < len(trains)
    ):
        labels["unit"] = np.array(
            [np.count_nonzero(trial[: k + 1] == x) for k, x in enumerate(trial)]
        )
    return labels
