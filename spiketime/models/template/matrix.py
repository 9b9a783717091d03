"""The coincidence matrix, from the early stage's signals or from spikes.

The paper sums the absolute products of two channels. Its signals are never negative, so that is a
plain mean product, and for noise it is flat. We read it otherwise: in each short frame, take the
coincidences *beyond chance*, and sum their absolute values. Channels in a harmonic ratio drift
slowly in and out of step, so theirs fluctuate most.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import TypedDict

import numpy as np
import xarray as xr
from scipy.ndimage import uniform_filter1d

from spiketime._base.aliases import Floats, Ints, Progress
from spiketime._base.checks import number, whole
from spiketime._base.files import PathLike
from spiketime._compute.threads import serial_products
from spiketime.ear.fibres import DEAD_TIME_S
from spiketime.ear.nerve import Draw, Nerve
from spiketime.ear.presets import USUAL_NERVE
from spiketime.engines.run import run
from spiketime.errors import CircuitError, InputError
from spiketime.models.template.early import EarlyStage, inhibit
from spiketime.network.circuit import OUT, Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import Parameters
from spiketime.sound.editing import Source, pieces
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import one_ear
from spiketime.spikes.analysis.rates import counts_by_step
from spiketime.spikes.copies import altered
from spiketime.spikes.spikes import Spikes
from spiketime.superseded.ears import nerve_with

FRAME_S = 0.1
_FRAMES_A_PIECE = 5


class MatrixOptions(TypedDict, total=False):
    """The keywords of `coincidence_matrix` and `spiking_matrix`, but for the seed."""

    window_s: float
    frame_s: float
    literal: bool
    jitter_s: float
    progress: Progress | None
    circuit: Circuit | PathLike
    parameters: Parameters | None
    engine: str
    fibres: int
    dead_time_s: float
    nerve: str | Nerve


@serial_products
def coincidence_matrix(
    sound: Source,
    stage: EarlyStage | None = None,
    *,
    window_s: float = 2.5e-4,
    frame_s: float = FRAME_S,
    literal: bool = False,
    jitter_s: float = 0,
    seed: int = 1,
    progress: Progress | None = None,
) -> xr.DataArray:
    """Return the coincidences between all pairs of channels, scaled to a diagonal of 1.

    Parameters
    ----------
    sound : Sound or AudioFile
    stage : EarlyStage, optional
    window_s : float
        The width that each pulse is given.
    frame_s : float
        The frames within which chance is taken off.
    literal : bool
        Use the paper's formula as printed, the plain mean product.
    jitter_s, seed
        Move every pulse by a Gaussian time with this standard deviation.
    progress : callable, optional
    """
    sound = one_ear(sound)
    stage = stage or EarlyStage()
    width = max(1, round(number("window_s", window_s, "s", at_least=0) * stage.rate_hz))
    jitter = number("jitter_s", jitter_s, "s", at_least=0) * stage.rate_hz
    rng = np.random.default_rng(whole("seed", seed, at_least=0))
    bank = stage.cochlea().stream(stage.rate_hz)
    total = np.zeros((stage.channels,) * 2)
    for piece, frame in _pieces(sound, stage.rate_hz, frame_s, progress):
        pulses = stage.sharpen(inhibit(bank.motion_pa(piece)))
        if jitter:
            samples, channels = np.nonzero(pulses)
            heights = pulses[samples, channels]
            pulses = np.zeros_like(pulses)
            moved = np.rint(samples + rng.normal(0, jitter, len(samples))).astype(int)
            np.add.at(pulses, (moved % len(pulses), channels), heights)
        for signals in uniform_filter1d(pulses, width, axis=0).reshape(-1, frame, stage.channels):
            if not literal:
                signals = signals - signals.mean(axis=0)
            total += abs(signals.T @ signals)
    return _labelled(total, stage.cf_hz)


def spiking_matrix(
    sound: Source,
    stage: EarlyStage | None = None,
    *,
    circuit: Circuit | PathLike = "onset-matrix",
    parameters: Parameters | None = None,
    engine: str = "event",
    fibres: int = 200,
    dead_time_s: float = DEAD_TIME_S,
    nerve: str | Nerve = USUAL_NERVE,
    frame_s: float = FRAME_S,
    literal: bool = False,
    jitter_s: float = 0,
    seed: int = 1,
    progress: Progress | None = None,
) -> xr.DataArray:
    """Return the matrix from spikes: Meddis hair cells, Poisson fibres and a circuit.

    The stage lends its filters alone. The options are those of `coincidence_matrix`, and:

    Parameters
    ----------
    circuit : Circuit, str or path
        "onset-matrix", "matrix" (no onset cells), or your own: its gate "out" must have one
        pathway, a required one whose `channel` is the parameter `apart`.
    parameters : dict, optional
        Values for its other parameters.
    engine : {"event", "brian2"}
        Both give the same matrix.
    fibres, dead_time_s, nerve
        As in `Spiking`.
    literal : bool
        Count the coincidences, without taking chance off.
    jitter_s
        Move every nerve spike by a Gaussian time with this standard deviation.
    """
    sound = one_ear(sound)
    stage = stage or EarlyStage()
    seed = whole("seed", seed, at_least=0)
    jitter_s = number("jitter_s", jitter_s, "s", at_least=0)
    to_hear, to_count = itertools.tee(_pieces(sound, stage.rate_hz, frame_s, progress))
    nerve = nerve_with(nerve, stage.cochlea(stage.cf_hz), dead_time_s)
    sounds = (Sound(pascals, stage.rate_hz) for pascals, _ in to_hear)
    fired = nerve.stream_trials(sounds, Draw(stage.cf_hz, fibres, seed))
    rng = np.random.default_rng([seed, 1])
    total = np.zeros((stage.channels,) * 2)
    options = {**(parameters or {}), "dt_s": 1 / stage.rate_hz}
    for spikes, (_, frame) in zip(fired, to_count, strict=True):
        if jitter_s:
            moved_s = (spikes.times_s + rng.normal(0, jitter_s, len(spikes))) % spikes.duration_s
            spikes = altered(spikes, times_s=moved_s)
        counts, chance = pair_counts(load_circuit(circuit), spikes, frame, engine, options)
        total += (counts if literal else abs(counts - chance)).sum(axis=-1)
    return _labelled(total + np.triu(total, 1).T, stage.cf_hz)


def pair_counts(
    circuit: Circuit, spikes: Spikes, frame: int, engine: str, options: Parameters
) -> tuple[Ints, Floats]:
    """Return each detector's count in each frame, and what chance would give it.

    Both have shape (lower channel, upper channel, frames), and are 0 below the diagonal.
    """
    gate = circuit.gates[OUT]
    n_channels = spikes.n_channels
    dt_s = options["dt_s"]
    pathways = [(x.role, x.channel.text) for x in gate.pathways]
    if circuit.is_network or pathways != [("require", "apart")]:
        raise CircuitError(
            f"{circuit.name}: gates.out is no detector of pairs. Give it one required pathway, "
            'with channel = "apart".'
        )
    if "apart" in options:
        raise InputError("apart cannot be set: it is swept over all pairs of channels.")
    swept = run(
        circuit, spikes, engine=engine, apart=range(n_channels), bin_s=frame * dt_s, **options
    )
    lower, upper = np.triu_indices(n_channels)
    counts = np.zeros((n_channels, n_channels, swept.counts.sizes["time_s"]), np.int64)
    counts[lower, upper] = swept.counts.values[lower, upper - lower]

    # By chance, a detector passes its input for the share of the time that its pathway is active.
    single = run(circuit, spikes, engine="event", apart=0, record=True, **options)
    offered, partner = (
        counts_by_step(single.passed(x), dt_s) for x in (gate.input, gate.pathways[0].source)
    )
    width = round(single.grid["window_s"].sel(pathway=gate.pathways[0].key).item() / dt_s)
    active = uniform_filter1d((partner > 0) * 1.0, max(width, 1), mode="constant") * width > 0.5
    by_frame = (n_channels, -1, frame)
    inputs = offered.reshape(by_frame).sum(axis=-1)
    active_share = active.reshape(by_frame).mean(axis=-1)
    chance = inputs[:, None] * active_share
    return counts, chance * np.triu(np.ones((n_channels, n_channels)))[..., None]


def _pieces(
    sound: Source, rate_hz: float, frame_s: float, progress: Progress | None
) -> Iterator[tuple[Floats, int]]:
    """Yield whole frames of the sound, a few at a time, with the samples in a frame."""
    frame = round(number("frame_s", frame_s, "s", at_least=1e-3) * rate_hz)
    n_frames = math.floor(sound.duration_s * rate_hz / frame + 1e-9)
    if not n_frames:
        raise InputError(f"The sound lasts {sound.duration_s:g} s. It needs {frame_s:g} s or more.")
    done = 0
    for piece in pieces(sound, rate_hz, _FRAMES_A_PIECE * frame, n_frames * frame):
        yield piece, frame
        done += len(piece) // frame
        if progress:
            progress(done / n_frames)


def _labelled(total: Floats, cf_hz: Floats) -> xr.DataArray:
    scale = np.sqrt(np.outer(total.diagonal(), total.diagonal()))
    scaled = np.divide(total, scale, out=np.zeros_like(total), where=scale > 0)
    return xr.DataArray(scaled, {"cf_hz": cf_hz, "other_cf_hz": cf_hz}, name="coincidence")
