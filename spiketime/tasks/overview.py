"""A sound's way through the nerve and one circuit, kept spike by spike for rasters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spiketime._base.checks import number, whole
from spiketime._base.files import PathLike
from spiketime.ear.cochlea import default_cf_hz
from spiketime.ear.nerve import Draw, Nerve
from spiketime.ear.nerve_spikes import check_room, drawn
from spiketime.ear.presets import USUAL_NERVE, nerve_named
from spiketime.engines.result import Result
from spiketime.engines.run import run
from spiketime.errors import InputError
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import Parameters
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import one_ear
from spiketime.spikes.spikes import Spikes

_PIECE_SAMPLES = 20_000


@dataclass(frozen=True, kw_only=True)
class Overview:
    """What `overview` returns.

    Attributes
    ----------
    sound : Sound
    nerve : Spikes
        The whole nerve's spikes.
    result : Result
        One channel's run through the circuit, with the spikes that it passed and vetoed.
    """

    sound: Sound
    nerve: Spikes
    result: Result


def overview(
    sound: Sound,
    circuit: Circuit | PathLike = "cancellation",
    *,
    parameters: Parameters | None = None,
    cf_hz: float = 1000,
    channels: int = 60,
    fibres: int = 100,
    nerve: str | Nerve = USUAL_NERVE,
    engine: str | None = None,
    seed: int = 1,
) -> Overview:
    """Run a sound through the whole nerve, and one channel through a circuit, keeping every spike.

    This is what `spiketime raster` does with a sound. `plot.overview_figure` draws it.

    Parameters
    ----------
    sound : Sound
    circuit : Circuit, str or path
    parameters : dict, optional
        Values for the circuit's parameters. Unless they set it, tau is one period of `cf_hz`.
    cf_hz : float
        Of the channel that feeds the circuit.
    channels, fibres : int
        How many CFs the nerve has, and how many fibres at each.
    nerve : {"meddis", "active", "zilany"} or Nerve
    engine : {"event", "brian2"}, optional
        By default the quicker.
    seed : int
    """
    if not isinstance(sound := one_ear(sound), Sound):
        raise InputError(f"Got a {type(sound).__name__}. Give a Sound, as from read_sound.")
    circuit = load_circuit(circuit)
    seed = whole("seed", seed, at_least=0)
    cf_hz = number("cf_hz", cf_hz, "Hz", above=0)
    check_room(whole("fibres", fibres) * whole("channels", channels), sound.duration_s)
    ear = nerve_named(nerve)
    n_pieces = len(sound) // _PIECE_SAMPLES + 1

    period = {"tau": 1 / cf_hz} if circuit.uses("tau") else {}
    values = {**period, **(parameters or {})}
    channel = drawn(ear, sound, Draw(np.array([cf_hz]), fibres, [seed, 0]), n_pieces)
    engine = engine or circuit.quickest_engine
    result = run(circuit, channel, engine=engine, record=True, seed=seed, **values)
    everywhere = Draw(default_cf_hz(sound.rate_hz, channels), fibres, [seed, 1])
    return Overview(sound=sound, nerve=drawn(ear, sound, everywhere, n_pieces), result=result)
