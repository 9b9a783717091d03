"""Spikes to and from a user's own Brian2 objects."""

from typing import Any

import brian2
import numpy as np

from spiketime._checks import number
from spiketime.errors import InputError
from spiketime.network.plan import DT_S
from spiketime.spikes.exchange import gathered
from spiketime.spikes.spikes import Spikes, steps_of


def to_brian2(spikes: Spikes, *, dt_s: float = DT_S) -> brian2.SpikeGeneratorGroup:
    """Return a generator whose neuron i is cell i. Each spike moves to the start of its step."""
    dt_s = number("dt_s", dt_s, "s", above=0)
    steps = steps_of(spikes, dt_s)
    if len(np.unique(steps * spikes.n_cells + spikes.cells)) < len(spikes):
        raise InputError(
            f"A cell fires twice within dt_s={dt_s:g}, and Brian2 would refuse that. Use a shorter "
            "step, or build_network, which carries such spikes."
        )
    dt = dt_s * brian2.second
    return brian2.SpikeGeneratorGroup(spikes.n_cells, spikes.cells, steps * dt, dt=dt)


def from_brian2(source: Any, *, duration_s: float | None = None, **layout: Any) -> Spikes:
    """Take the spikes of a `SpikeMonitor` or a `SpikeGeneratorGroup`.

    By default they last as long as a monitor has run, or until just after a generator's last spike.
    `n_channels` and `cf_hz` are as in `Spikes`.
    """
    if isinstance(source, brian2.SpikeGeneratorGroup):
        times_s, cells, n_cells = source.spike_time_[:], source.neuron_index[:], len(source)
    elif isinstance(source, brian2.SpikeMonitor) and source.record:
        times_s, cells, n_cells = source.t_[:], source.i[:], len(source.source)
        if duration_s is None and source.clock.t_[:] > times_s.max(initial=0):
            duration_s = float(source.clock.t_[:])
    else:
        raise InputError(
            f"Got a {type(source).__name__}. Give a SpikeGeneratorGroup, or a SpikeMonitor that "
            "records."
        )
    return gathered(times_s, cells, n_cells, duration_s, **layout)
