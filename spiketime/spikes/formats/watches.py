"""Trains that were watched at different times, brought onto one span of time.

All the cells of `Spikes` share one duration, and time that was not observed is not silence. So a
train is cut, and never padded.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.errors import InputError
from spiketime.spikes.formats.table import Span, Table, of_trains, warn
from spiketime.spikes.formats.trains import by_row

SAME_TIME_S = 1e-6  # far below any sampling period, and above the rounding of a day's clock


class _Watch(NamedTuple):
    """A row's spikes while it was watched without a break, on the recording's clock."""

    times_s: Floats
    start_s: float
    stop_s: float
    row: int
    trial: int


def on_one_span(table: Table, duration_s: float | None) -> tuple[Table, float, float]:
    """Return a row for each watch, with the start and the duration that they share.

    Watches of unequal length that all overlap are one recording, and keep the time that they
    share. Any others are trials: each counts from its own start, for as long as the shortest. If
    they have onsets, they count from those, and keep the time before that they share.
    """
    watches = _watches(table)
    times_s, starts_s, stops_s, rows, trials = (list(each) for each in zip(*watches, strict=True))
    zeros_s = _zeros_s(table, np.array(starts_s), np.array(stops_s), trials)
    lengths_s = stops_s - zeros_s
    if not (lengths_s > 0).all():
        raise InputError(f"Train {np.argmin(lengths_s > 0)} was watched for no time. Leave it out.")
    earliest_s = min(float(np.max(starts_s - zeros_s)), 0.0)
    shared_s = float(lengths_s.min())
    whole_s = np.subtract(stops_s, starts_s)
    if duration_s is None and whole_s.max() > shared_s - earliest_s + SAME_TIME_S:
        warn(
            f"The trains were watched for {whole_s.min():g} to {whole_s.max():g} s. Only the "
            f"{shared_s - earliest_s:g} s that all have is kept, "
            f"{(shared_s - earliest_s) / whole_s.mean():.0%} of the whole."
        )
    if (duration_s := duration_s or shared_s) > shared_s + SAME_TIME_S:
        warn(
            f"Some trains were watched for only {shared_s:g} s. Up to duration_s={duration_s:g}, "
            "the rest counts as silence."
        )

    trains_s = []
    for clock_s, zero_s, length_s in zip(times_s, zeros_s, lengths_s, strict=True):
        own_s = clock_s - zero_s
        end_s = duration_s if length_s > duration_s + SAME_TIME_S else np.inf
        trains_s.append(np.minimum(own_s[(own_s >= earliest_s) & (own_s < end_s)], duration_s))
    cut = of_trains(trains_s, table.source, "s")
    if table.trials and table.times.size and not cut.times.size:
        raise InputError(
            f"{table.source} has spikes from {table.times.min():g} to {table.times.max():g} s, but "
            f"none in any trial, and those lie from {min(starts_s):g} to {max(stops_s):g} s. Put "
            "both on one clock, or for NWB give by_trial=False (--no-by-trial)."
        )
    if (lost := len(table.times) - len(cut.times)) > 0:
        table.left_out.append(f"{lost:,} spikes outside the time that is kept")
    if zeros_s.any() and not table.trials:
        table.left_out.append(
            f"the recording's clock, on which time 0 is {zeros_s[0]:g} s at first"
        )

    of_trials = table.trials.labels if table.trials else {}
    labels = {"unit_" * (x in of_trials) + x: values[rows] for x, values in table.labels.items()}
    labels |= {name: values[trials] for name, values in of_trials.items()}
    table = replace(table, times=cut.times, rows=cut.rows, n_rows=cut.n_rows, labels=labels)
    return table, earliest_s, duration_s


def _watches(table: Table) -> list[_Watch]:
    """Cut each row into the trials that it was watched throughout, or else into its own spans."""
    assert table.watched
    trials = table.trials
    watches = []
    strays = 0
    for row, times_s in enumerate(by_row(table.times, table.rows, table.n_rows)):
        spans = table.watched[row]
        own = _cut(times_s, spans, row)
        strays += len(times_s) - sum(len(watch.times_s) for watch in own)
        if trials:
            own = [x for x in _cut(times_s, trials.spans, row) if _covers(spans, x)]
            own = [
                x for x in own if trials.onsets_s is None or np.isfinite(trials.onsets_s[x.trial])
            ]
        watches += own
    if not watches:
        raise InputError(
            f"In {table.source}, no unit was observed throughout any trial. Read it with "
            "by_trial=False (--no-by-trial)."
        )
    missed = table.n_rows * len(trials.spans) - len(watches) if trials else table.watched.count([])
    for count, what in (
        (strays, "spikes lie outside the time that their unit was observed"),
        (missed, "trials of a unit were not observed whole" if trials else "units were unobserved"),
    ):
        if count:
            warn(f"In {table.source}, {count:,} {what}, and are left out.")
    return watches


def _cut(times_s: Floats, spans: list[Span], row: int) -> list[_Watch]:
    """A spike on the edge between two spans belongs to the later."""
    starts_s = {start_s for start_s, _ in spans}
    watches = []
    for trial, (start_s, stop_s) in enumerate(spans):
        first = times_s.searchsorted(start_s)
        stop = times_s.searchsorted(stop_s, "left" if stop_s in starts_s else "right")
        watches.append(_Watch(times_s[first:stop], start_s, stop_s, row, trial))
    return watches


def _covers(spans: list[Span], trial: _Watch) -> bool:
    return any(
        start_s - SAME_TIME_S <= trial.start_s < trial.stop_s <= stop_s + SAME_TIME_S
        for start_s, stop_s in spans
    )


def _zeros_s(table: Table, starts_s: Floats, stops_s: Floats, trials: list[int]) -> Floats:
    """Return where each watch's time 0 lies on the recording's clock."""
    zeros_s = starts_s
    if table.trials and table.trials.onsets_s is not None:
        zeros_s = table.trials.onsets_s[trials]
    elif table.onset_s is not None:
        zeros_s = np.full(len(starts_s), table.onset_s)
    elif not table.trials and starts_s.max() < stops_s.min() - SAME_TIME_S:
        if np.ptp(stops_s - starts_s) > SAME_TIME_S:
            zeros_s = np.full(len(starts_s), starts_s.max())
        elif np.ptp(starts_s) > SAME_TIME_S:
            warn("The trains overlap in time but start apart. Each counts from its own start.")
    if (late_s := np.max(starts_s - zeros_s)) > SAME_TIME_S:
        raise InputError(f"A train begins {late_s:g} s after its onset. Align to another time.")
    return zeros_s
