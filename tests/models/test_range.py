"""A note's pitch is right or absent, from below a model's range to above it."""

import warnings

import numpy as np
import pytest

import spiketime as st

MODELS = ["cancellation", "sacf", "spinet", "template", "sieve"]  # coincidence equals the first
TIMBRES = {"bright": (30, 1), "soft": (3, 2)}  # harmonics, and the power by which they fall
STEADY = {"duration_s": 0.25, "rate_hz": 32_000, "ramp_s": 0.01}


def note(f0_hz, timbre="bright"):
    count, power = TIMBRES[timbre]
    ranks = np.arange(1, min(count, int(15_000 / f0_hz)) + 1)
    levels_db = 60 - 20 * power * np.log10(ranks)
    return st.harmonic_complex(f0_hz, ranks, level_db=levels_db, **STEADY).at_level(60)


def heard(sound, model, **limits):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return st.pitch(sound, model, **limits).pitch_hz, "".join(str(x.message) for x in caught)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("low_hz", "high_hz"), [(60, 2000), (130, 400), (300, 2500)])
def test_notes_inside_are_right_and_notes_outside_are_explained(model, low_hz, high_hz):
    limits = {"low_hz": low_hz, "high_hz": high_hz}
    for f0_hz in (1.1 * low_hz, 0.66 * high_hz, 0.965 * high_hz, 0.995 * high_hz):
        pitch_hz, said = heard(note(f0_hz), model, **limits)
        assert (pitch_hz, said) == (pytest.approx(f0_hz, rel=0.015), "")
    for f0_hz, timbre, option in (
        (0.68 * low_hz, "bright", "low_hz (--low)"),
        (0.96 * low_hz, "soft", "low_hz (--low)"),
        (1.03 * high_hz, "bright", "high_hz (--high)"),
        (2.3 * high_hz, "soft", "high_hz (--high)"),
    ):
        pitch_hz, said = heard(note(f0_hz, timbre), model, **limits)
        assert pitch_hz is None
        assert option in said


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("timbre", TIMBRES)
@pytest.mark.parametrize(("low_hz", "high_hz"), [(60, 2000), (60, 4000), (100, 400), (35, 1000)])
def test_no_note_gets_a_wrong_pitch(model, timbre, low_hz, high_hz):
    near = np.array([0.93, 0.98, 1, 1.02, 1.07])
    for f0_hz in (*np.geomspace(low_hz / 2, 2.5 * high_hz, 23), *near * low_hz, *near * high_hz):
        pitch_hz, _ = heard(note(f0_hz, timbre), model, low_hz=low_hz, high_hz=high_hz)
        assert pitch_hz in (None, pytest.approx(f0_hz, rel=0.03)), f0_hz


@pytest.mark.parametrize("model", ["cancellation", "sacf"])
def test_a_short_period_is_not_taken_for_its_multiple(model):
    for f0_hz in (2349, 2637):
        pitch_hz = st.pitch(note(f0_hz, "soft"), model, high_hz=4000).pitch_hz
        assert pitch_hz == pytest.approx(f0_hz, rel=0.015)


@pytest.mark.parametrize("model", ["spinet", "template"])
def test_a_tone_below_a_models_channels_has_no_pitch(model):
    pitch_hz, said = heard(st.tone(46, **STEADY), model, low_hz=30)
    assert pitch_hz is None
    assert "cannot place" in said


@pytest.mark.parametrize(
    ("sound", "pitch_hz"),
    [
        (st.harmonic_complex(200, [10, 11, 12], **STEADY), 200),
        (st.harmonic_complex(200, range(1, 13), shift_hz=40, **STEADY), 206),
        (st.harmonic_complex(200, [3, 4, 5], mistuning_pct={4: 5}, **STEADY), 202),
        (st.mix(st.tone(50, level_db=80, **STEADY), note(200)), 200),
        (st.mix(st.tone(3000, level_db=80, **STEADY), note(200)), 200),
        (st.glide(200, 240, **STEADY), 220),
    ],
    ids=["residue", "shifted", "mistuned", "under a hum", "under a whistle", "glide"],
)
def test_a_pitch_that_is_not_the_waveforms_period_stands(sound, pitch_hz):
    assert st.pitch(sound).pitch_hz == pytest.approx(pitch_hz, rel=0.02)


@pytest.mark.parametrize("model", ["cancellation", "sacf", "template"])
def test_a_track_drops_only_the_notes_that_are_outside(model):
    melody = st.join(note(220), note(2500), note(1930), note(45))
    with pytest.warns(st.SpiketimeWarning, match="No pitch in"):
        track = st.pitch_track(melody, model).pitch_hz
    for start_s, pitch_hz in zip((0, 0.25, 0.5, 0.75), (220, np.nan, 1930, np.nan), strict=True):
        frames = track.sel(time_s=slice(start_s + 0.07, start_s + 0.18))
        np.testing.assert_allclose(frames, pitch_hz, rtol=0.02)


@pytest.mark.parametrize("model", ["sacf", "spinet"])
def test_a_click_train_below_the_range_has_no_pitch(model):
    pitch_hz, said = heard(st.clicks(55, **STEADY), model)
    assert pitch_hz is None
    assert "below the range" in said


def test_the_command_names_the_option(cli):
    st.write_sound(note(2500), "a.wav")
    assert "--high" in cli("pitch", "a.wav").stderr
    assert cli.json("pitch", "a.wav", "--high", "3kHz")["pitch_hz"] == pytest.approx(2500, rel=0.01)
