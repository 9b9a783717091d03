"""Both pitches of a complex with a mistuned partial, under any model that hears one out."""

from __future__ import annotations

import xarray as xr

from spiketime._base.aliases import Progress
from spiketime._base.checks import number, whole
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import flattened
from spiketime.errors import InputError
from spiketime.models.listener import Cue
from spiketime.models.named import hearing_listener, model_in
from spiketime.readout.hearing import Hearing
from spiketime.readout.model import PitchModel
from spiketime.readout.reader import HIGH_HZ, LOW_HZ
from spiketime.sound.editing import Source


def hear_out(
    sound: Source,
    model: str | PitchModel | None = None,
    *,
    harmonic: int | None = None,
    near_hz: float | None = None,
    trials: int | None = None,
    low_hz: float = LOW_HZ,
    high_hz: float = HIGH_HZ,
    seed: int = 1,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Return a steady complex's low pitch, which partial stands out, and that partial's pitch.

    Parameters
    ----------
    sound : Sound or AudioFile
    model : {"network", "population", "sieve"}, a path or PitchModel
        The first two have shifts of about listeners' size. The sieve, which is the default,
        pools 100 fibres a gate, and its shifts are several times too large. A model of your own
        needs a `hear_partial`.
    harmonic, near_hz : optional
        Attend to this harmonic, or to the partial nearest this frequency, as a listener who is cued
        does, even if it is in tune. The population looks up to 15 % away.
    trials : int, optional
        How many draws of spikes, by default 5; the sieve has one. A partial counts as heard if it
        is found in half of them.
    low_hz, high_hz, seed, progress
        As in `pitch`.

    Returns
    -------
    Dataset
        `low_pitch_hz`, `harmonic` and `partial_hz`, each NaN if there is none. Where there are
        trials: `trial_partial_hz`, their `partial_sd_hz` and `partial_sem_hz`, and the `found_pct`.

        From the network also, over `time_s`: `partial_track_hz` and `low_pitch_track_hz`.

        From the population also: the frequency that the channels lock to, `locked_hz`; their
        `t0_s`; the valley's own frequency, `valley_hz`; each channel's `escape`,
        `channel_locked_hz` and `channel_t0_s`; and over `tau`, the `counts` for the partial and the
        `tone_counts` for the tone that matches it.

        From the sieve also: each channel's `escape`, `own_hz`, `weight` and valley's `depth`.

    Examples
    --------
    >>> from spiketime import harmonic_complex
    >>> sound = harmonic_complex(200, range(1, 13), mistuning_pct={4: 4}, duration_s=0.4)
    >>> heard = hear_out(sound, "population")
    >>> int(heard.harmonic), bool(840 < heard.partial_hz < 856)
    (4, True)
    """
    listener = hearing_listener("sieve" if model is None else model)
    if harmonic is not None and near_hz is not None:
        raise InputError(f"harmonic={harmonic} and near_hz={near_hz} are two cues. Give one.")
    harmonic = None if harmonic is None else whole("harmonic", harmonic)
    near_hz = None if near_hz is None else number("near_hz", near_hz, "Hz", above=0)
    trials = None if trials is None else whole("trials", trials)

    hearing = Hearing(sound, listener.model, low_hz, high_hz, seed)
    data = listener.hear_out(hearing, Cue(harmonic, near_hz), trials, progress or (lambda _: None))
    trials = data.sizes.get("trial")
    options = flattened({"cued": harmonic, "near_hz": near_hz, "trials": trials})
    return data.assign_attrs(hearing.settings("hear_out") | options)


@repeats(hear_out)
def _hear_out_again(saved: Saved) -> xr.Dataset:
    model = model_in(saved.settings)
    options = saved.picked("near_hz", "trials", "low_hz", "high_hz", "seed")
    return hear_out(saved.sound(), model, harmonic=saved.settings.get("cued"), **options)
