"""The models on the scoreboard, and how each answers a trial."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple, cast

from spiketime._base.arguments import taken_by
from spiketime._base.quantities import in_unit
from spiketime._base.settings import Settings, field_names, not_rerunnable
from spiketime.errors import InputError
from spiketime.experiments.listeners.trials import FREE_OCTAVES, Trial
from spiketime.models.named import model_of, own_listener
from spiketime.models.spiking_network.model import Network
from spiketime.network.circuit import Circuit
from spiketime.readout.hearing import Hearing
from spiketime.readout.model import PitchModel, settings_of
from spiketime.readout.pitch import Pitch
from spiketime.sound.sound import Sound
from spiketime.tasks.forced_choice.constants import InternalNoise
from spiketime.tasks.forced_choice.senses import RATE, Rates, Sense, sense_of
from spiketime.tasks.hearing_out import hear_out

Function = Callable[..., float | Pitch | None]  # from a Sound to its pitch
Entrant = str | PitchModel | Circuit | Function
Seated = PitchModel | Function | Rates


class Answer(NamedTuple):
    """The pitch of a model that is held to the trial's range, and of one that is free to err."""

    held_hz: float
    free_hz: float


def by_name(models: Iterable[Entrant] | Mapping[str, Entrant]) -> dict[str, Seated]:
    """Build the models, and give each a name."""

    def built(model: Entrant) -> Seated:
        if isinstance(model, str) and model == RATE:
            return Rates()
        if callable(model) and not isinstance(model, type):
            return model
        return model_of(cast("str | PitchModel | Circuit", model))

    if isinstance(models, Mapping):
        named = {str(name): built(model) for name, model in models.items()}
    else:
        if isinstance(models, str | PitchModel | Circuit) or callable(models):
            models = [cast("Entrant", models)]
        each = [built(model) for model in models]
        named = {getattr(x, "name", None) or getattr(x, "__name__", "function"): x for x in each}
        if len(named) < len(each):
            raise InputError("Two models have the same name. Rename one, or give a dict of them.")
    if not named:
        raise InputError("There is no model to score. Give one, such as ['sieve'].")
    return named


def settings_for(name: str, model: Seated) -> Settings:
    """Return a model as a result file holds it."""
    if isinstance(model, Rates):
        return {"model_class": RATE}
    return settings_of(model) if isinstance(model, PitchModel) else not_rerunnable(name)


def gives_pitch(model: Seated) -> bool:
    """Return whether it names a pitch. The nerve's rates only tell sounds apart."""
    return not isinstance(model, Rates)


def has_fitted_noise(model: Seated) -> bool:
    """Return whether the observer's internal noise was fitted for it."""
    return isinstance(model, Rates) or type(model).__name__.lower() in field_names(InternalNoise)


def sense_for(model: Seated, cue: str, low_hz: float, high_hz: float) -> Sense | None:
    """Return what the observer sees of a model, or None if that has no spikes to count."""
    if isinstance(model, Rates):
        return model
    if cue != "pitch" and not isinstance(model, Network):
        return None
    if isinstance(model, PitchModel):
        return sense_of(model, cue, low_hz, min(high_hz, model.rate_hz / 4))
    return sense_of(partial(_held_hz, model, _Range(low_hz, high_hz)), cue, low_hz, high_hz)


def _held_hz(function: Function, within: _Range, sound: Sound, seed: int) -> float:
    name = getattr(function, "__name__", "of yours")
    return _moved_into(within, _called_hz(name, function, sound, within, seed))


def answer(name: str, model: Seated, trial: Trial, seed: int) -> Answer:
    """Play one trial to one model. NaN is no pitch."""
    if isinstance(model, Rates):
        return Answer(math.nan, math.nan)
    held = _around(trial.centre_hz, trial.octaves)
    free = _around(trial.centre_hz, FREE_OCTAVES)
    if trial.hear_out:
        partial_hz = _partial_hz(model, trial, held, seed)
        return Answer(partial_hz, partial_hz)
    if isinstance(model, PitchModel):
        return Answer(*_best_hz(model, trial, [held, free], seed))

    hz = _called_hz(name, model, trial.sound, held, seed)
    takes_range = {"low_hz", "high_hz"} & set(inspect.signature(model).parameters)
    free_hz = (
        _called_hz(name, model, trial.sound, free, seed) if takes_range and free != held else hz
    )
    return Answer(_moved_into(held, hz), free_hz)


class _Range(NamedTuple):
    low_hz: float
    high_hz: float


def _around(centre_hz: float, octaves: float) -> _Range:
    return _Range(centre_hz / 2**octaves, centre_hz * 2**octaves)


def _best_hz(model: PitchModel, trial: Trial, ranges: list[_Range], seed: int) -> Iterator[float]:
    """Yield the best candidate within each range. Ranges that try the same pitches listen once."""
    totals = {}
    for low_hz, wanted_high_hz in ranges:
        high_hz = min(wanted_high_hz, model.rate_hz / 4)  # no model reads a higher pitch
        if high_hz <= low_hz:
            yield math.nan
            continue
        hearing = Hearing(trial.sound, model, low_hz, high_hz, seed)
        key = hearing.reader.pitches_hz.tobytes(), hearing.reader.timing
        if key not in totals:
            totals[key] = hearing.total()
        yield hearing.reader.best_hz(totals[key])


def _partial_hz(model: PitchModel | Function, trial: Trial, within: _Range, seed: int) -> float:
    if not (isinstance(model, PitchModel) and own_listener(model)):
        return math.nan  # it gives one pitch for the whole sound
    heard = hear_out(trial.sound, model, trials=1, seed=seed, **within._asdict())
    return float(heard["partial_hz"])


def _called_hz(name: str, function: Function, sound: Sound, within: _Range, seed: int) -> float:
    options = taken_by(function, within._asdict() | {"seed": seed})
    try:
        heard = function(sound, **options)
        heard = heard.pitch_hz if isinstance(heard, Pitch) else heard
        hz = math.nan if heard is None else float(in_unit("The pitch", heard, "Hz"))
    except Exception as error:
        raise InputError(
            f"The function {name} failed with {error!r}. It must take a Sound, and return a "
            "pitch in Hz or None."
        ) from error
    return hz if 0 < hz < math.inf else math.nan


def _moved_into(within: _Range, hz: float) -> float:
    """Move a pitch by the fewest whole octaves that bring it into the range."""
    if math.isnan(hz):
        return hz
    nearest_hz = min(max(hz, within.low_hz), within.high_hz)
    octaves_outside = math.ceil(abs(math.log2(nearest_hz / hz)))
    return hz * 2 ** math.copysign(octaves_outside, nearest_hz - hz)
