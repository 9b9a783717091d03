"""The population's shift against mistuning."""

from __future__ import annotations

import itertools
import warnings
from typing import Unpack

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Progress
from spiketime._base.checks import whole
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import flattened, rebuilt
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.models.partial.comparisons import low_pitch_shifts_pct, spinet_shifts_pct
from spiketime.models.partial.doubts import warn_of_lead
from spiketime.models.partial.mistuned import mean_and_sem
from spiketime.models.partial.points import beside_listeners, points_in
from spiketime.models.partial.stimulus import (
    MISTUNINGS_PCT,
    ComplexSettings,
    MistunedComplex,
    check_names,
    checked_mistunings,
    draw_of,
    key_of,
    partial_audibility,
    stimulus_in,
)
from spiketime.models.population.listening import by_channel, check_cue
from spiketime.models.population.model import Population
from spiketime.models.population.survey import Report
from spiketime.models.population.trial import Trial, check_duration, check_working_range
from spiketime.readout.model import settings_of
from spiketime.readout.reader import LOW_HZ

# Assumed. Gates of few fibres need a longer sound than the paper's 100 ms, as listeners had.
USUAL: ComplexSettings = {"duration_s": 0.4, "ramp_s": 0.02}
_ITS_OWN = 0.04  # channels that lock further from the partial than this follow another


def population_shifts(
    model: Population | None = None,
    *,
    mistuning_pct: ArrayLike = MISTUNINGS_PCT,
    trials: int = 10,
    seed: int = 1,
    compare: bool = True,
    progress: Progress | None = None,
    **stimulus: Unpack[ComplexSettings],
) -> xr.Dataset:
    """Measure how far the population misjudges the frequency of a mistuned partial.

    The model is given the sound and one cue, the partial's frequency when in tune. With `add_back`
    that would point to the added partial, so the cue is then the mistuned one's frequency.
    A trial in which it attends to a neighbour, or to nothing, has no shift.

    Parameters
    ----------
    model : Population, optional
    mistuning_pct, trials, seed, progress
        As in `mistuned`.
    compare : bool
        Whether to run SPINET too.
    **stimulus
        Any field of `MistunedComplex`. Here the sound lasts 0.4 s by default, with 20 ms ramps.

    Returns
    -------
    Dataset
        Over `mistuning_pct`: `shift_pct`, its standard error `sem_pct`, and each
        `trial_shift_pct`, in per cent of the in-tune frequency; `valley_shift_pct`, which is the
        same before a tone is matched; `found_pct` of the trials; `low_pitch_shift_pct` and
        `low_pitch_sem_pct`; `spinet_shift_pct`; and each channel's `escape`.

    Examples
    --------
    >>> data = population_shifts(partial=4, mistuning_pct=[-4, 4], trials=2, compare=False)
    >>> np.sign(data.shift_pct.values)
    array([-1.,  1.])
    """
    model = Population() if model is None else model
    if not isinstance(model, Population):
        raise InputError(f"Got a {type(model).__name__} for the model. Give a Population.")
    check_names(MistunedComplex, stimulus, "The model's own go in Population(...).")
    tones = MistunedComplex(**(USUAL | stimulus))
    mistunings = checked_mistunings(mistuning_pct)
    trials = whole("trials", trials)
    seed = whole("seed", seed, at_least=0)
    check_stimulus(model, tones)

    heard_hz, valley_hz, low_hz = np.full((3, len(mistunings), trials), np.nan)
    escapes = []
    matches = []
    done = itertools.count(1)
    for row, pct in enumerate(mistunings):
        heard = []
        for index in range(trials):
            trial = trial_of(model, tones, pct, seed, index)
            low_hz[row, index] = trial.low_pitch_hz()
            if partial := mistuned_partial(trial, tones, pct):
                match = trial.match(partial)
                matches.append(match)
                heard_hz[row, index] = match.pitch_hz
                valley_hz[row, index] = match.partial.hz
            heard.append(trial)
            if progress:
                progress(next(done) / heard_hz.size)
        escapes.append(by_channel(heard)["escape"])

    true_hz = tones.frequency_hz(mistunings)[:, None]
    shifts_pct = 100 * (heard_hz - true_hz) / tones.nominal_hz
    if lost := np.isnan(shifts_pct).sum():
        message = f"In {lost} of {shifts_pct.size} trials the partial has no pitch of its own."
        if (level := partial_audibility(tones, model.losses_db)).is_faint:
            message += f" {level.explanation('It')}"
        warnings.warn(message, SpiketimeWarning, stacklevel=2)
    check_working_range(model, matches)
    warn_of_lead(tones.lead_s)
    mean, sem = mean_and_sem(shifts_pct)
    low_mean, low_sem = mean_and_sem(low_pitch_shifts_pct(low_hz, tones.f0_hz))
    columns = {
        "shift_pct": mean,
        "sem_pct": sem,
        "valley_shift_pct": mean_and_sem(100 * (valley_hz - true_hz) / tones.nominal_hz)[0],
        "found_pct": 100 * np.isfinite(shifts_pct).mean(axis=1),
        "low_pitch_shift_pct": low_mean,
        "low_pitch_sem_pct": low_sem,
    }
    if compare:
        columns["spinet_shift_pct"] = spinet_shifts_pct(tones, mistunings, trials, seed)
    options = {"trials": trials, "seed": seed, "compare": compare, "made_by": "population_shifts"}
    return xr.Dataset(
        {name: ("mistuning_pct", values) for name, values in columns.items()}
        | {"trial_shift_pct": (("mistuning_pct", "trial"), shifts_pct)}
        | {"escape": xr.concat(escapes, "mistuning_pct")},
        coords={"mistuning_pct": mistunings, "trial": np.arange(trials)},
        attrs=flattened(tones) | settings_of(model) | flattened(options),
    )


