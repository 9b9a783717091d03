"""Programs written against release 0.1.0 (commit bb9a238) must keep working, with the same results.

The fixtures were written by running this file as a script with that commit on the path. Leave them
as they are: a later release gets a folder of its own.
"""

import dataclasses
import inspect
import json
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import typer
import xarray as xr

import spiketime as st
from spiketime.cli import app

FIXTURES = Path(__file__).parents[1] / "fixtures" / "release-0.1.0"
MODELS = ("cancellation", "coincidence", "sacf", "spinet", "template", "sieve")
SHORT = {"duration_s": 0.03, "rate_hz": 16_000}
SOUND = st.harmonic_complex(200, range(1, 9), mistuning_pct={3: 4}, duration_s=0.2, rate_hz=16_000)
GLIDE = st.join(st.silence(**SHORT), st.voice([130, 190], "ai", duration_s=0.25))
EAR = st.Cochlea([400, 600, 800], hair_cell="medium", ear_filter=True)
SPIKES = st.fire(st.Cochlea([600, 800]).drive(SOUND), fibres=20, seed=1).between(0.02, 0.05)
DELAYS = {"tau": [1e-3, 1.6e-3], "T0": 5e-3}
FEW = st.EarlyStage(low_hz=300, channels=6)


def mistuned(circuit="three-pathway", **options):
    usual = {"mistuning_pct": [-4, 4], "trials": 2, "engine": "event", "compare": False}
    return st.mistuned(circuit, **usual | options)


def sweep(measure, **tables):
    return st.sweep({"measure": measure, **tables}, jobs=1)


def spiking_pitch(kind, **options):
    model = kind(cochlea=st.Cochlea([400, 600, 800]), fibres=20, **options)
    return st.pitch(SOUND, model, low_hz=120, high_hz=400)


def track(model):
    data = st.pitch_track(GLIDE, model)
    # In silence the candidates are rounding errors, which differ between processors.
    return data.assign(candidate_hz=data.candidate_hz.where(data.candidate_strength > 1e-3))


def listeners():
    board = st.listeners(["spinet", st.Sieve(fibres=10)], studies=["darwin"], quick=True)
    data = board.studies["darwin"]
    # The release forgave wrong octaves, which was a fault. Its scores remain under other names.
    forgiving = {name: data.get(f"saddler_{name}", data[name]) for name in ("r", "rms")}
    return {"darwin": data.assign(forgiving)}


def procedure():
    model = st.MistunedPartial(partial=4, inverted=True, power=2)
    pcts = np.array([3.0])
    taus_s = model.taus_s(pcts)
    counts = np.cos(taus_s * 5000)[None, None]
    return {
        "drive": model.drive_hz(model.sound(3, alone=True)),
        "spikes": model.spikes(pcts, trials=2, seed=3),
        "smoothed": model.smoothed(counts, taus_s),
        "read": model.read(counts, taus_s, pcts, "minimum"),
        "facts": [model.nominal_hz, model.step_s, model.frequency_hz(3)],
    }


