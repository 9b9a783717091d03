"""Both pitches of a complex with a mistuned partial, under either model that hears one out."""

from __future__ import annotations

import xarray as xr

from spiketime._base.aliases import Progress
from spiketime._base.checks import choice, number, whole
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import flattened
from spiketime.errors import InputError
from spiketime.models.low_pitch.sieve import Sieve
from spiketime.models.named import model_in
from spiketime.models.partial.by_sieve import heard_by_sieve
from spiketime.models.population.listening import TRIALS, heard_by_population
from spiketime.models.population.model import Population
from spiketime.readout.hearing import Hearing
from spiketime.readout.reader import HIGH_HZ, LOW_HZ
from spiketime.sound.editing import Source

_MODELS: dict[str, type[Sieve | Population]] = {"sieve": Sieve, "population": Population}


def hear_out(
    sound: Source,
    model: Sieve | Population | str | None = None,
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
    model : Population, Sieve, or the name of either
        The population's shifts have about the size of listeners'. The sieve, which is the default,
        pools 100 fibres a gate, and its shifts are several times too large.
    harmonic, near_hz : optional
        Attend to this harmonic, or to the partial nearest this frequency, as a listener who is cued
        does, even if it is in tune. The population looks up to 15 % away.
    trials : int, optional
        For the population: how many draws of spikes, by default 5. A partial counts as heard if it
        is found in half of them.
    low_hz, high_hz, seed, progress
        As in `pitch`.

    Returns
    -------
    Dataset
        `low_pitch_hz`, `harmonic` and `partial_hz`, each NaN if there is none; and over `cf_hz`,
        each channel's `escape`.

        From the population also: the standard deviation over trials, `partial_sd_hz`, and the
        standard error, `partial_sem_hz`; `trial_partial_hz`; `found_pct` of the trials; the
        frequency that the channels lock to, `locked_hz`; their `t0_s`; the valley's own frequency,
        `valley_hz`; each channel's `channel_locked_hz` and `channel_t0_s`; and over `tau`, the
        `counts` for the partial and the `tone_counts` for the tone that matches it.

        From the sieve also: each channel's `own_hz`, the `depth` of its valley, and its `weight`.

    Examples
    --------
    >>> from spiketime import harmonic_complex
    >>> sound = harmonic_complex(200, range(1, 13), mistuning_pct={4: 4}, duration_s=0.4)
    >>> heard = hear_out(sound, Population())
    >>> int(heard.harmonic), bool(840 < heard.partial_hz < 856)
    (4, True)
    """
    if model is None or isinstance(model, str):
        model = _MODELS[choice("model", model or "sieve", _MODELS)]()
    if not isinstance(model, Sieve | Population):
        raise InputError(f"Got a {type(model).__name__} for the model. Give a Sieve or Population.")
    if harmonic is not None and near_hz is not None:
        raise InputError(f"harmonic={harmonic} and near_hz={near_hz} are two cues. Give one.")
    harmonic = None if harmonic is None else whole("harmonic", harmonic)
    near_hz = None if near_hz is None else number("near_hz", near_hz, "Hz", above=0)

    hearing = Hearing(sound, model, low_hz, high_hz, seed)
    if isinstance(model, Population):
        trials = TRIALS if trials is None else whole("trials", trials)
        data = heard_by_population(model, hearing, harmonic, near_hz, trials, progress)
    elif trials is None:
        data = heard_by_sieve(model, hearing, harmonic, near_hz)
    else:
        raise InputError(f"The sieve hears one draw of spikes. Drop trials={trials}.")
    options = flattened({"cued": harmonic, "near_hz": near_hz, "trials": trials})
    return data.assign_attrs(hearing.settings("hear_out") | options)


@repeats(hear_out)
def _hear_out_again(saved: Saved) -> xr.Dataset:
    model = model_in(saved.settings)
    assert isinstance(model, Sieve | Population)
    options = saved.picked("near_hz", "trials", "low_hz", "high_hz", "seed")
    return hear_out(saved.sound(), model, harmonic=saved.settings.get("cued"), **options)
