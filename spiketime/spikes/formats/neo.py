"""Spikes as Neo's spike trains."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from spiketime._base.checks import number, numbers
from spiketime._base.extras import extra
from spiketime.errors import InputError
from spiketime.spikes.columns import row_of
from spiketime.spikes.formats.trains import by_cell
from spiketime.spikes.formats.watches import Watch, aligned
from spiketime.spikes.spikes import Spikes

_OUR_COLUMNS = "spiketime_columns"  # says which other annotations are columns


def to_neo(spikes: Spikes) -> list[Any]:
    """Return a `neo.SpikeTrain` for each cell, annotated with its `channel`, CF and columns."""
    neo = extra("neo", "neo")
    trains = []
    for cell, times_s in enumerate(by_cell(spikes)):
        about: dict[str, Any] = {"channel": cell // spikes.cells_per_channel}
        if spikes.cf_hz is not None:
            about["cf_hz"] = float(spikes.cf_hz[about["channel"]])
        if spikes.columns:
            about |= row_of(spikes.columns, cell) | {_OUR_COLUMNS: " ".join(spikes.columns)}
        trains.append(neo.SpikeTrain(times_s, units="s", t_stop=spikes.duration_s))
        trains[-1].annotate(**about)
    return trains


def from_neo(trains: Any) -> Spikes:
    """Take one `neo.SpikeTrain`, several, or a Segment, as a cell for each train.

    Trials count from their own `t_start`. Trains that were watched for unequal times are cut to
    the time that all have, with a warning.
    """
    train_type = extra("neo", "neo").SpikeTrain
    trains = getattr(trains, "spiketrains", trains)
    is_single = hasattr(trains, "annotations") or not isinstance(trains, Iterable)
    trains = [trains] if is_single else list(trains)
    if not trains:
        raise InputError("Got no spike trains. Give a list of neo.SpikeTrain, or a Segment.")

    watches = []
    for train in trains:
        train = train.load() if type(train).__name__ == "SpikeTrainProxy" else train
        if not isinstance(train, train_type):
            raise InputError(
                f"A {type(train).__name__} is no spike train. Give a list of neo.SpikeTrain, or a "
                "Segment."
            )
        ours = train.annotations.get(_OUR_COLUMNS, "").split()
        watches.append(
            Watch(
                numbers("times", train.times, "s"),
                number("t_start", train.t_start, "s"),
                number("t_stop", train.t_stop, "s"),
                train.annotations.get("channel"),
                train.annotations.get("cf_hz"),
                {name: train.annotations[name] for name in ours if name in train.annotations},
            )
        )
    return aligned(watches)
