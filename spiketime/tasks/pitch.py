"""The pitch of a sound under any model, as a whole or over time."""

from __future__ import annotations

import xarray as xr

from spiketime._base.aliases import Progress
from spiketime._base.repeating import Saved, repeats
from spiketime.models.low_pitch.recorded import Recording
from spiketime.models.named import model_in, model_of
from spiketime.network.circuit import Circuit
from spiketime.readout.hearing import Hearing
from spiketime.readout.model import PitchModel
from spiketime.readout.pitch import Pitch
from spiketime.readout.reader import HIGH_HZ, LOW_HZ
from spiketime.readout.track import WINDOW_S
from spiketime.sound.editing import Source
from spiketime.sound.stereo import Stereo
from spiketime.spikes.spikes import Spikes


def pitch(
    sound: Source | Stereo | Spikes,
    model: str | PitchModel | Circuit = "cancellation",
    *,
    low_hz: float = LOW_HZ,
    high_hz: float = HIGH_HZ,
    seed: int = 1,
    progress: Progress | None = None,
) -> Pitch:
    """Return the pitch of a steady sound. For a changing one, use `pitch_track`.

    Parameters
    ----------
    sound : Sound, AudioFile, Stereo or Spikes
        At any rate. It goes through in pieces, so an `AudioFile` may be of any length. Spikes take
        the place of the nerve, for "cancellation", "coincidence" or a circuit; the trials of a unit
        in one condition then share a gate.
    model : str, PitchModel or Circuit
        "population", which does best in noise, "cancellation", "coincidence", "sacf", "spinet",
        "template", "sieve" or "network"; "binaural", which hears Huggins pitch in a pair; a model
        with your own parameters, or of your own class; or a circuit to put in the spiking model.
    low_hz, high_hz : float
        The range of pitches. A steady note outside it gets no pitch, and a warning.
    seed : int
        Fixes the spikes.
    progress : callable, optional
        Called now and then with the fraction done.

    Examples
    --------
    >>> from spiketime import harmonic_complex
    >>> round(pitch(harmonic_complex(200, [3, 4, 5])).pitch_hz)
    200
    """
    hearing = _hearing(sound, model_of(model), low_hz, high_hz, seed)
    return hearing.pitch(hearing.total(progress))


def pitch_track(
    sound: Source | Stereo | Spikes,
    model: str | PitchModel | Circuit = "cancellation",
    *,
    low_hz: float = LOW_HZ,
    high_hz: float = HIGH_HZ,
    hop_s: float = 0.01,
    window_s: float = WINDOW_S,
    seed: int = 1,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Return the pitch in frames. The arguments are those of `pitch`, and these two.

    Parameters
    ----------
    hop_s : float
        The time between frames, a multiple of 5 ms.
    window_s : float
        The full length of the Hann window that sums the evidence.

    Returns
    -------
    Dataset
        Over `time_s`: `pitch_hz` (NaN where there is none) and `strength`; each frame's
        `candidate_hz` and `candidate_strength`; and its pitch `function`, 36 points an octave.
        A time stamp is the moment in the sound that the frame tells of: the delays of the cochlea
        and the model are taken off.

    Examples
    --------
    >>> from spiketime import voice
    >>> track = pitch_track(voice([110, 160], duration_s=0.4))
    >>> bool(track["pitch_hz"].sel(time_s=0.3, method="nearest") > 140)
    True
    """
    return _hearing(sound, model_of(model), low_hz, high_hz, seed).track(hop_s, window_s, progress)


def _hearing(
    sound: Source | Stereo | Spikes, model: PitchModel, low_hz: float, high_hz: float, seed: int
) -> Hearing | Recording:
    if isinstance(sound, Spikes):
        return Recording(sound, model, low_hz, high_hz, seed)
    return Hearing(sound, model, low_hz, high_hz, seed)


@repeats(pitch)
def _pitch_again(saved: Saved) -> Pitch:
    options = saved.picked("low_hz", "high_hz", "seed")
    return pitch(saved.sound(), model_in(saved.settings), progress=saved.progress, **options)


@repeats(pitch_track)
def _track_again(saved: Saved) -> xr.Dataset:
    options = saved.picked("low_hz", "high_hz", "seed", "hop_s", "window_s")
    return pitch_track(saved.sound(), model_in(saved.settings), progress=saved.progress, **options)
