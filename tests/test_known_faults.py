"""Faults that users of similar tools meet, one test each."""

import dataclasses
import gc
import os
import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import soundfile

import spiketime as st
from spiketime.ear import compiled, firing
from spiketime.engines.event import array, kernels as event_kernels

DRIVE = st.Cochlea(1000).drive(st.tone(1000, duration_s=0.02))
SPIKES = st.fire(DRIVE, seed=1)


@pytest.mark.parametrize("rate_hz", [44_100, 100_000, 192_000])
def test_low_filters_are_stable(rate_hz):
    response = st.Cochlea(50).motion(st.Sound(np.eye(1, rate_hz)[0], rate_hz)).values[0]
    assert abs(response[-100:]).max() < 1e-30
    assert 20 * np.log10(abs(np.fft.rfft(response)[50])) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("rate_hz", [8000, 16_000, 22_050, 48_000, 96_000])
def test_no_sample_rate_is_assumed(rate_hz):
    sound = st.harmonic_complex(200, range(1, 9), rate_hz=rate_hz)
    assert st.pitch(sound).pitch_hz == pytest.approx(200, rel=0.005)


def test_no_channel_is_aliased():
    sound = st.tone(500, rate_hz=8000)
    with pytest.raises(st.InputError, match="Nyquist"):
        st.Cochlea(7000).drive(sound)
    with pytest.raises(st.InputError, match="-5 Hz"):
        st.Cochlea(-5)
    assert st.Cochlea().drive(sound).cf_hz.max() < 4000


@pytest.mark.parametrize("rate_hz", [8000, 100_000])
def test_rates_are_never_negative(rate_hz):
    for level_db in range(0, 121, 20):
        drive = st.Cochlea(1000).drive(st.tone(1000, level_db=level_db, rate_hz=rate_hz))
        assert 0 <= drive.min() <= drive.max() < np.inf


def test_no_number_turns_subnormal():
    # It is they that would make silence slow. benchmarks/scale.py times it.
    click = st.Sound(np.eye(1, 5 * 8000)[0], 8000)
    for stage in (st.Cochlea.motion, st.Cochlea.drive):
        values = abs(stage(st.Cochlea(ear_filter=True), click).values)
        assert values[values > 0].min() > np.finfo(float).tiny


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT"])
def test_the_encoding_leaves_the_level(tmp_path, subtype):
    soundfile.write(tmp_path / "a.wav", st.tone(440, level_db=88).pascals, 100_000, subtype)
    assert st.read_sound(tmp_path / "a.wav", level_db=None).level_db == pytest.approx(88, abs=0.02)
    assert abs(st.read_sound(tmp_path / "a.wav").pascals.mean()) < 1e-12


def test_the_arrays_type_leaves_the_answer():
    stereo = np.random.default_rng(1).integers(-30_000, 30_000, (500, 2), dtype=np.int16)
    drives = [st.Cochlea().drive(st.Sound(x, 8000)) for x in (stereo[:, 1], 1.0 * stereo[:, 1])]
    assert drives[0].identical(drives[1])


def test_levels_are_per_partial_or_overall_as_stated():
    assert st.tone(1000, level_db=60).pascals.std() == pytest.approx(0.02)
    sound = st.harmonic_complex(200, range(1, 11), level_db=60)
    assert (sound.level_db, sound.at_level(60).pascals.std()) == pytest.approx((70, 0.02))


def test_silence_has_no_pitch(cli):
    st.write_sound(st.silence(), "a.wav")
    assert [x["pitch_hz"] for x in cli.json("pitch", "a.wav", "--model", "all")["models"]] == [
        None
    ] * 7


OTHER_VALUES = {
    **{"partial": 4, "f0_hz": 190, "n_partials": 5, "level_db": 60, "phase": "random"},
    **{"inverted": True, "duration_s": 0.09, "rate_hz": 80_000, "cf_hz": 980, "power": 2},
    **{"hair_cell": "medium", "mean_drive_hz": 150, "fibres": 60, "dead_time_s": 5e-4},
    **{"discard_s": 0.03, "dt_s": 5e-6, "tau_stride": 2, "smoothing_s": 1e-4, "valley": 2},
    **{"ramp_s": 0.04, "omit": [4], "gap": 1, "shift_hz": 10, "stretch_pct": 1, "jitter_pct": 20},
    **{"add_back": True, "lead_s": 0.01, "partial_level_db": 30, "noise_db": 50},
    "nerve": "zilany",
}


