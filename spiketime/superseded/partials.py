"""`population_shifts` and `MistunedPartial`, from before a task stood apart from its model."""

from __future__ import annotations

import dataclasses
from functools import wraps
from typing import TYPE_CHECKING, Any

import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats, Progress
from spiketime._base.checks import check_names, settle
from spiketime._base.repeating import repeats
from spiketime.ear.presets import USUAL_NERVE
from spiketime.errors import InputError
from spiketime.models.partial.procedure import PROCEDURE_FIELDS, Procedure
from spiketime.models.population.model import Population
from spiketime.sound.mistuned import MISTUNINGS_PCT, STIMULUS_FIELDS, MistunedComplex
from spiketime.sound.sound import Sound
from spiketime.tasks.mistuned import curve_again, mistuned


def population_shifts(
    model: Population | None = None,
    *,
    mistuning_pct: ArrayLike = MISTUNINGS_PCT,
    trials: int = 10,
    seed: int = 1,
    compare: bool = True,
    progress: Progress | None = None,
    **stimulus: Any,
) -> xr.Dataset:
    """Return ``mistuned(model="population")``, or the same for a `Population` of yours."""
    model = Population() if model is None else model
    if not isinstance(model, Population):
        raise InputError(f"Got a {type(model).__name__} for the model. Give a Population.")
    check_names(stimulus, STIMULUS_FIELDS, "The model's own go in Population(...).")
    run = {"trials": trials, "seed": seed, "compare": compare, "progress": progress, **stimulus}
    curve = mistuned(model=model, mistuning_pct=mistuning_pct, **run)
    return curve.assign_attrs(made_by="population_shifts")


repeats(population_shifts)(curve_again)


def _with_both_fields(kind: type) -> Any:
    """Make a class a dataclass with the fields of the stimulus and of the procedure."""
    for field in (*dataclasses.fields(MistunedComplex), *dataclasses.fields(Procedure)[1:]):
        kind.__annotations__[field.name] = field.type
        setattr(kind, field.name, field.default)
    return dataclasses.dataclass(frozen=True, kw_only=True)(kind)


def _forward(member: Any, of_stimulus: bool = False) -> Any:
    """Return a method or a property of the procedure, or of its stimulus, as one of the pair's."""

    def owner(pair: Any) -> object:
        procedure = _procedure_of(pair)
        return procedure.tones if of_stimulus else procedure

    if isinstance(member, property):
        return property(lambda pair: member.__get__(owner(pair)), doc=member.__doc__)
    return wraps(member)(lambda pair, *args, **options: member(owner(pair), *args, **options))


def _procedure_of(pair: Any, **changes: Any) -> Procedure:
    tones = MistunedComplex(**{name: getattr(pair, name) for name in STIMULUS_FIELDS})
    return Procedure(tones, **{name: getattr(pair, name) for name in PROCEDURE_FIELDS} | changes)


@_with_both_fields
class MistunedPartial:
    """A `MistunedComplex` and the paper's settings of `mistuned` in one, with the steps of both."""

    if TYPE_CHECKING:

        def __init__(self, **fields: Any) -> None: ...

        def __getattr__(self, field: str) -> Any: ...

    def __post_init__(self) -> None:
        checked = _procedure_of(self)
        settle(self, **vars(checked.tones), **checked.settings)

    nominal_hz = _forward(MistunedComplex.nominal_hz, of_stimulus=True)
    is_random = _forward(MistunedComplex.is_random, of_stimulus=True)
    frequency_hz = _forward(MistunedComplex.frequency_hz, of_stimulus=True)
    others_hz = _forward(MistunedComplex.others_hz, of_stimulus=True)
    sound = _forward(MistunedComplex.sound, of_stimulus=True)
    step_s = _forward(Procedure.step_s)
    spikes = _forward(Procedure.spikes)
    taus_s = _forward(Procedure.taus_s)
    smoothed = _forward(Procedure.smoothed)
    read = _forward(Procedure.read)

    def drive_hz(self, sound: Sound) -> Floats:
        """Return the drive of the paper's own fibres."""
        return _procedure_of(self, nerve=USUAL_NERVE).drive_hz(sound)
