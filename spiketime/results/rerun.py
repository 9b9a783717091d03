"""Running a result again from what its file holds."""

import dataclasses
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.checks import choice
from spiketime._base.settings import nested
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.haircell import HairCell
from spiketime.engines.result import Result
from spiketime.engines.run import Progress, run
from spiketime.errors import InputError
from spiketime.harness.board import listeners
from spiketime.harness.catalogue import reproduce
from spiketime.models.artstream.model import Artstream
from spiketime.models.artstream.streams import streams
from spiketime.models.low_pitch.sacf import Sacf
from spiketime.models.low_pitch.sieve import Sieve
from spiketime.models.low_pitch.spiking import Spiking
from spiketime.models.low_pitch.spinet import Spinet
from spiketime.models.partial.hearing_out import hear_out
from spiketime.models.partial.mistuned import mistuned, model_in
from spiketime.models.partial.points import fit_k
from spiketime.models.pitch import Pitch, pitch
from spiketime.models.template.early import EarlyStage
from spiketime.models.template.learning import Template, learn_template
from spiketime.models.template.periodicity import Periodicity
from spiketime.models.template.separating import separate
from spiketime.network.circuit_file import parse_circuit
from spiketime.readout.track import pitch_track
from spiketime.results.files import load
from spiketime.search.explore import explore
from spiketime.sound.files import AudioFile
from spiketime.sound.sound import Sound
from spiketime.sweeps.running import run_sweep, sweep_in

_MODELS = {each.__name__: each for each in (Spiking, Sieve, Sacf, Spinet, Periodicity)}
Settings = dict[str, Any]


def rerun(result: Any, *, sound: Sound | None = None, progress: Progress | None = None) -> Any:
    """Compute a result again from its own settings, circuits and seed.

    Parameters
    ----------
    result : path, or what `load` returns
    sound : Sound, optional
        A result holds no audio. By default the file that it names is read again.
    progress : callable, optional
    """
    result = load(result) if isinstance(result, str | os.PathLike) else result
    if isinstance(result, Result):
        return _run(result, progress)
    if isinstance(result, Template):
        return _template(nested(result.matrix.attrs))
    settings = nested(
        result.settings if isinstance(result, Pitch) else getattr(result, "attrs", {})
    )
    if "experiment" in settings:
        if settings.get("own_input"):
            raise InputError("This figure used your own voices or points. Run its command again.")
        return reproduce(settings["experiment"], seed=int(settings["seed"])).data
    maker = settings.get("made_by")
    if maker in _FROM_DATA:
        return _FROM_DATA[maker](result, settings, progress)
    if maker not in _FROM_SOUND:
        raise InputError("This holds data, and no run that could be repeated. Give a result.")
    if sound is None and "audio" not in settings:
        raise InputError("This was made from a Sound, which it does not hold. Give it as sound=.")
    audio = settings.get("audio", {})
    source = sound or AudioFile(
        audio["file"], level_db=audio.get("level_db"), channel=audio["channel"]
    )
    again = _FROM_SOUND[maker](source, settings, progress)
    if sound is None:
        attrs = again.settings if isinstance(again, Pitch) else again.attrs
        attrs.update({f"audio.{name}": value for name, value in audio.items()})
    return again


def differences(before: Any, after: Any) -> list[str]:
    """Return the names of the arrays that differ by more than another processor's rounding."""
    old, new = (x if isinstance(x, xr.Dataset) else x.to_dataset() for x in (before, after))

    def same(a: np.ndarray, b: np.ndarray) -> bool:
        if a.shape != b.shape or a.dtype.kind != "f":
            return np.array_equal(a, b)
        return np.allclose(a, b, 1e-6, 1e-9 * np.nan_to_num(abs(a)).max(initial=0), equal_nan=True)

    return [
        str(x)
        for x in old.variables
        if x not in new.variables or not same(old[x].values, new[x].values)
    ]


def _picked(settings: Mapping[str, Any], names: str) -> Settings:
    picked = {name: settings[name] for name in names.split() if name in settings}
    return picked | ({"seed": int(picked["seed"])} if "seed" in picked else {})


def _built(kind: type, settings: Mapping[str, Any]) -> Any:
    names = [field.name for field in dataclasses.fields(kind) if field.name in settings]
    return kind(**{name: _part(name, settings[name]) for name in names})


