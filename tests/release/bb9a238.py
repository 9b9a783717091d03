"""Seeded calls that the first release, commit bb9a238, could make."""

import numpy as np

import spiketime as st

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
