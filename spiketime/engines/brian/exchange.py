"""Spikes to and from a user's own Brian2 objects."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Unpack

import brian2
import numpy as np

from spiketime._base.checks import fits_in_memory, number
from spiketime.engines.plan import DT_S
from spiketime.errors import InputError
from spiketime.spikes.formats.trains import Layout, gathered
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.steps import steps_of


def to_brian2(spikes: Spikes, *, dt_s: float = DT_S) -> brian2.SpikeGeneratorGroup:
    """Return a generator whose neuron i is cell i. Each spike moves to the start of its step."""
    dt_s = number("dt_s", dt_s, "s", above=0)
    if spikes.start_s:
        raise InputError("Brian2 has no time before 0. Give spikes.between(0), or an earlier part.")
    steps = steps_of(spikes, dt_s)
    if len(np.unique(steps * spikes.n_cells + spikes.cells)) < len(spikes):
        raise InputError(
            f"A cell fires twice within dt_s={dt_s:g}, and Brian2 would refuse that. Use a shorter "
            "step, or build_network, which carries such spikes."
        )
    dt = dt_s * brian2.second
    return brian2.SpikeGeneratorGroup(spikes.n_cells, spikes.cells, steps * dt, dt=dt)


def from_brian2(
    source: brian2.SpikeMonitor | brian2.SpikeGeneratorGroup,
    *,
    duration_s: float | None = None,
    **layout: Unpack[Layout],
) -> Spikes:
    """Take the spikes of a `SpikeMonitor` or a `SpikeGeneratorGroup`.

    By default they last as long as the monitor's own network has run; or for one period of a
    generator, or without one until just after its last spike. A periodic generator's spikes repeat
    throughout `duration_s`. `n_channels` and `cf_hz` are as in `Spikes`.
    """
    if duration_s is not None:
        duration_s = number("duration_s", duration_s, "s", above=0)
    if isinstance(source, brian2.SpikeGeneratorGroup):
        return _from_generator(source, duration_s, layout)
    if isinstance(source, brian2.SpikeMonitor) and source.record:
        duration_s = duration_s or _watched_s(source)
        return gathered(source.t_[:], source.i[:], len(source.source), duration_s, **layout)
    raise InputError(
        f"Got a {type(source).__name__}. Give a SpikeGeneratorGroup, or a SpikeMonitor that "
        "records."
    )


def _from_generator(
    generator: brian2.SpikeGeneratorGroup, duration_s: float | None, layout: Layout
) -> Spikes:
    times_s = generator.spike_time_[:]
    cells = generator.neuron_index[:]
    period_s = float(generator.period_[:])
    if 0 < period_s < math.inf:
        duration_s = duration_s or period_s
        n_periods = math.ceil(duration_s / period_s)
        fits_in_memory(f"{n_periods:,} periods", 64 * n_periods * (len(cells) + 1), "Use fewer.")
        times_s = (period_s * np.arange(n_periods)[:, None] + times_s).ravel()
        within = times_s < duration_s * (1 - 1e-12)  # a spike on the end opens the next period
        times_s = times_s[within]
        cells = np.tile(cells, n_periods)[within]
    return gathered(times_s, cells, len(generator), duration_s, **layout)


def _watched_s(monitor: brian2.SpikeMonitor) -> float:
    """Return when the monitor's network stopped. Its clock tells of whichever network ran last."""
    own_id = monitor._network  # noqa: SLF001
    if own_id is None:
        raise InputError(f"The monitor {monitor.name!r} has not run. Run its network first.")
    for reference in list(brian2.Network.__instances__()):
        if (network := reference()) is not None and network.id == own_id:
            return float(network.t)
    has_own_clock = monitor.clock.name.startswith(f"{monitor.source.name}_clock")
    if has_own_clock or _ran_last(monitor):
        return float(monitor.clock.t_[:])
    raise InputError(
        f"The network of {monitor.name!r} is gone, and its clock may have run on without it. "
        "Give duration_s, or keep the network in a variable."
    )


def _ran_last(monitor: brian2.SpikeMonitor) -> bool:
    """Ask Brian2's log, which is all that is left of a network that nobody kept."""
    try:
        log = Path(brian2.BrianLogger.tmp_log).read_text(errors="replace")
    except (OSError, TypeError):  # the log is turned off
        return False
    runs = re.findall(r"Preparing network .* objects: (.*)", log)
    return bool(runs) and monitor.name in runs[-1].split(", ")
