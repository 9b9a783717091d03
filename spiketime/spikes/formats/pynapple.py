"""Spikes as pynapple's groups."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from spiketime._base.extras import extra
from spiketime._base.tables import column_name
from spiketime.errors import InputError
from spiketime.spikes.formats import own
from spiketime.spikes.formats.building import built
from spiketime.spikes.formats.table import (
    CHANNEL,
    Labels,
    Options,
    Trials,
    filled,
    of_trains,
    with_units,
)
from spiketime.spikes.formats.trains import by_cell, channel_columns
from spiketime.spikes.formats.watches import SAME_TIME_S
from spiketime.spikes.roles import checked_roles, role_of
from spiketime.spikes.spikes import Spikes

_OUR_REMARKS = "spiketime_remarks"


def to_pynapple(spikes: Spikes) -> Any:
    """Return a `TsGroup` with a member for each cell, and the columns as its metadata.

    pynapple rounds times to a nanosecond.
    """
    nap = extra("pynapple", "pynapple")
    watched = nap.IntervalSet(spikes.start_s, spikes.duration_s)
    about = {name: np.array(values) for name, values in spikes.columns.items()}
    about |= {f"spiketime_{name}": values for name, values in channel_columns(spikes).items()}
    if remarks := own.remarks(spikes):
        about[_OUR_REMARKS] = np.full(spikes.n_cells, remarks)
    trains = {k: nap.Ts(times_s, time_support=watched) for k, times_s in enumerate(by_cell(spikes))}
    return nap.TsGroup(trains, time_support=watched, metadata=about)


def from_pynapple(group: Any, *, roles: Mapping[str, str] | None = None) -> Spikes:
    """Take a `TsGroup`, with a cell for each member in each interval of its time support.

    So ``from_pynapple(group.restrict(trials))`` gives trials, each timed from its start, with their
    metadata. A single interval that holds time 0 keeps its times, as does a group that was given no
    support. `roles` are as in `read_spikes`.
    """
    if not isinstance(group, extra("pynapple", "pynapple").TsGroup) or not len(group):
        raise InputError(f"Got a {type(group).__name__} with no trains. Give a pynapple.TsGroup.")
    table = of_trains([group[key].t for key in group.index], "The TsGroup", "s")
    table.labels = _plain(group.metadata.drop(columns="rate"), table.left_out)
    of_trials = _plain(group.time_support.metadata, table.left_out)
    spans = [(start_s, stop_s) for start_s, stop_s in group.time_support.values.tolist()]
    if CHANNEL in table.labels:
        remarks = table.labels.pop(_OUR_REMARKS, [""])[0]
        table.own = own.about_in(remarks)
    else:
        named = [x for name, x in table.labels.items() if role_of(column_name(name)) == "unit"]
        if not named or len(np.unique(named[0])) < len(group):
            table.labels = with_units(table.labels, np.array(group.index))
        # With no support of its own, a train lasts from its first spike to its last.
        gaps_s = [abs(table.times - edge_s).min(initial=1) for edge_s in np.ravel(spans)[:20]]
        if spans and not of_trials and max(gaps_s) < SAME_TIME_S:
            spans = [(min(spans[0][0], 0), spans[-1][1])]
    if not spans:
        raise InputError(
            "The TsGroup has an empty time support. Give it one that holds its spikes."
        )
    if len(spans) > 1:
        table.trials = Trials(spans, {"trial": 1 + np.arange(len(spans))} | of_trials)
    elif spans[0][0] <= 0 < spans[0][1]:
        table.onset_s = 0.0
    table.watched = [spans] * table.n_rows
    return built(table, Options(roles=checked_roles(roles)))


def _plain(metadata: Any, left_out: list[str]) -> Labels:
    """Return the columns that hold one number or text a row."""
    labels: Labels = {}
    for name, column in metadata.items():
        values = column.astype(object).where(column.notna(), None).tolist()
        if all(x is None or np.isscalar(x) for x in values):
            labels[name] = filled(values)
        else:
            left_out.append(f"the metadata {name}")
    return labels
