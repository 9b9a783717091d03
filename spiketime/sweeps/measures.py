"""What can be measured at a point of a sweep, and which settings each measure takes."""

import dataclasses
import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

from spiketime._base.checks import choice
from spiketime._base.settings import nested
from spiketime.ear.cochlea import Cochlea, default_cf_hz
from spiketime.ear.erb import erb_space
from spiketime.ear.haircell import HairCell
from spiketime.ear.nerves import spikes_of
from spiketime.engines.run import run
from spiketime.errors import InputError
from spiketime.models.partial.mistuned import mistuned
from spiketime.models.pitch import MODELS, pitch
from spiketime.network.circuit import Circuit
from spiketime.sound import classics, noise, tones
from spiketime.sound.files import LEVEL_DB
from spiketime.sound.sound import Sound

Point = Mapping[str, Any]  # dotted names, such as "stimulus.f0_hz"
Files = Mapping[str, Circuit | Sound]  # by the name that the sweep file gives them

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
_CELL = [field.name for field in dataclasses.fields(HairCell)]
_EAR = ["cf_hz", "channels", "low_hz", "high_hz", "bandwidth_hz", "hair_cell", "ear_filter", *_CELL]
_PARTIAL = {
    "stimulus": "partial f0_hz n_partials level_db phase inverted duration_s rate_hz mistuning_pct",
    "ear": "cf_hz hair_cell power mean_drive_hz",
    "fibres": " ".join(_FIBRES),
    "model": "engine trials estimate_t0 discard_s dt_s tau_stride smoothing_s valley",
}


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


def _sound(settings: dict[str, Any], seed: int, files: Files) -> Sound:
    if (kind := settings.pop("kind")) == "file":
        sound = files[settings["path"]]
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


def _cochlea(settings: dict[str, Any], usual: Cochlea) -> Cochlea:
    cf_hz, span = settings.get("cf_hz", usual.cf_hz), ("low_hz", "high_hz", "channels")
    if settings.keys() & span:
        if "cf_hz" in settings:
            raise InputError("ear.cf_hz and ear.channels, low_hz or high_hz clash. Keep one.")
        usual_hz = cf_hz or default_cf_hz(rate_hz=1e6)  # a rate that limits no channel
        before = usual_hz[0], usual_hz[-1], len(usual_hz)
        cf_hz = erb_space(*map(settings.get, span, before))
    cell = HairCell.named(settings["hair_cell"]) if "hair_cell" in settings else usual.hair_cell
    return Cochlea(
        cf_hz,
        bandwidth_hz=settings.get("bandwidth_hz"),
        hair_cell=dataclasses.replace(cell, **{x: settings[x] for x in _CELL if x in settings}),
        ear_filter=settings.get("ear_filter", usual.ear_filter),
    )


@cache
def _model_fields(name: str) -> set[str]:
    model: Any = MODELS[choice("model.name", name, MODELS)]()
    return {field.name for field in dataclasses.fields(model)}


def _pitch_names(variant: Point) -> set[str]:
    fields = _model_fields(variant["model.name"])
    names = _stimulus_names(variant["stimulus.kind"]) | _dotted("fibres", fields & set(_FIBRES))
    names |= _dotted("ear", _EAR if "cochlea" in fields else ())
    names |= {"circuit.name"} if "circuit" in fields else set()
    own = fields - {*_FIBRES, "cochlea", "circuit", "parameters", "template", "stage"}
    return names | _dotted("model", own | {"name", "low_hz", "high_hz"})


def _pitch(parts: dict[str, Any], seed: int, files: Files) -> tuple[float, ...]:
    settings = parts["model"] | parts["fibres"]
    usual: Any = MODELS[settings.pop("name")]()
    search = {name: settings.pop(name) for name in ("low_hz", "high_hz") if name in settings}
    if parts["ear"]:
        settings["cochlea"] = _cochlea(parts["ear"], usual.cochlea)
    if hasattr(usual, "circuit"):
        settings["circuit"] = files[parts["circuit"].pop("name")]
        settings["parameters"] = parts["circuit"]
    sound = _sound(parts["stimulus"], seed, files)
    heard = pitch(sound, type(usual)(**settings), seed=seed + 1, **search)
    return heard.pitch_hz or math.nan, heard.strength


def _mistuned_names(variant: Point) -> set[str]:
    return {"circuit.name"}.union(*(_dotted(key, x.split()) for key, x in _PARTIAL.items()))


def _mistuned(parts: dict[str, Any], seed: int, files: Files) -> tuple[float, ...]:
    circuit = files[parts["circuit"].pop("name")]
    assert isinstance(circuit, Circuit)
    settings = {name: x for section in _PARTIAL for name, x in parts[section].items()}
    settings.setdefault("engine", circuit.quickest_engine)
    data = mistuned(circuit, seed=seed, parameters=parts["circuit"], compare=False, **settings)
    if data.sizes["mistuning_pct"] > 1:
        raise InputError("stimulus.mistuning_pct is a list. Put it under [grid].")
    return data["shift_pct"].item(), data["sem_pct"].item()


def _rate_names(variant: Point) -> set[str]:
    names = _stimulus_names(variant["stimulus.kind"]) | _dotted("ear", _EAR)
    circuit = {"circuit.name", "model.engine", "model.dt_s"} if "circuit.name" in variant else set()
    return names | _dotted("fibres", _FIBRES) | circuit


def _rate(parts: dict[str, Any], seed: int, files: Files) -> tuple[float, ...]:
    sound, cochlea = _sound(parts["stimulus"], seed, files), _cochlea(parts["ear"], Cochlea())
    (spikes,) = spikes_of([sound.pascals], sound.rate_hz, cochlea, seed=seed + 1, **parts["fibres"])
    if not parts["circuit"]:
        return spikes.mean_rate_hz, math.nan
    circuit = files[parts["circuit"].pop("name")]
    assert isinstance(circuit, Circuit)
    options = {"engine": circuit.quickest_engine, **parts["model"], **parts["circuit"]}
    passed = run(circuit, spikes, seed=seed, **options).counts.values.sum()
    return spikes.mean_rate_hz, float(passed / spikes.n_cells / spikes.duration_s)


class Measure(NamedTuple):
    outputs: tuple[str, ...]
    defaults: Point
    names: Callable[[Point], set[str]]  # that it takes, given the stimulus, model and circuit
    function: Callable[[dict[str, Any], int, Files], tuple[float, ...]]

    def __call__(self, point: Point, seed: int, files: Files) -> tuple[float, ...]:
        sections = {name: {} for name in SECTIONS} | nested(point)  # type: ignore[var-annotated]
        return self.function(sections, seed, files)


SECTIONS = ("stimulus", "ear", "fibres", "circuit", "model")
_COMPLEX = {"stimulus.kind": "harmonic_complex"}
MEASURES = {
    "mistuned": Measure(
        ("shift_pct", "sem_pct"),
        {"circuit.name": "three-pathway", "stimulus.mistuning_pct": 4},
        _mistuned_names,
        _mistuned,
    ),
    "pitch": Measure(
        ("pitch_hz", "strength"), _COMPLEX | {"model.name": "cancellation"}, _pitch_names, _pitch
    ),
    "rate": Measure(("nerve_hz", "output_hz"), _COMPLEX, _rate_names, _rate),
}
