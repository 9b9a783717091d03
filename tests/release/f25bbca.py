"""Seeded calls and files that the second release, commit f25bbca, added."""

import tomllib

import numpy as np
import xarray as xr
from release.bb9a238 import DELAYS, SOUND, SPIKES, mistuned, track

import spiketime as st

COMPLEX = st.MistunedComplex(partial=4, n_partials=10, level_db=50, duration_s=0.2, ramp_s=0.01)
HEARD_OUT = COMPLEX.sound(4, rate_hz=25_000)
NOISY = st.mix(SOUND, st.noise(duration_s=0.2, level_db=55, rate_hz=16_000, seed=1))
IMPAIRED = st.ActiveCochlea([500, 1000, 4000], loss_db={1000: 10, 4000: 50})
SMALL = st.Population(gates=8)
BRIEF = {"trials": 2, "duration_s": 0.15, "partial": 4}
POINTS = xr.Dataset(
    {
        "mistuning_pct": ("point", [-4.0, -2, 2, 4]),
        "shift_pct": ("point", [-1.1, -0.8, 0.9, 1.2]),  # made up, to have something to fit
    }
)
CIRCUIT = """
[parameters]
tau_m = "0.2 ms"
apart = 1

[gates.clean]
input = "nerve"
veto = [{ from = "nerve", channel = "apart", delay = "T0", window = "50 us", failure = 0.2 }]

[gates.out]
input = "nerve"
neuron = "cell"
veto = [{ from = "clean", delay = "tau", weight = 0.5 }]

[neurons.cell]
equations = "dv/dt = -v / tau_m : 1 (unless refractory)"
threshold = "v > 1"
reset = "v = 0"
refractory = "0.5 ms"
on_input = "v += 1.5"
on_veto = "v -= 1"
"""
SWEEP = """
measure = "rate"
stimulus = { kind = "tone", frequency_hz = 1000 }
ear = { cf_hz = 1000 }
fibres = { nerve = "active", fibres = 15 }

[grid]
stimulus.level_db = [20, 60]
"""


def recording():
    """Three units, each in four trials of either polarity."""
    trials = [
        st.ActiveNerve().fire(st.Sound(sign * SOUND.pascals, 16_000), [400, 600, 800], 4, seed)
        for seed, sign in enumerate([1, -1])
    ]
    both = st.stack(trials)
    columns = {
        "unit": np.tile(np.repeat(["a", "b", "c"], 4), 2),
        "trial": np.tile([1, 2, 3, 4], 6),
        "cf_hz": np.repeat(both.cf_hz, 4),
        "polarity": np.repeat([1, -1], 12),
    }
    return st.Spikes(both.times_s, both.cells, 24, both.duration_s, columns=columns)


def analyses():
    spikes = recording()
    one = spikes.select(polarity=1)
    return [
        st.interval_histogram(one, by="unit"),
        st.neurogram(one),
        st.period_histogram(one, 200),
        st.phase_locking(one, 400, by="unit"),
        st.pooled_intervals(one),
        st.shuffled_autocorrelogram(one.select(unit="a")),
        st.sumcor_difcor(spikes.select(unit="a")),
    ]


def matching():
    experiment = st.PitchMatching(mistuning_pct=[-4, 4], repeats=2, seed=3)
    trials = experiment.trials()
    return [trials, experiment.sound(2, 810), experiment.points(trials.start_hz)]


def contexts():
    changes = {"gap": 1, "jitter_pct": 10, "add_back": True, "lead_s": 0.02, "noise_db": 30}
    return st.MistunedComplex(shift_hz=20, stretch_pct=1, **changes).sound(3, seed=2)


def deciding():
    circuits = ["three-pathway", "conjunction"]
    return st.deciding_experiment(circuits, conditions=1, partials=[3], trials=2, fibres=40, jobs=1)


def fit():
    options = {"trials": 2, "tau_stride": 5, "jobs": 1}
    return st.fit_circuit("three-pathway", POINTS, {"window0": (5e-5, 2e-4)}, **options)


def shifts():
    return st.population_shifts(SMALL, mistuning_pct=[-4, 4], **BRIEF)


