import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import spiketime as st
from spiketime.models import named

MODELS = [name for name in named.MODELS if name != "binaural"]  # it hears no ordinary pitch
SOUND = st.harmonic_complex(220, [3, 4, 5], duration_s=0.08, rate_hz=20_000)
SMALL = {"cochlea": st.Cochlea([660, 880, 1100]), "fibres": 60}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(8))
def test_a_missing_fundamental_is_found_at_any_rate(model, seed):
    rng = np.random.default_rng(seed)
    f0_hz, lowest = 100 * 5 ** (seed / 7), rng.integers(2, 4)
    sound = st.harmonic_complex(
        f0_hz,
        range(lowest, lowest + rng.integers(3, 6)),
        phase="random",
        level_db=rng.uniform(45, 70),
        duration_s=0.3,
        rate_hz=[8000, 16_000, 22_050, 48_000, 96_000][seed % 5],
        seed=seed,
    )
    heard = st.pitch(sound, model)
    assert heard.pitch_hz == pytest.approx(f0_hz, rel=0.02)
    # The template's scale is its own: only a pure tone reaches 1.
    assert heard.candidates[0] == heard.strength > (0.3 if model == "template" else 0.4)
    assert heard.candidates.pitch_hz[0] == heard.pitch_hz


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("duration_s", [0.06, 0.5])
def test_silence_and_white_noise_have_no_pitch(model, duration_s):
    options = {"duration_s": duration_s, "rate_hz": 16_000}
    for sound in (st.silence(**options), st.noise(seed=1, **options), st.noise(seed=2, **options)):
        assert st.pitch(sound, model).pitch_hz is None
    assert st.pitch_track(st.silence(**options), model).pitch_hz.isnull().all()


@pytest.mark.filterwarnings("ignore:No pitch")
@pytest.mark.parametrize("model", MODELS)
def test_the_length_asked_of_a_short_sound_is_enough(model):
    with pytest.raises(st.InputError, match="too short") as refusal:
        st.pitch(st.tone(500, duration_s=0.01), model)
    needed_s = float(str(refusal.value).split()[-2]) / 1e3
    assert st.pitch(st.tone(500, duration_s=needed_s), model).function.size


def test_cancellation_and_coincidence_are_mirror_images():
    one, other = (st.pitch(SOUND, name).function for name in ("cancellation", "coincidence"))
    xr.testing.assert_allclose(one, other)


def test_every_engine_hears_the_same():
    brian2, event, expected = (
        st.pitch(SOUND, st.Spiking(engine=engine, **SMALL), low_hz=150)
        for engine in ("brian2", "event", "expected")
    )
    xr.testing.assert_identical(brian2.function, event.function)
    assert xr.corr(expected.function, event.function) > 0.98
    assert expected.pitch_hz == pytest.approx(220, rel=0.005)


def test_another_circuit_can_take_the_place():
    circuit = st.load_circuit("three-pathway")
    with pytest.raises(st.CircuitError, match="needs a value for 'T0'"):
        st.pitch(SOUND, circuit)
    # Cancelling one voice's period leaves the other's pitch.
    voices = [
        st.harmonic_complex(hz, range(1, 9), level_db=db, duration_s=0.3)
        for hz, db in ((125, 54), (172, 50))
    ]
    assert st.pitch(st.mix(*voices)).pitch_hz == pytest.approx(125, rel=0.01)
    second = st.pitch(
        st.mix(*voices), st.Spiking(circuit, parameters={"T0": "8 ms", "window0": "150 us"})
    )
    assert second.candidates.pitch_hz[0] == pytest.approx(172, rel=0.01)


@pytest.mark.parametrize("model", ["cancellation", "sacf", "spinet"])
def test_the_size_of_the_pieces_makes_no_difference(model, monkeypatch):
    sound = st.glide(150, 200, harmonics=range(1, 6), duration_s=0.2, rate_hz=16_000)
    whole = st.pitch(sound, model).function, st.pitch_track(sound, model)
    kind = type(named.model_of(model))
    usual = kind.timing
    monkeypatch.setattr(kind, "timing", lambda *x: dataclasses.replace(usual(*x), bins_a_piece=3))
    xr.testing.assert_allclose(st.pitch(sound, model).function, whole[0])
    xr.testing.assert_allclose(st.pitch_track(sound, model), whole[1], atol=1e-6)


@pytest.mark.parametrize(("model", "late_ms"), [("cancellation", 2), ("sacf", 4), ("spinet", 4)])
@pytest.mark.parametrize("hop_s", [0.005, 0.08])
def test_a_track_follows_a_glide_on_time(model, late_ms, hop_s):
    glide = st.glide(140, 280, harmonics=range(1, 9), level_db=50, duration_s=0.5, rate_hz=16_000)
    quiet = st.silence(duration_s=0.2, rate_hz=16_000)
    hz = st.pitch_track(st.join(quiet, glide, quiet), model, hop_s=hop_s).pitch_hz
    assert hz.sel(time_s=slice(0, 0.17)).isnull().all()
    middle = hz.sel(time_s=slice(0.25, 0.65))
    told_s = 0.2 + 0.5 * np.log2(middle / 140)  # when the glide really had that pitch
    assert abs((middle.time_s - told_s).mean(skipna=False)) < late_ms / 1e3


def test_a_pitch_survives_files_and_pickling(tmp_path):
    for heard in (st.pitch(SOUND, "sacf"), st.pitch(SOUND), st.pitch(st.silence(), "spinet")):
        assert st.load(st.save(heard, tmp_path / "a.nc")) == heard
        assert pickle.loads(pickle.dumps(heard)) == heard


def test_the_low_pitch_is_pulled_and_gives_a_t0_that_serves():
    options = {"mistuning_pct": [-4, 4], "engine": "event", "trials": 12}
    told, found = st.mistuned(**options), st.mistuned(estimate_t0=True, **options)
    pull = found.low_pitch_shift_pct * np.sign(found.mistuning_pct)
    assert ((pull > 4 * found.low_pitch_sem_pct) & (pull < 1)).all()
    assert not found.counts.equals(told.counts)
    assert (abs(found.shift_pct - told.shift_pct) < 4 * np.hypot(found.sem_pct, told.sem_pct)).all()


def test_recorded_notes_are_within_50_cents(shared_data):
    index = pd.read_csv(shared_data / "recordings/index.csv").dropna(subset="nominal_hz")
    assert len(index) == 8
    for row in index.itertuples():
        heard = st.pitch(st.AudioFile(shared_data / "recordings" / row.file))
        assert abs(1200 * np.log2(heard.pitch_hz / row.nominal_hz)) < 50


def test_recorded_contours_are_followed(shared_data):
    folder, right = shared_data / "recordings", []
    for row in pd.read_csv(folder / "index.csv").dropna(subset="reference_csv").itertuples():
        voiced = pd.read_csv(folder / row.reference_csv).query("f0_hz > 0")
        track = st.pitch_track(st.AudioFile(folder / row.file))
        hz = track.pitch_hz.sel(time_s=voiced.time_s.values, method="nearest").values
        right.append(np.mean(abs(1200 * np.log2(hz / voiced.f0_hz.values)) <= 50))
    assert len(right) == 4
    assert np.mean(right) >= 0.9
