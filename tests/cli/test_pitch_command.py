import pandas as pd
import pytest

import spiketime as st
from spiketime.models import named

MODELS = [name for name in named.MODELS if name != "binaural"]


@pytest.fixture
def note(cli):
    return st.write_sound(
        st.harmonic_complex(200, [2, 3, 4], duration_s=0.2, rate_hz=8000), "$a$.wav"
    )


@pytest.mark.long
def test_all_models_stand_side_by_side(cli, note):
    printed = cli.json("pitch", note, "--model", "all,network", "--level", 65)
    assert [row["model"] for row in printed["models"]] == list(MODELS)
    assert [row["pitch_hz"] for row in printed["models"]] == pytest.approx(
        [200] * len(MODELS), rel=0.02
    )
    assert printed["pitch_hz"] == st.load("results/pitch-cancellation.nc").pitch_hz
    assert st.load("results/pitch-sacf.nc").settings["audio.level_db"] == 65


def test_a_track_is_null_where_there_is_no_pitch(cli, note):
    st.write_sound(st.join(st.silence(rate_hz=8000), st.read_sound(note)), "b.wav")
    printed = cli.json("pitch", "b.wav", "--track")
    assert printed["time_s"] == pytest.approx([n / 100 for n in range(30)])
    assert (printed["pitch_hz"][0], printed["pitch_hz"][20]) == (None, pytest.approx(200, rel=0.02))
    assert pd.read_csv("results/track.csv").pitch_hz[20] == pytest.approx(printed["pitch_hz"][20])


def test_silence_has_no_pitch(cli):
    st.write_sound(st.silence(rate_hz=8000), "b.wav")
    assert cli.json("pitch", "b.wav")["pitch_hz"] is None
    result = cli("pitch", "b.wav", "--model", "spinet")
    assert "no pitch" in result.stdout
    assert "assumed" in result.stderr
    assert " 0.0 " in cli("pitch", "b.wav", "--track", "--model", "spinet").stdout


def test_a_circuit_takes_the_place_of_cancellation(cli, note):
    printed = cli.json(
        "pitch", note, "--circuit", "unreliable", "--set", "T0=1.3ms", "--fibres", 50
    )
    assert (printed["model"], printed["pitch_hz"]) == ("unreliable", pytest.approx(200, rel=0.02))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--model", "scaf"], "Did you mean 'sacf'"),
        (["--model", "sacf", "--fibres", 5], "for spiking models"),
        (["--channel", 1], "no channel 1"),
        (["--low", 500, "--high", 100], "high_hz=100"),
        (["--level", "nan"], "level_db=nan"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, note, words, message):
    assert message in cli.refusal("pitch", note, *words)


def test_every_encoding_of_a_recording_gives_its_pitch(cli, shared_data):
    paths = sorted((shared_data / "formats").glob("converted-*"))
    assert [st.pitch(st.AudioFile(path)).pitch_hz for path in paths] == pytest.approx(
        [442] * 4, abs=3
    )
    assert "too short" in cli.refusal(
        "pitch", shared_data / "formats/scipy-8000Hz-le-3ch-5S-24bit.wav"
    )
    assert "unsupported" in cli.refusal(
        "pitch", shared_data / "formats/scipy-8000Hz-le-3ch-5S-64bit.wav"
    )