def membranes():
    return st.run(st.parse_circuit(CIRCUIT), SPIKES, engine="event", seed=2, **DELAYS)


CASES = {
    "active ear": lambda: [IMPAIRED.drive(SOUND), IMPAIRED.motion(SOUND)],
    "active nerve": lambda: st.ActiveNerve(IMPAIRED, mix={50: 3, 1: 2}).fire(SOUND, [600], 10, 4),
    "firing_rate": lambda: st.firing_rate(IMPAIRED.drive(SOUND), recovery_s=4e-4),
    "fire_like": lambda: st.fire_like(recording().select(polarity=1), SOUND, seed=2),
    "analyses": analyses,
    "peaks": lambda: st.peaks(np.arange(50), np.sin(np.arange(50))),
    "contexts": contexts,
    "matching": matching,
    "overview": lambda: st.overview(SOUND, cf_hz=600, channels=5, fibres=10, seed=2),
    "membranes": membranes,
    "across channels": lambda: st.run("matrix", SPIKES, apart=[0, 1], engine="event"),
    "pitch of spikes": lambda: [st.pitch(recording()), st.pitch_track(recording())],
    "pitch, population": lambda: [st.pitch(x, "population", seed=2) for x in (SOUND, NOISY)],
    "pitch, population with a loss": lambda: st.pitch(
        SOUND, st.Population(cochlea=st.ActiveCochlea(loss_db=20))
    ),
    "pitch, active nerve": lambda: st.pitch(SOUND, st.Spiking(nerve="active", fibres=30)),
    "track, population": lambda: track("population"),
    "hear_out, population": lambda: st.hear_out(HEARD_OUT, SMALL, trials=2, seed=2),
    "population_shifts": shifts,
    "mistuned, active nerve": lambda: mistuned(nerve="active", compare=True),
    "mistuned, in noise": lambda: mistuned(noise_db=40, gap=1),
    "close_up": lambda: st.close_up(mistuned()),
    "deciding_experiment": deciding,
    "fit_circuit": fit,
}
LONG = ("deciding_experiment", "fit_circuit", "mistuned, active nerve")

SHORT = st.Sound(SOUND.pascals[:1600], 16_000)
_SAVED = {
    "run": membranes,
    "mistuned": lambda: st.fit_k(mistuned(compare=True), POINTS),
    "population_shifts": shifts,
    "close_up": lambda: st.close_up(mistuned(fibres=20)),
    "learn_template": lambda: st.learn_template(st.EarlyStage(q=9), duration_s=0.3, seed=2),
    "explore": lambda: st.explore(["cancellation", "three-pathway"], trials=4, jobs=1),
    "deciding_experiment": deciding,
    "fit_circuit": fit,
    "sweep": lambda: st.sweep(tomllib.loads(SWEEP), jobs=1),
    "reproduce": lambda: st.reproduce("cohen1995/fig2").data,
    "listeners": lambda: st.listeners(["spinet"], studies=["darwin"], quick=True).studies["darwin"],
}
_HEARD = {
    "pitch": lambda: st.pitch(SHORT, st.Population(cochlea=st.ActiveCochlea(loss_db={1000: 10}))),
    "pitch_track": lambda: st.pitch_track(SHORT, "population"),
    "hear_out": lambda: st.hear_out(SHORT, SMALL, harmonic=3, trials=2),
    "separate": lambda: st.separate(SHORT).data,
    "streams": lambda: st.streams(SHORT, "minimal").data,
}
RERUN = dict.fromkeys(_SAVED) | dict.fromkeys(_HEARD, SHORT)  # each with the sound that it needs
FILES = {
    f"{name}.nc": lambda path, make=make: st.save(make(), path)
    for name, make in (_SAVED | _HEARD).items()
}
FILES |= {
    f"spikes.{ending}": lambda path: st.write_spikes(recording(), path)
    for ending in ("csv", "nc", "nwb")
}
FILES |= {
    "points.csv": lambda path: st.write_points(POINTS, path),
    "circuit.toml": lambda path: path.write_text(CIRCUIT),
    "sweep.toml": lambda path: path.write_text(SWEEP),
}
