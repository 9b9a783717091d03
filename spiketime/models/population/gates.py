"""The spiking part: hair cells at some places, and an array of one circuit behind each."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.ear.erb import erb_space
from spiketime.ear.nerve import Nerve
from spiketime.engines.run import summed
from spiketime.models.channels import Channels, channels_of
from spiketime.models.low_pitch.spiking import Spiking
from spiketime.network.circuit import Circuit
from spiketime.network.conditions import Parameters
from spiketime.spikes.copies import altered, in_trials
from spiketime.spikes.provenance import trials_of
from spiketime.spikes.spikes import Spikes

if TYPE_CHECKING:
    from spiketime.models.population.model import Population


def _channels(model: Population) -> Channels:
    constants = model.constants
    usual_hz = erb_space(constants.lowest_cf_hz, constants.highest_cf_hz, constants.channels)
    return channels_of(model, usual_hz)


def cfs_of(model: Population) -> Floats:
    """Return the CFs that span the cochlea."""
    return _channels(model).cf_hz


def tuned_nerve(model: Population, cf_hz: Floats) -> Nerve:
    """Return the model's nerve at some places."""
    return _channels(model).nerve.at(cf_hz, model.most_q10)


def coincidences_of(model: Population) -> Spiking:
    """Return the gates that span the cochlea. They count what cancellation would stop."""
    cf_hz = cfs_of(model)
    return Spiking(
        "coincidence",
        engine=model.engine,
        nerve=tuned_nerve(model, cf_hz),
        cf_hz=cf_hz,
        fibres=model.constants.hair_cells * model.fibres,
        dt_s=model.constants.dt_s,
    )


def by_hair_cell(spikes: Spikes, fibres: int) -> Spikes:
    """Split each channel into hair cells of so many fibres, which then feed a gate each.

    A pathway across channels then leads to the same hair cell of the other channel.
    """
    cells = spikes.cells_per_channel // fibres
    cf_hz = None if spikes.cf_hz is None else np.repeat(spikes.cf_hz, cells)
    split = altered(spikes, n_channels=cells * spikes.n_channels, cf_hz=cf_hz)
    return in_trials(split, (cells * trials_of(spikes)[:, None] + np.arange(cells)).ravel())


@dataclass(frozen=True, kw_only=True, eq=False)
class Gates:
    """A copy of the circuit for each hair cell, and for each delay of the swept tau."""

    circuit: Circuit
    values: Parameters
    engine: str
    dt_s: float
    history_s: float  # spikes before this act on later ones, but are not counted

    def counts(self, cells: Spikes, groups: int, seed: int) -> Floats:
        """Return the output, summed within equal runs of hair cells: (groups, delays)."""
        bin_s = math.ceil(self.history_s / self.dt_s) * self.dt_s
        grid = {"dt_s": self.dt_s, "bin_s": bin_s, "seed": seed}
        binned = summed(self.circuit, cells, self.values, self.engine, groups, **grid)
        return binned[..., 1:].sum(axis=-1, dtype=float)
