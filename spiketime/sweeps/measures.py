"""What can be measured at a point of a sweep, and which settings each measure takes."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from spiketime._base.checks import choice
from spiketime._base.settings import Settings, nested
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.fibres import DEAD_TIME_S
from spiketime.ear.nerve import Draw, Nerve
from spiketime.ear.presets import USUAL_NERVE
from spiketime.engines.run import run
from spiketime.errors import InputError
from spiketime.models.named import MODELS, PAPER, listener_of, model_of, pitch_settings
from spiketime.network.circuit import Circuit
from spiketime.readout.model import PitchModel
from spiketime.sound import classics, noise, tones
from spiketime.sound.files import LEVEL_DB
from spiketime.sound.mistuned import STIMULUS_FIELDS
from spiketime.sound.sound import Sound
from spiketime.superseded.ears import nerve_with
from spiketime.sweeps import ears
from spiketime.tasks.mistuned import shift_curve
from spiketime.tasks.pitch import pitch

Point = Mapping[str, Any]  # dotted names, such as "stimulus.f0_hz"
# What settings name, by the name that they give it. The last two can come only from a dict.
Part = Circuit | Sound | Nerve | PitchModel
Parts = Mapping[str, Part]

STIMULI: dict[str, Callable[..., Sound]] = {
    each.__name__: each
    for each in (
        *(tones.harmonic_complex, tones.tone, tones.partials),
        *(classics.am_tone, classics.qfm_tone, classics.plomp_complex, classics.chord),
        *(classics.shepard_tone, classics.glide, classics.voice, classics.clicks),
        *(noise.noise, noise.rippled_noise, noise.comb_noise, noise.am_noise),
    )
}
_FIBRES = ("fibres", "dead_time_s", "nerve")
_ONE_CHANNEL = ("cf_hz", "hair_cell", "power", "mean_drive_hz")
_NO_NUMBERS = ("circuit", "parameters", "cochlea", "template", "stage")
_WITHOUT_EFFECT = ("target", "k")  # on the raw shift


def _dotted(section: str, names: Iterable[str]) -> set[str]:
    return {f"{section}.{name}" for name in names}


@cache
def _stimulus_names(kind: str) -> set[str]:
    if choice("stimulus.kind", kind, [*STIMULI, "file"]) == "file":
        return _dotted("stimulus", ["kind", "path", "level_db"])
    names = set(inspect.signature(STIMULI[kind]).parameters)
    if "options" in names:  # these are handed on
        handed_to = noise.noise if kind.endswith("noise") else tones.tone
        names |= set(inspect.signature(handed_to).parameters) - {"frequency_hz"}
    return _dotted("stimulus", names - {"options"} | {"kind"})


def _sound(settings: Settings, seed: int, parts: Parts) -> Sound:
    if (kind := settings.pop("kind")) == "file":
        sound = parts[settings["path"]]
        assert isinstance(sound, Sound)
        return sound.at_level(settings.get("level_db", LEVEL_DB))
    if "stimulus.seed" in _stimulus_names(kind):
        settings.setdefault("seed", seed)
    if "mistuning_pct" in settings:
        if not isinstance(pcts := settings["mistuning_pct"], dict) or not "".join(pcts).isdecimal():
            raise InputError(
                "stimulus.mistuning_pct needs its harmonic. Write mistuning_pct.5 = 4."
            )
        settings["mistuning_pct"] = {int(rank): pct for rank, pct in pcts.items()}
    for name, parameter in inspect.signature(STIMULI[kind]).parameters.items():
        if name not in (*settings, "options") and parameter.default is parameter.empty:
            raise InputError(f"A {kind} needs stimulus.{name}. Add it.")
    return STIMULI[kind](**settings)


class Sections(NamedTuple):
    """A point's settings, by the table that they stand in."""

    stimulus: Settings
    ear: Settings
    fibres: Settings
    circuit: Settings
    model: Settings


@cache
def usual_model(name: str) -> PitchModel:
    """Return the model that a name stands for, with its defaults."""
    return MODELS[choice("model.name", name, MODELS)]()


def _circuit(settings: Settings, parts: Parts) -> Circuit:
    """Take out the circuit's name, which leaves its parameters."""
    circuit = parts[settings.pop("name")]
    assert isinstance(circuit, Circuit)
    return circuit


def _model(name: str, parts: Parts) -> Any:
    """Return a model that the user gave, or else the name of one of ours."""
    own = parts.get(name)
    return own if isinstance(own, PitchModel) else choice("model.name", name, [PAPER, *MODELS])


def _model_names(settings: list[str], is_ours: bool) -> set[str]:
    """Return what a sweep calls a model's settings. A user's model keeps its own circuit."""
    names = {"model.name"}
    for name in set(settings) - {*_NO_NUMBERS}:
        if name in _FIBRES:
            names.add(f"fibres.{name}")
        elif is_ours and name in _ONE_CHANNEL:
            names.add(f"ear.{name}")
        elif not (is_ours and name in _WITHOUT_EFFECT):
            names.add(f"model.{name}")
    return names | {"circuit.name"} if is_ours and "circuit" in settings else names


def usual_circuit(model: str) -> str:
    """Return the name of the circuit that one of our models has by default."""
    keywords = listener_of(model).keywords if model == PAPER else vars(usual_model(model))
    return str(keywords["circuit"].name)


