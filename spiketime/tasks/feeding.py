"""The nerve that a circuit of format 2 calls for, and its time step."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.ear.cochlea import default_cf_hz
from spiketime.ear.nerve import Nerve
from spiketime.ear.nerve_spikes import nerve_spikes
from spiketime.ear.presets import ACTIVE_NERVE, USUAL_NERVE
from spiketime.engines.plan import DT_S
from spiketime.models.spiking_network import spiking
from spiketime.models.spiking_network.model import Network, is_whole_model
from spiketime.network.circuit import Circuit
from spiketime.network.conditions import conditions_of
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import Stereo
from spiketime.spikes.spikes import Spikes

CHANNELS = 60
FIBRES = 100
_AROUND, _DEVIATIONS = 9, 2  # a cell's channels span so many of its inputs' SDs, either way


def spikes_heard_by(
    circuit: Circuit,
    sound: Sound | Stereo,
    parameters: Mapping[str, Any],
    *,
    cf_hz: float | None = None,
    channels: int | None = None,
    fibres: int | None = None,
    nerve: str | Nerve | None = None,
    trials: int = 1,
    seed: int,
) -> Spikes:
    """Play a sound to a nerve. Whatever is left out is chosen to suit the circuit."""
    nerve = nerve or usual_nerve(circuit)
    if is_whole_model(circuit) and (cf_hz, channels, fibres) == (None, None, None):
        uncued = {name: x for name, x in parameters.items() if name != spiking.CUE}
        nerve, draw = spiking.ear_of(Network(circuit, parameters=uncued, nerve=nerve), seed)
        cfs: Floats | float = draw.cf_hz
        fibres = draw.fibres
    elif cf_hz is None:
        cfs = default_cf_hz(sound.rate_hz, CHANNELS if channels is None else channels)
    else:
        cfs = _cfs_around(circuit, cf_hz, parameters) if circuit.tone_hz else cf_hz
    fibres = FIBRES if fibres is None else fibres
    return nerve_spikes(sound, cfs, nerve=nerve, fibres=fibres, trials=trials, seed=seed)


def usual_nerve(circuit: Circuit) -> str:
    """Return the realistic nerve's name if the circuit was written for that."""
    pathways = [each for gate in circuit.gates.values() for each in gate.afferents]
    is_realistic = circuit.tone_hz or any(each.fibre_types or each.ear for each in pathways)
    return ACTIVE_NERVE if is_realistic or is_whole_model(circuit) else USUAL_NERVE


def step_for(circuit: Circuit) -> float:
    """Return the usual time step, or for a whole model its own."""
    return spiking.DT_S if is_whole_model(circuit) else DT_S


def _cfs_around(circuit: Circuit, cf_hz: float, parameters: Mapping[str, Any]) -> Floats:
    """Return the CFs that a cell at `cf_hz` draws its inputs from."""
    known = conditions_of(circuit, parameters, 1, warn=False).values
    pathways = [each for gate in circuit.gates.values() for each in gate.afferents]
    spread_oct = max(np.max(each.spread_oct(known)) for each in pathways)
    octaves = _DEVIATIONS * spread_oct * np.linspace(-1, 1, _AROUND)
    return np.asarray(cf_hz * 2 ** np.unique(octaves))
