"""The pitches of two voices at once, as a whole or over time."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats, Progress
from spiketime._base.files import PathLike
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import Settings, field_names, flattened
from spiketime._compute.threads import serial_products
from spiketime.errors import SpiketimeWarning
from spiketime.models.named import model_in
from spiketime.models.voices.constants import OWN
from spiketime.models.voices.reading import Reader, Valleys
from spiketime.models.voices.spiking import HIGH_HZ, LOW_HZ, USUAL_CIRCUIT, Pools, spiking_with
from spiketime.network.circuit import Circuit
from spiketime.readout import notes
from spiketime.readout.evidence import BIN_S
from spiketime.readout.model import settings_of
from spiketime.readout.pitch import Pitch
from spiketime.readout.track import checked_frames
from spiketime.sound.editing import Source
from spiketime.sound.files import AudioFile
from spiketime.spikes.spikes import Spikes

WINDOW_S = 0.05
_VOICES = ("first", "second")


@serial_products
def two_pitches(
    sound: Source | Spikes,
    circuit: Circuit | PathLike = USUAL_CIRCUIT,
    *,
    low_hz: float = LOW_HZ,
    high_hz: float = HIGH_HZ,
    seed: int = 1,
    **settings: Any,
) -> tuple[Pitch, Pitch]:
    """Return the pitches of two steady voices, the stronger first. Either may be empty.

    A cancellation array finds the stronger voice. A circuit is handed that period as T0, and the
    second voice is the deepest valley in its output that is not repeated one T0 later. The first
    is then found again with the second cancelled. The gates spike, and the choice of valleys is a
    read-out. Voices an octave apart, or within 3.5 %, are heard as one. So are two
    whose common fundamental is in range.

    Parameters
    ----------
    sound : Sound, AudioFile or Spikes
        As in `pitch`.
    circuit : Circuit, str or path
        "three-pathway", "cascade", "sorting", or your own with T0 and tau.
    low_hz, high_hz : float
        The range of both pitches.
    seed : int
    **settings
        Those of `Spiking`, such as `nerve`, `fibres` or `parameters`. Unless you give `window0`,
        it is as wide as the pool needs: 150 us for 100 fibres.

    Examples
    --------
    >>> from spiketime import mix, voice
    >>> pair = mix(voice(100, "a", duration_s=0.3), voice(126, "i", duration_s=0.3))
    >>> sorted(round(each.pitch_hz) for each in two_pitches(pair))
    [100, 126]
    """
    pools = Pools(sound, spiking_with(circuit, settings), low_hz, high_hz, seed)
    reader = Reader(pools.gates.model.dt_s, pools.low_hz, pools.high_hz)
    both = reader.both(lambda t0_s: pools.total(t0_s)[0])
    heard_hz = [each.pitch_hz for each in both]
    if why := _objection(pools, both):
        warnings.warn(f"No pitch: {why}", SpiketimeWarning, stacklevel=3)
        heard_hz[0] = heard_hz[0] if both[1].is_voice else np.nan
    first, second = (
        Pitch(
            pitch_hz=None if np.isnan(hz) else hz,
            strength=own.strength,
            candidates=xr.DataArray(
                own.strengths, {"pitch_hz": own.candidates_hz}, name="candidates"
            ),
            function=xr.DataArray(own.function, {"pitch_hz": own.pitches_hz}, name="function"),
            settings=_settings(sound, pools, "two_pitches", voice),
        )
        for voice, (hz, own) in enumerate(zip(heard_hz, both, strict=True))
    )
    return first, second


@serial_products
def two_pitch_tracks(
    sound: Source | Spikes,
    circuit: Circuit | PathLike = USUAL_CIRCUIT,
    *,
    low_hz: float = LOW_HZ,
    high_hz: float = HIGH_HZ,
    hop_s: float = 0.01,
    window_s: float = WINDOW_S,
    seed: int = 1,
    progress: Progress | None = None,
    **settings: Any,
) -> tuple[xr.Dataset, xr.Dataset]:
    """Do `two_pitches` in frames, as `pitch_track` has them.

    Each track has `pitch_hz`, `strength` and `function` over `time_s`. A frame's pitch joins the
    track whose last pitch was nearer, so voices that cross or pause may change tracks.

    Examples
    --------
    >>> from spiketime import mix, voice
    >>> pair = mix(voice(110, "a", duration_s=0.2), voice(190, "i", duration_s=0.2))
    >>> sorted(round(x["pitch_hz"].median().item(), -1) for x in two_pitch_tracks(pair))
    [110.0, 190.0]
    """
    pools = Pools(sound, spiking_with(circuit, settings), low_hz, high_hz, seed)
    reader = Reader(pools.gates.model.dt_s, pools.low_hz, pools.high_hz, OWN.frame)
    hop, window_s = checked_frames(hop_s, window_s)
    width = round(window_s / BIN_S)
    weights = np.hanning(width + 2)[1:-1]
    centres = hop * np.arange(math.ceil(pools.duration_s / (hop * BIN_S) - 1e-6))
    late = round((pools.latency_s + 1 / math.sqrt(low_hz * high_hz)) / BIN_S - width / 2)
    spans = [range(centre + late, centre + late + width) for centre in centres]

    frames = []
    last_hz = np.full(2, np.nan)
    for spikes in pools.stretches(spans):
        both = reader.both(lambda t0_s: pools.gates.depths(spikes, t0_s)[0] @ weights)  # noqa: B023
        frames.append(both := _nearest_first(both, last_hz))
        heard_hz = np.array([each.pitch_hz for each in both])
        last_hz = np.where(np.isnan(heard_hz), last_hz, heard_hz)
        if progress:
            progress(len(frames) / len(spans))

    first, second = (
        xr.Dataset(
            {
                "pitch_hz": ("time_s", [each.pitch_hz for each in own]),
                "strength": ("time_s", [each.strength for each in own]),
                "function": (("time_s", "function_hz"), np.float32([x.function for x in own])),  # type: ignore[arg-type]
            },
            {"time_s": np.round(BIN_S * centres, 9), "function_hz": own[0].pitches_hz},
            _settings(sound, pools, "two_pitch_tracks", voice)
            | {"hop_s": hop * BIN_S, "window_s": width * BIN_S},
        )
        for voice, own in enumerate(zip(*frames, strict=True))
    )
    return first, second


def _objection(pools: Pools, both: tuple[Valleys, Valleys]) -> str | None:
    """Say why a voice gets no pitch, if that is because it lies outside the range."""
    if any(each.is_voice and each.is_too_high for each in both):
        return f"a voice lies above the range. Raise high_hz (--high) from {pools.high_hz:g} Hz."
    if not pools.hearing or both[1].is_voice or pools.hearing.audibility.warn_if_inaudible():
        return None
    limits_hz = pools.low_hz, pools.high_hz
    note_hz = notes.rival_hz(pools.hearing.sound, both[0].pitch_hz, *limits_hz)
    return None if note_hz is None else notes.explanation(note_hz, "two_pitches", *limits_hz)


def _nearest_first(both: tuple[Valleys, Valleys], last_hz: Floats) -> tuple[Valleys, Valleys]:
    octaves = abs(np.log2(np.array([each.pitch_hz for each in both])[:, None] / last_hz))
    octaves = np.nan_to_num(octaves, nan=0.25)  # a track that is still empty takes what is far
    return both if octaves.trace() <= octaves[::-1].trace() else (both[1], both[0])


def _settings(sound: Source | Spikes, pools: Pools, made_by: str, voice: int) -> Settings:
    about = {
        "made_by": made_by,
        "model": f"{pools.gates.model.name}, {_VOICES[voice]} voice",
        "voice": voice,
        "low_hz": pools.low_hz,
        "high_hz": pools.high_hz,
        "seed": pools.gates.seed,
        "audio": sound if isinstance(sound, AudioFile) else None,
        "from_spikes": isinstance(sound, Spikes) or None,
    }
    return flattened(about) | settings_of(pools.gates.model)


@repeats(two_pitches)
@repeats(two_pitch_tracks)
def _again(saved: Saved) -> Pitch | xr.Dataset:
    model = model_in(saved.settings)
    options = saved.picked("low_hz", "high_hz", "seed", "hop_s", "window_s")
    options |= {name: getattr(model, name) for name in field_names(model)}
    maker = two_pitch_tracks if "hop_s" in options else two_pitches
    return maker(saved.sound(), **options)[saved.settings["voice"]]