def check_stimulus(model: Population, tones: MistunedComplex) -> None:
    """Refuse a complex that is too short, or whose partial lies beyond the channels."""
    check_duration(tones.lead_s + tones.duration_s, _lowest_hz(tones))
    check_cue(model, tones.nominal_hz)


def trial_of(
    model: Population, tones: MistunedComplex, mistuning_pct: float, seed: int, index: int
) -> Trial:
    """Return a trial, whose spikes depend on its seed, mistuning and number alone."""
    sound = tones.sound(mistuning_pct, rate_hz=model.rate_hz, seed=draw_of(seed, index))
    key = (*key_of(seed, mistuning_pct), index)
    return Trial(model=model, sound=sound, low_hz=_lowest_hz(tones), seed=key, lead_s=tones.lead_s)


def mistuned_partial(trial: Trial, tones: MistunedComplex, mistuning_pct: float) -> Report | None:
    """Return the partial that the cue points to, if that is the mistuned one."""
    if partial_audibility(tones, trial.model.losses_db).is_inaudible:
        return None  # though its neighbours' distortion may lie in its place
    true_hz = float(tones.frequency_hz(mistuning_pct))
    partial = trial.attended(true_hz if tones.add_back else tones.nominal_hz)
    return partial if partial and abs(partial.locked_hz / true_hz - 1) <= _ITS_OWN else None


def _lowest_hz(tones: MistunedComplex) -> float:
    return min(LOW_HZ, 0.75 * tones.f0_hz)


@repeats(population_shifts)
def _shifts_again(saved: Saved) -> xr.Dataset:
    again = population_shifts(
        rebuilt(Population, saved.settings),
        mistuning_pct=saved.result["mistuning_pct"].values,
        progress=saved.progress,
        **saved.picked("trials", "seed", "compare"),
        **vars(stimulus_in(saved.result)),
    )
    return beside_listeners(again, points) if (points := points_in(saved.result)) else again
