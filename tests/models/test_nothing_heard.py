"""What cannot be heard has no pitch and no shift, and the advice names the cause."""

import numpy as np
import pytest

import spiketime as st
from spiketime.sound.audibility import audibility, threshold_db

FEW = st.Cochlea([300, 600, 1000])
SMALL = [st.Sacf(fibres=5, cochlea=FEW), st.Spiking(cochlea=st.Cochlea([600]))]
DEAF = st.ActiveCochlea([300, 600, 1000], loss_db=100)
AT_4_PCT = {"mistuning_pct": [-4, 4], "trials": 2}
SHIFTS = ["shift_pct", "low_pitch_shift_pct", "spinet_shift_pct"]


def note(level_db, f0_hz=200):
    return st.harmonic_complex(
        f0_hz, range(1, 9), level_db=level_db, duration_s=0.3, rate_hz=20_000
    )


def says(words):
    return pytest.warns(st.SpiketimeWarning, match=words)


@pytest.mark.parametrize("hz", [250, 1000, 4000])
def test_a_tone_is_as_far_above_threshold_as_its_level_says(hz):
    sound = st.tone(hz, level_db=15, ramp_s=0.01, duration_s=0.2, rate_hz=44_100)
    assert audibility(sound).above_db == pytest.approx(15 - threshold_db(hz), abs=0.2)


@pytest.mark.parametrize("model", ["spinet", "template", "population", *SMALL])
def test_silence_and_an_inaudible_note_have_no_pitch(model):
    silence = st.silence(duration_s=0.3, rate_hz=20_000)
    assert st.pitch(silence, model).pitch_hz is None
    assert st.pitch_track(silence, model).pitch_hz.isnull().all()
    with says("too faint, at 3. dB below"):
        assert st.pitch(note(-40), model).pitch_hz is None
    with says("Raise its level"):
        assert st.pitch_track(note(-40), model).pitch_hz.isnull().all()


def test_a_track_keeps_the_notes_around_an_inaudible_one():
    track = st.pitch_track(st.join(note(60), note(-40, 300), note(60)), "spinet").pitch_hz
    np.testing.assert_allclose(track.sel(time_s=[0.15, 0.5, 0.75]), [200, np.nan, 200], rtol=0.01)


@pytest.mark.filterwarnings("ignore:No pitch")
def test_a_small_nerve_at_rest_names_no_chance_peak():
    faint = st.noise(level_db=5, duration_s=0.3, rate_hz=20_000, seed=1)
    assert not audibility(faint).is_inaudible
    assert [st.pitch(faint, SMALL[0], seed=seed).pitch_hz for seed in range(6)] == [None] * 6
    assert st.pitch_track(faint, SMALL[0]).pitch_hz.isnull().all()
    assert st.pitch(note(20), SMALL[0]).pitch_hz == pytest.approx(200, rel=0.02)


@pytest.mark.parametrize("kind", [st.Spiking, st.Sacf, st.Population])
def test_a_deaf_ear_has_no_pitch(kind):
    with says("loss of up to 100 dB"):
        assert st.pitch(note(60), kind(nerve="active", fibres=3, cochlea=DEAF)).pitch_hz is None


def test_a_faint_note_below_the_range_is_told_both():
    with says("below the range.*too faint"):
        assert st.pitch(note(15, f0_hz=50)).pitch_hz is None


@pytest.mark.parametrize(
    "pitches_hz",
    [
        lambda sound: st.separate(sound).data.pitch_hz,
        lambda sound: st.streams(sound).data.pitch_hz,
        lambda sound: st.residue(sound).diagonal_pitch_hz,
        lambda sound: st.hear_out(sound, harmonic=3).partial_hz,
    ],
    ids=["separate", "streams", "residue", "hear_out"],
)
def test_nothing_is_taken_apart_that_cannot_be_heard(pitches_hz):
    clicks = st.clicks(100, duration_s=0.3, rate_hz=32_000)
    with says("too faint"):
        assert pitches_hz(clicks.at_level(-30)).isnull().all()


@pytest.mark.parametrize(
    "shifts", [lambda **x: st.mistuned(engine="event", **x), st.population_shifts]
)
def test_an_inaudible_complex_has_no_shift(shifts):
    with says("too faint"):
        data = shifts(level_db=-40, duration_s=0.1, **AT_4_PCT)
    assert data[SHIFTS].to_array().isnull().all()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"partial_level_db": -20}, "the partial is too faint"),
        ({"nerve": st.ActiveNerve(st.ActiveCochlea(loss_db=90))}, "loss of up to 90 dB"),
        ({"cf_hz": 8000, "n_partials": 6}, "no better than by chance"),
    ],
)
def test_a_partial_that_the_fibres_miss_has_no_shift(settings, words):
    with says(words):
        data = st.mistuned(engine="event", compare=False, **AT_4_PCT, **settings)
    assert data.shift_pct.isnull().all()


def test_a_membrane_with_too_few_fibres_says_so():
    with says("With 30 fibres a gate, membrane is far from its working range"):
        st.mistuned("membrane", engine="event", fibres=30, compare=False, **AT_4_PCT)
    with says("With 15 fibres.*wrong sign"):
        st.hear_out(note(60), st.Population("membrane", gates=4), near_hz=800, trials=1)


@pytest.mark.parametrize(
    "shifts", [lambda **x: st.mistuned(engine="event", **x), st.population_shifts]
)
def test_a_partials_lead_is_not_read_as_part_of_the_low_pitch(shifts):
    def pull_pct(lead_s):
        stimulus = {"f0_hz": 155, "partial": 4, "level_db": 58, "duration_s": 0.09, "ramp_s": 0.005}
        data = shifts(mistuning_pct=[-3, 3], trials=4, lead_s=lead_s, **stimulus)
        return np.diff(data.low_pitch_shift_pct).item() / 2

    with says("does not group by onset"):
        early_pct = pull_pct(0.3)
    assert abs(early_pct) < 1.5 * pull_pct(0)  # read over the lead too, it is 3 to 10 times that
