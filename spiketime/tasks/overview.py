"""A sound's way through the nerve and one circuit, kept spike by spike for rasters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from spiketime._base.aliases import Progress
from spiketime._base.arguments import default, given
from spiketime._base.checks import number, whole
from spiketime._base.files import PathLike
from spiketime.ear.cochlea import default_cf_hz
from spiketime.ear.nerve import Draw, Nerve
from spiketime.ear.nerve_spikes import check_room, drawn
from spiketime.ear.presets import USUAL_NERVE, nerve_named
from spiketime.engines.result import Result
from spiketime.engines.run import run
from spiketime.errors import InputError
from spiketime.network.circuit import Circuit, ears_of
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import Parameters
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import Stereo, one_ear
from spiketime.spikes.spikes import Spikes
from spiketime.tasks import feeding

_PIECE_SAMPLES = 20_000
# A circuit of format 2 chooses its own nerve, unless the user gives these.
_CF_HZ, _CHANNELS, _FIBRES = map(default, [1000, feeding.CHANNELS, feeding.FIBRES])
_NERVE = default(USUAL_NERVE)


@dataclass(frozen=True, kw_only=True)
class Overview:
    """What `overview` returns.

    Attributes
    ----------
    sound : Sound or Stereo
    nerve : Spikes
        The whole nerve's spikes.
    result : Result
        One channel's run through the circuit, with the spikes that it passed and vetoed. For a
        circuit of format 2, the whole nerve's run.
    """

    sound: Sound | Stereo
    nerve: Spikes
    result: Result


def overview(
    sound: Sound | Stereo,
    circuit: Circuit | PathLike = "cancellation",
    *,
    parameters: Parameters | None = None,
    cf_hz: float = _CF_HZ,
    channels: int = _CHANNELS,
    fibres: int = _FIBRES,
    nerve: str | Nerve = _NERVE,
    engine: str | None = None,
    seed: int = 1,
    progress: Progress | None = None,
) -> Overview:
    """Run a sound through the whole nerve, and one channel through a circuit, keeping every spike.

    This is what `spiketime raster` does with a sound. `plot.overview_figure` draws it.

    A circuit of format 2 hears the whole nerve, or with `cf_hz` that place alone. What you leave
    out is chosen to suit it: a cell gets the active nerve at its own CF, and a whole model its own
    ear and time step.

    Parameters
    ----------
    sound : Sound or Stereo
        A circuit that names the ears hears a pair, or one sound in both.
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
    progress : callable, optional
        Called now and then with the fraction of the circuit's run that is done.
    """
    circuit = load_circuit(circuit)
    if not ears_of(circuit):
        sound = one_ear(sound)
    if not isinstance(sound, Sound | Stereo):
        raise InputError(f"Got a {type(sound).__name__}. Give a Sound, as from read_sound.")
    seed = whole("seed", seed, at_least=0)
    running: dict[str, Any] = {"engine": engine or circuit.quickest_engine, "seed": seed}
    running |= {"record": True, "progress": progress}
    if circuit.version > 1:
        sizes = given(cf_hz=cf_hz, channels=channels, fibres=fibres, nerve=nerve)
        return _of_whole_nerve(sound, circuit, dict(parameters or {}), sizes, running)
    assert isinstance(sound, Sound)
    cf_hz = number("cf_hz", cf_hz, "Hz", above=0)
    check_room(whole("fibres", fibres) * whole("channels", channels), sound.duration_s)
    ear = nerve_named(nerve)
    n_pieces = len(sound) // _PIECE_SAMPLES + 1

    period = {"tau": 1 / cf_hz} if circuit.uses("tau") else {}
    values = {**period, **(parameters or {})}
    channel = drawn(ear, sound, Draw(np.array([cf_hz]), fibres, [seed, 0]), n_pieces)
    result = run(circuit, channel, **running, **values)
    everywhere = Draw(default_cf_hz(sound.rate_hz, channels), fibres, [seed, 1])
    return Overview(sound=sound, nerve=drawn(ear, sound, everywhere, n_pieces), result=result)


def _of_whole_nerve(
    sound: Sound | Stereo,
    circuit: Circuit,
    parameters: dict[str, Any],
    ear: dict[str, Any],
    running: dict[str, Any],
) -> Overview:
    if ears_of(circuit) and isinstance(sound, Sound):
        sound = Stereo(sound, sound)
    if {"cf_hz", "channels"} <= ear.keys():
        raise InputError(f"{circuit.name} hears one CF or a whole nerve. Drop cf_hz or channels.")
    if circuit.tone_hz and "channels" not in ear:
        ear.setdefault("cf_hz", circuit.tone_hz)
    if circuit.uses("tau") and "tau" not in circuit.defaults:
        parameters.setdefault("tau", 1 / number("cf_hz", ear.get("cf_hz", _CF_HZ), "Hz", above=0))
    spikes = feeding.spikes_heard_by(circuit, sound, parameters, seed=running["seed"], **ear)
    result = run(circuit, spikes, dt_s=feeding.step_for(circuit), **running, **parameters)
    return Overview(sound=sound, nerve=spikes, result=result)