@pytest.mark.parametrize("name", [field.name for field in dataclasses.fields(st.MistunedPartial)])
def test_no_parameter_is_ignored(name):
    def shift(**settings):
        options = {"mistuning_pct": 4, "trials": 2, "engine": "event", "compare": False}
        return st.mistuned(**options, **settings).shift_pct.item()

    assert shift(**{name: OTHER_VALUES[name]}) != shift()
    with pytest.raises(st.InputError, match=f"Did you mean '{name}'"):
        shift(**{name + "x": 1})


def test_no_spike_is_lost_in_a_step():
    # Three in one step, one in the next, and then two that meet the first step's veto.
    steps = np.array([10, 10, 10, 11, 60, 60])
    spikes = st.Spikes((steps + 0.5) * 1e-5, [0, 0, 1, 0, 1, 2], 3, 1e-3)
    for engine in ("brian2", "event"):
        counts = st.run("cancellation", spikes, tau=[5e-4, 8e-4], window=1e-5, engine=engine).counts
        assert counts.values.tolist() == [4, 6]


def test_the_dead_time_does_not_drift():
    spikes = st.fire(np.full(101_000, 1e7), rate_hz=1000, fibres=1, seed=1)
    for part in (spikes.between(0, 1), spikes.between(100)):
        assert 1e-3 - 1e-12 <= st.intervals_s(part).min() < 1.00001e-3


def test_halving_the_step_leaves_the_shift_and_the_rounding_is_reported():
    options = {"mistuning_pct": 4, "engine": "expected", "compare": False}
    coarse, fine = (st.mistuned(dt_s=dt_s, **options) for dt_s in (1e-5, 5e-6))
    assert fine.window_s.max() == pytest.approx(55e-6)  # a tie counts
    options["parameters"] = {"window": "49 us", "window0": "49 us"}
    narrower = st.mistuned(dt_s=5e-6, **options)
    assert narrower.window_s.max() == pytest.approx(45e-6)
    assert (narrower.shift_pct + fine.shift_pct) / 2 == pytest.approx(
        coarse.shift_pct.item(), rel=0.01
    )


@pytest.mark.parametrize("engine", ["brian2", "event", "expected"])
def test_a_second_run_is_the_same(engine):
    first, second = (st.run("cancellation", SPIKES, tau=[1e-3, 15e-4], engine=engine) for _ in "12")
    assert first == second


@pytest.mark.long
def test_two_processes_share_an_empty_cache_and_need_no_compiler(tmp_path):
    code = (
        "import spiketime as st;"
        "print(st.mistuned(mistuning_pct=4, trials=1, compare=False).counts.values.tolist())"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PATH": str(tmp_path)}
    options = {"env": environment, "stdout": subprocess.PIPE, "text": True}
    both = [subprocess.Popen([sys.executable, "-c", code], **options) for _ in "12"]
    here = st.mistuned(mistuning_pct=4, trials=1, compare=False, engine="event").counts
    assert [run.communicate()[0].strip() for run in both] == [str(here.values.tolist())] * 2


@pytest.mark.long
def test_many_runs_neither_recompile_nor_leak():
    def runs(count):
        for n in range(count):
            sound = st.tone(500 + n, duration_s=0.01 + n * 1e-5)
            spikes = st.fire(st.Cochlea([500 + n] * (1 + n % 9)).drive(sound), fibres=1 + n, seed=n)
            st.run("cancellation", spikes, tau=[1e-3, 11e-4], window=(2 + n) * 1e-5, engine="event")
        gc.collect()
        kernels = (compiled.drive, firing.fire_channels, array.tally, event_kernels.simulate)
        return [len(kernel.signatures) for kernel in kernels], tracemalloc.get_traced_memory()[0]

    runs(10)
    tracemalloc.start()
    try:
        before, after = runs(10), runs(200)
    finally:
        tracemalloc.stop()
    assert after[0] == before[0]
    assert after[1] - before[1] < 200_000  # one run's drive alone is about 40 kB


@pytest.mark.parametrize("spikes", [SPIKES, st.Spikes([], [], 2, 0.01)])
def test_results_can_be_kept(tmp_path, spikes):
    for result in (spikes, st.run("cancellation", spikes, tau=1e-3, engine="event", record=True)):
        assert pickle.loads(pickle.dumps(result)) == result
        assert st.load(st.save(result, tmp_path / "a.nc")) == result