def _part(name: str, value: Any) -> Any:
    if not isinstance(value, dict) or name == "parameters":
        return value
    if name == "circuit":
        return parse_circuit(value["toml"], name=value["name"])
    if name == "template":
        return _template(value)
    return _built({"cochlea": Cochlea, "hair_cell": HairCell, "stage": EarlyStage}[name], value)


def _model(settings: Settings) -> Any:
    return _built(_MODELS[choice("model", settings.get("model_class"), _MODELS)], settings)


def _template(settings: Settings) -> Template:
    names = "spiking duration_s seed circuit parameters engine fibres dead_time_s nerve frame_s"
    options = _picked(settings, f"{names} window_s literal jitter_s")
    return learn_template(
        _built(EarlyStage, settings), **{k: _part(k, x) for k, x in options.items()}
    )


def _run(result: Result, progress: Progress | None) -> Result:
    if result.engine == "expected":
        raise InputError("The expected engine needs the fibres' drive, which is not saved.")
    values: Settings = {}
    for name in (*result.counts.dims, *result.counts.coords):
        if name in (*result.circuit.parameters, "tau", "T0"):
            each = result.counts[name]
            values[str(name)] = each if each.dims == ("channel",) else each.values
    values |= {"engine": result.engine, "dt_s": result.dt_s, "bin_s": result.bin_s}
    values |= {"seed": result.seed, "record": bool(result._recorded), "progress": progress}
    return run(result.circuit, result.spikes, **values)


def _mistuned(data: xr.Dataset, settings: Settings, progress: Progress | None) -> xr.Dataset:
    again = mistuned(
        parse_circuit(settings["circuit_toml"], name=settings["circuit"]),
        mistuning_pct=data["mistuning_pct"].values,
        progress=progress,
        **_picked(settings, "trials seed engine target parameters k estimate_t0 compare"),
        **vars(model_in(data)),
    )
    points = {str(k).removeprefix("listener_"): x for k, x in data.items() if "point" in x.dims}
    return fit_k(again, xr.Dataset(points)) if points else again


def _explore(data: xr.Dataset, settings: Settings, progress: Progress | None) -> xr.Dataset:
    names, texts = (data[key].values[np.argsort(data["given"].values)] for key in ("name", "toml"))
    circuits = [parse_circuit(str(x), name=str(name)) for x, name in zip(texts, names, strict=True)]
    options = _picked(settings, "trials seed") | vars(model_in(data))
    return explore(circuits, progress=progress, **options)


def _listeners(data: xr.Dataset, settings: Settings, progress: Progress | None) -> xr.Dataset:
    saved = [settings.get("models", {}).get(str(index)) for index in range(data.sizes["model"])]
    if None in saved:
        raise InputError("This scored a function of yours, which it does not hold. Score it again.")
    models = dict(zip(data["model"].values, map(_model, saved), strict=True))
    options: Settings = _picked(settings, "quick seed") | {"studies": [settings["study"]]}
    return listeners(models, progress=progress, **options).studies[settings["study"]]


def _whole(source: Sound | AudioFile) -> Sound:
    return source if isinstance(source, Sound) else source.read()


_SEARCH = "low_hz high_hz seed"
_FROM_DATA: dict[Any, Callable[..., Any]] = {
    "mistuned": _mistuned,
    "explore": _explore,
    "listeners": _listeners,
    "sweep": lambda data, _, progress: run_sweep(sweep_in(data), progress=progress)[0],
}
_FROM_SOUND: dict[Any, Callable[..., Any]] = {
    "pitch": lambda x, how, bar: pitch(x, _model(how), progress=bar, **_picked(how, _SEARCH)),
    "pitch_track": lambda x, how, bar: pitch_track(
        x, _model(how), progress=bar, **_picked(how, f"{_SEARCH} hop_s window_s")
    ),
    "hear_out": lambda x, how, _: hear_out(
        _whole(x), _model(how), harmonic=how.get("cued"), **_picked(how, _SEARCH)
    ),
    "separate": lambda x, how, bar: (
        separate(
            _whole(x), _model(how), progress=bar, **_picked(how, "low_hz high_hz window_s")
        ).data
    ),
    "streams": lambda x, how, bar: (
        streams(_whole(x), _built(Artstream, how), progress=bar, levelling=how["levelling"]).data
    ),
}