def _model_settings(given: Sections, parts: Parts) -> Settings:
    """Return what a model is made with, but for its ear."""
    settings = given.model | given.fibres
    if given.circuit:
        settings["circuit"] = _circuit(given.circuit, parts)
        settings["parameters"] = given.circuit
    return settings


def _pitch_names(variant: Point, parts: Parts) -> set[str]:
    chosen = _model(variant["model.name"], parts)
    settings = pitch_settings(model_of(chosen))
    names = _stimulus_names(variant["stimulus.kind"]) | {"model.low_hz", "model.high_hz"}
    if "cochlea" in settings:
        names |= _dotted("ear", ears.NAMES)
    return names | _model_names(settings, is_ours=isinstance(chosen, str))


def _pitch(given: Sections, seed: int, parts: Parts) -> tuple[float, ...]:
    chosen = _model(given.model.pop("name"), parts)
    settings = _model_settings(given, parts)
    search = {key: settings.pop(key) for key in ("low_hz", "high_hz") if key in settings}
    if given.ear:
        settings |= ears.for_model(given.ear, model_of(chosen))
    model = model_of(chosen, **settings)
    heard = pitch(_sound(given.stimulus, seed, parts), model, seed=seed + 1, **search)
    return heard.pitch_hz or math.nan, heard.strength


def _mistuned_names(variant: Point, parts: Parts) -> set[str]:
    chosen = _model(variant.get("model.name", PAPER), parts)
    options = listener_of(chosen).options
    names = _dotted("stimulus", [*STIMULUS_FIELDS, "mistuning_pct"]) | {"model.trials"}
    if "nerve" in options:
        names |= _dotted("ear", ears.ACTIVE)
    return names | _model_names(options, is_ours=isinstance(chosen, str))


def _mistuned(given: Sections, seed: int, parts: Parts) -> tuple[float, ...]:
    chosen = _model(given.model.pop("name", PAPER), parts)
    settings = given.ear | _model_settings(given, parts)
    run = {"trials": settings.pop("trials")} if "trials" in settings else {}
    if "circuit" in settings:
        settings.setdefault("engine", None)  # the quickest
    mistuning_pct = given.stimulus.pop("mistuning_pct")
    if np.size(mistuning_pct) > 1:
        raise InputError("stimulus.mistuning_pct is a list. Put it under [grid].")
    listener = listener_of(chosen, **settings)
    data = shift_curve(listener, given.stimulus, mistuning_pct, seed=seed, compare=False, **run)
    return data["shift_pct"].item(), data["sem_pct"].item()


def _rate_names(variant: Point, parts: Parts) -> set[str]:
    names = _stimulus_names(variant["stimulus.kind"])
    names = names | _dotted("ear", ears.NAMES) | _dotted("fibres", _FIBRES)
    if "circuit.name" in variant:
        names |= {"circuit.name", "model.engine", "model.dt_s"}
    return names


def _rate(given: Sections, seed: int, parts: Parts) -> tuple[float, ...]:
    sound = _sound(given.stimulus, seed, parts)
    cochlea = ears.cochlea_in(given.ear, Cochlea())
    cells: Settings = {"nerve": USUAL_NERVE, "fibres": 100, "dead_time_s": DEAD_TIME_S}
    cells |= given.fibres
    nerve = nerve_with(cells["nerve"], cochlea, cells["dead_time_s"])
    cf_hz = cochlea.stream(sound.rate_hz).cf_hz
    (spikes,) = nerve.stream_trials([sound], Draw(cf_hz, cells["fibres"], seed + 1))
    if not given.circuit:
        return spikes.mean_rate_hz, math.nan
    circuit = _circuit(given.circuit, parts)
    options = {"engine": circuit.quickest_engine, **given.model, **given.circuit}
    passed = run(circuit, spikes, seed=seed, **options).counts.values.sum()
    return spikes.mean_rate_hz, float(passed / spikes.n_cells / spikes.duration_s)


class Measure(NamedTuple):
    """One kind of sweep."""

    outputs: tuple[str, ...]
    defaults: Point
    names: Callable[[Point, Parts], set[str]]  # that it takes, for a stimulus, model and circuit
    function: Callable[[Sections, int, Parts], tuple[float, ...]]

    def at(self, point: Point, seed: int, parts: Parts) -> tuple[float, ...]:
        """Measure one point."""
        tables = nested(point)
        given = Sections(*(tables.get(name, {}) for name in SECTIONS))
        if isinstance(own_nerve := parts.get(given.fibres.get("nerve", "")), Nerve):
            given.fibres["nerve"] = own_nerve
        name = given.model.get("name")
        if name in MODELS and hasattr(usual := usual_model(name), "nerve"):
            given.fibres.setdefault("nerve", usual.nerve)
        ears.move_to_nerve(given.ear, given.fibres)
        return self.function(given, seed, parts)


SECTIONS = Sections._fields
# The settings whose value may be the name of a part.
NAMING = ("circuit.name", "stimulus.path", "model.name", "fibres.nerve")
_COMPLEX = {"stimulus.kind": "harmonic_complex"}
MEASURES = {
    "mistuned": Measure(
        ("shift_pct", "sem_pct"),
        {"stimulus.mistuning_pct": 4},
        _mistuned_names,
        _mistuned,
    ),
    "pitch": Measure(
        ("pitch_hz", "strength"), _COMPLEX | {"model.name": "cancellation"}, _pitch_names, _pitch
    ),
    "rate": Measure(("nerve_hz", "output_hz"), _COMPLEX, _rate_names, _rate),
}
