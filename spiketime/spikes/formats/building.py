"""From a plain table to `Spikes`: the one way that every format takes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.errors import InputError
from spiketime.spikes import roles
from spiketime.spikes.copies import in_trials, noted
from spiketime.spikes.formats import clock, labels, watches
from spiketime.spikes.formats.table import CHANNEL, CHANNEL_CF, Labels, Options, Table, warn
from spiketime.spikes.formats.trains import Layout, gathered
from spiketime.spikes.spikes import Spikes

# What is implausible. All are assumed.
_LATE_S = 600.0  # for a first spike, if the spikes then span under a tenth of that
_CROWD = 100  # spikes at one instant, if that is 20 times as many as at most others
_CROWD_A_CELL = 10


def built(table: Table, options: Options) -> Spikes:
    """Make a cell of each unit in each trial and condition, and give the columns their roles."""
    said = options.roles
    if not np.isfinite(table.times).all():
        raise InputError(f"{table.source} has a spike time that is NaN or infinite. Remove it.")
    times_s = clock.in_seconds(table.times, table.time_unit, options.time_unit, table.source)
    table = replace(table, times=times_s, left_out=list(table.left_out))
    if not table.are_trains:
        table = labels.into_trains(table, said, options.cell_columns)
    if table.own is None and options.cell_columns is None:
        _check_order(table)
    layout = Layout()
    duration_s = options.duration_s or table.duration_s
    if table.watched:
        table, layout["start_s"], duration_s = watches.on_one_span(table, options.duration_s)
    if table.own is None and options.bin_s is None:
        _check_times(table)

    found = {name: labels.typed(values, name) for name, values in table.labels.items()}
    layout |= _channels(found)
    own = dict(table.own or {})
    told, trials = own.pop("roles", {}), own.pop("trials", [])
    if table.own is None or said:
        counts = np.bincount(table.rows, minlength=table.n_rows)
        found, guessed = roles.assigned(found, table.positions, said, counts, table.facts)
        told |= guessed
    layout["columns"] = {**found, **layout.get("columns", {})}
    spikes = gathered(table.times, table.rows, table.n_rows, duration_s, **(layout | own))  # type: ignore[arg-type]
    if len(trials) == spikes.n_channels:  # unless some trains were taken away
        spikes = in_trials(spikes, np.array(trials))
    return noted(spikes, roles=told, left_out=tuple(dict.fromkeys(table.left_out)))


def _channels(found: Labels) -> Layout:
    """Take out the labels that make channels. Unless they come in equal runs, they stay columns."""
    channels, cf_hz = found.pop(CHANNEL, None), found.pop(CHANNEL_CF, None)
    columns = {} if cf_hz is None else {"cf_hz": cf_hz}
    if channels is None:
        return Layout(columns=columns)
    distinct, ranks = np.unique(channels, return_inverse=True)
    if not are_channels(ranks):
        return Layout(columns=columns | {"file_channel": channels})
    by_channel_hz = np.reshape([] if cf_hz is None else cf_hz, (len(distinct), -1))
    if by_channel_hz.size and (by_channel_hz == by_channel_hz[:, :1]).all():
        return Layout(n_channels=len(distinct), cf_hz=by_channel_hz[:, 0])
    return Layout(n_channels=len(distinct), columns=columns)


def are_channels(values: np.ndarray) -> bool:
    """Return whether these could be the channels of some `Spikes`."""
    count = len(set(values.tolist()))
    return values.tolist() == np.repeat(range(count), len(values) // count).tolist()


def _check_order(table: Table) -> None:
    """Warn of trains that rise, fall far back, and rise again. Shuffled ones fall more often."""
    order = table.rows.argsort(kind="stable")
    times, is_one_train = table.times[order], np.diff(table.rows[order]) == 0
    falls = np.flatnonzero(is_one_train & (np.diff(times) < 0))
    earliest = times.min(initial=np.inf)
    restarts = np.count_nonzero(times[falls + 1] - earliest < (times[falls] - earliest) / 2)
    if restarts and 3 * len(falls) <= len(times):
        warn(
            f"In {table.source}, the times of a train restart {restarts:,} times, as if several "
            "trials or units were joined. Save a trial or unit beside each time, or put all on one "
            "clock."
        )


def _check_times(table: Table) -> None:
    times_s: Floats = np.sort(table.times)
    if not times_s.size:
        return warn(f"{table.source} has no spike in any of its {table.n_rows:,} trains.")
    if times_s[0] > max(_LATE_S, 10 * (times_s[-1] - times_s[0])):
        warn(
            f"In {table.source}, the spikes lie from {times_s[0]:.10g} to {times_s[-1]:.10g} s, "
            "like times on a clock. Check their unit, or count from the stimulus with between()."
        )
    firsts = np.flatnonzero(np.diff(times_s, prepend=-np.inf))
    crowds = np.diff(firsts, append=len(times_s))
    most = crowds.max()
    if most > _CROWD_A_CELL * table.n_rows or most >= max(_CROWD, 20 * np.median(crowds)):
        warn(
            f"In {table.source}, {most:,} spikes fall at the one instant "
            f"{times_s[firsts[crowds.argmax()]]:g} s. They may be padding, counts or an artefact."
        )
    return None