CASES = {
    "tone": lambda: st.tone(440, phase="random", seed=1, ramp_s=0.005, **SHORT),
    "complex": lambda: st.harmonic_complex(
        150, [1, 3, 4], shift_hz=9, stretch_pct=2, phase="schroeder+", **SHORT
    ),
    "am and qfm": lambda: [st.am_tone(900, 100, **SHORT), st.qfm_tone(900, 100, **SHORT)],
    "plomp, chord, shepard": lambda: [
        st.plomp_complex(200, 3, **SHORT),
        st.chord([200, 250], **SHORT),
        st.shepard_tone(440, **SHORT),
    ],
    "glide, voice, clicks": lambda: [st.glide(200, 300, **SHORT), GLIDE, st.clicks(170, **SHORT)],
    "noises": lambda: [
        st.noise(colour="pink", seed=1, **SHORT),
        st.rippled_noise(0.004, iterations=3, seed=2, **SHORT),
        st.comb_noise(0.004, seed=3, **SHORT),
        st.am_noise(80, seed=4, **SHORT),
    ],
    "editing": lambda: st.mix(SOUND, GLIDE).resampled(11_025).at_level(50),
    "ear": lambda: [EAR.drive(SOUND), EAR.motion(SOUND), st.HairCell().drive(SOUND)],
    "erbs": lambda: [st.erb_hz([100, 1000]), st.erb_space(50, 5000, 9, formula="moore1983")],
    "fire": lambda: [SPIKES, st.psth(SPIKES), st.intervals_s(SPIKES)],
    "zilany": lambda: st.fire_zilany(st.tone(700, duration_s=0.02), [700, 900], fibres=4, seed=1),
    "event": lambda: st.run("unreliable", SPIKES, engine="event", seed=2, bin_s=0.01, **DELAYS),
    "expected": lambda: st.run("three-pathway", SPIKES, engine="expected", **DELAYS),
    "membrane": lambda: st.run("membrane", SPIKES.between(0, 0.01), **DELAYS),
    "recorded": lambda: st.run("cascade", SPIKES, tau=1e-3, T0=5e-3, engine="event", record=True),
    "mistuned": lambda: mistuned(compare=True),
    "mistuned, T0 estimated": lambda: mistuned(estimate_t0=True, seed=3),
    "mistuned, expected": lambda: mistuned(engine="expected", hair_cell="medium", power=2),
    "mistuned, zilany": lambda: mistuned(nerve="zilany", fibres=10, trials=1),
    "the procedure's steps": procedure,
    **{f"pitch, {name}": lambda name=name: st.pitch(SOUND, name, seed=2) for name in MODELS},
    **{f"track, {name}": lambda name=name: track(name) for name in MODELS},
    "pitch, narrow range": lambda: [st.pitch(SOUND, x, low_hz=150, high_hz=300) for x in MODELS],
    "pitch, noise": lambda: [st.pitch(st.noise(seed=1, rate_hz=16_000), x) for x in MODELS],
    "pitch, a circuit": lambda: spiking_pitch(
        st.Spiking, circuit="unreliable", parameters={"T0": "1.3 ms"}
    ),
    "pitch, expected": lambda: spiking_pitch(st.Spiking, engine="expected"),
    "pitch, zilany": lambda: spiking_pitch(st.Spiking, nerve="zilany"),
    "pitch, sacf of spikes": lambda: spiking_pitch(st.Sacf),
    "correlogram": lambda: [st.Sacf(cochlea=EAR, fibres=n).correlogram(SOUND) for n in (None, 9)],
    "spinet": lambda: [st.Spinet().spectra(SOUND), st.Spinet().pitch_function(SOUND, [100, 200])],
    "hear_out": lambda: [st.hear_out(SOUND), st.hear_out(SOUND, harmonic=4, seed=2)],
    "matrices": lambda: [
        st.coincidence_matrix(SOUND, FEW, jitter_s=1e-4),
        st.spiking_matrix(SOUND, FEW, fibres=50, jitter_s=1e-4),
        FEW.responses(SOUND),
    ],
    "template": lambda: st.learn_template(duration_s=0.3, seed=2),
    "residue": lambda: st.residue(st.clicks(100, duration_s=0.1, rate_hz=32_000)),
    "separate": lambda: st.separate(st.mix(SOUND, GLIDE)),
    "streams": lambda: [st.streams(SOUND), st.Artstream.named("minimal").activity(GLIDE)],
    "explore": lambda: st.explore(
        st.topologies(gates=1, pathways=2, delays=["tau", "T0"]), trials=4
    ),
    "listeners": listeners,
    "sweep, mistuned": lambda: sweep(
        "mistuned", model={"trials": 2}, grid={"fibres.fibres": [30, 60], "ear.power": [1, 2]}
    ),
    "sweep, pitch": lambda: sweep(
        "pitch",
        stimulus={"f0_hz": 200, "harmonics": [2, 3, 4], "phase": "random"},
        ear={"channels": 12, "hair_cell": "medium"},
        fibres={"fibres": 30},
        grid={"model.name": ["cancellation", "sacf", "spinet", "sieve"]},
    ),
    "sweep, rate": lambda: sweep(
        "rate",
        stimulus={"kind": "noise"},
        ear={"cf_hz": [500, 900]},
        circuit={"name": "cancellation"},
        grid={"circuit.tau": ["1 ms", "2 ms"], "fibres.dead_time_s": [0, "2 ms"]},
    ),
}


