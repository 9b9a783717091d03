"""Spikes as Neo's spike trains."""

from typing import Any

import numpy as np

from spiketime._extras import extra
from spiketime.errors import InputError
from spiketime.spikes.exchange import by_cell, from_cells
from spiketime.spikes.spikes import Spikes


def to_neo(spikes: Spikes) -> list[Any]:
    """Return a `neo.SpikeTrain` for each cell, annotated with its `channel` and any `cf_hz`."""
    neo, trains = extra("neo", "neo"), []
    for cell, times_s in enumerate(by_cell(spikes)):
        about: dict[str, Any] = {"channel": cell // spikes.cells_per_channel}
        if spikes.cf_hz is not None:
            about["cf_hz"] = float(spikes.cf_hz[about["channel"]])
        trains.append(neo.SpikeTrain(times_s, units="s", t_stop=spikes.duration_s, **about))
    return trains


def from_neo(trains: Any) -> Spikes:
    """Take one `neo.SpikeTrain`, several, or a Segment. Time counts from the earliest `t_start`."""
    trains = [trains] if hasattr(trains, "times") else list(getattr(trains, "spiketrains", trains))
    if not trains or not all(hasattr(train, "annotations") for train in trains):
        raise InputError("Got no spike trains. Give a list of neo.SpikeTrain, or a Segment.")

    def seconds(quantity: Any) -> np.ndarray:
        return np.asarray(quantity.magnitude, float) * float(quantity.units.rescale("s"))

    start_s = min(float(seconds(train.t_start)) for train in trains)
    return from_cells(
        [seconds(train.times) - start_s for train in trains],
        max(float(seconds(train.t_stop)) for train in trains) - start_s,
        *([train.annotations.get(name) for train in trains] for name in ("channel", "cf_hz")),
    )