def digest(value, name=""):
    """Return a few numbers for each array within `value`, which change if any entry does."""
    if hasattr(value, "to_dataset") and not isinstance(value, xr.DataArray):
        value = value.to_dataset()
    if isinstance(value, xr.Dataset):
        value = {key: each.values for key, each in value.variables.items()}
    elif dataclasses.is_dataclass(value):
        value = vars(value)
    elif isinstance(value, list | tuple):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        return {k: x for key in value for k, x in digest(value[key], f"{name}/{key}").items()}
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        return {name: "|".join(map(str, array.flat))}
    sizes = abs(np.nan_to_num(array.astype(float))).ravel()
    weights = np.random.default_rng(0).uniform(1, 2, sizes.size)
    signed = np.nan_to_num(array.astype(float)).ravel()
    numbers = [*array.shape, np.isnan(array).sum(), sizes @ weights, (2 * sizes + signed) @ weights]
    return {name: [float(f"{x:.9g}") for x in numbers]}


def parameters_of(function):
    def shown(default):
        if default is inspect.Parameter.empty:
            return "required"
        plain = isinstance(default, str | int | float | tuple | None)
        return repr(default) if plain else "an object"

    parameters = inspect.signature(function).parameters.values()
    return {x.name: [x.kind.name, shown(x.default)] for x in parameters}


def members_of(kind):
    fields = [x.name for x in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    names = [name for name in (*dir(kind), *fields) if not name.startswith("_")]
    return {
        name: parameters_of(each) if callable(each := getattr(kind, name, None)) else {}
        for name in names
    }


@cache
def interface():
    """Return the parameters of every public function, class, method and command."""
    things = {name: getattr(st, name) for name in st.__all__ if name != "plot"}
    things |= {f"plot.{name}": getattr(st.plot, name) for name in st.plot.__all__}
    reproduction = st.reproduce("grossberg1996/fig11")
    built = st.build_network("three-pathway", SPIKES, **DELAYS)
    built.network.run(built.duration)
    returned = {
        "Cochlea.stream()": st.Cochlea().stream(16_000),
        "build_network()": built,
        "streams()": st.streams(SOUND),
        "reproduce()": reproduction,
        "reproduce().claims": reproduction.claims[0],
        "listeners()": st.listeners([lambda sound: 1], studies=["darwin"], quick=True),
    }
    found = {}
    for name, thing in things.items():
        if inspect.isclass(thing) and issubclass(thing, Exception):
            found[name] = {base.__name__: [] for base in thing.__mro__}
            continue
        found[name] = parameters_of(thing)
        if inspect.isclass(thing):
            found |= {f"{name}.{key}": each for key, each in members_of(thing).items()}
    for name, thing in returned.items():
        attributes = {key: {} for key in vars(thing) if not key.startswith("_")}
        members = attributes | members_of(type(thing))
        found |= {f"{name}.{key}": each for key, each in members.items()}
    for name, command in typer.main.get_command(app).commands.items():
        found[f"spiketime {name}"] = {
            x.opts[0]: [x.param_type_name, "required" if x.required else str(x.default)]
            for x in command.params
        }
    found["circuits"] = {name: [] for name in st.list_circuits()}
    found["experiments"] = {name: [] for name in st.list_experiments()}
    return found


def recorded(name):
    return json.loads((FIXTURES / f"{name}.json").read_text(encoding="utf-8"))


def test_names_arguments_flags_and_defaults_stay():
    def positional(parameters):
        return [name for name, about in parameters.items() if "POSITIONAL_O" in str(about)]

    for name, before in recorded("interface").items():
        now = interface()[name]
        assert {key: now.get(key) for key in before} == before, name
        assert positional(now)[: len(positional(before))] == positional(before), name
        assert not [key for key in now.keys() - before if "required" in now[key]], name


@pytest.mark.filterwarnings("ignore::spiketime.errors.SpiketimeWarning")
@pytest.mark.parametrize("name", CASES)
def test_seeded_results_stay(name):
    now = digest(CASES[name]())
    for key, before in recorded("results")[name].items():
        if key == "/candidate_strength":  # how many rounding errors count as candidates in silence
            now[key][2] = before[2]
        # Processors round differently, and some layers work in single precision.
        wanted = before if isinstance(before, str) else pytest.approx(before, rel=1e-5, abs=1e-12)
        assert now[key] == wanted, key


if __name__ == "__main__":
    results = {name: digest(make()) for name, make in CASES.items()}
    for name, content in (("interface", interface()), ("results", results)):
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        Path(sys.argv[1], f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
