"""Audio as people bring it."""

import os
from pathlib import Path

import numpy as np
import pytest
import soundfile

import spiketime as st

TONE = st.harmonic_complex(220, [1, 2, 3], level_db=75, duration_s=0.3, rate_hz=16_000)


def test_every_sample_file_is_heard_or_explained(shared_data):
    for path in sorted((shared_data / "formats").glob("*-*")):
        if "24bit-4byte" in path.name or "5S-64bit" in path.name:
            with pytest.raises(st.InputError, match="unsupported encoding"):
                st.AudioFile(path)
        elif soundfile.info(path).duration < 0.03:
            with pytest.raises(st.InputError, match="too short"):
                st.pitch(st.AudioFile(path, channel=0))
        else:
            assert st.pitch(st.AudioFile(path, channel=0)).strength >= 0


@pytest.mark.parametrize("pattern", ["speechrec-*", "converted-oboe-*"])
def test_one_recording_has_one_pitch_in_any_encoding(shared_data, pattern):
    paths = sorted((shared_data / "formats").glob(pattern))
    tracks = np.array([st.pitch_track(st.AudioFile(path)).pitch_hz for path in paths])
    assert len(paths) >= 4
    assert np.isfinite(tracks).sum(axis=1).min() > 30
    assert np.nanmedian(abs(tracks / tracks[0] - 1), axis=1).max() < 0.003


def test_antiphase_and_an_offset_leave_the_pitch(cli):
    soundfile.write("a.wav", np.outer(TONE.pascals, [1, -1]) + 0.4, 16_000)
    assert cli.json("pitch", "a.wav")["pitch_hz"] == pytest.approx(220, rel=0.01)
    assert "not a mix" in cli("pitch", "a.wav").stderr


def test_the_command_announces_a_truncated_file(cli):
    path = st.write_sound(TONE, "a.wav")
    path.write_bytes(path.read_bytes()[:9000])
    assert "truncated" in cli("pitch", path).stderr


@pytest.mark.parametrize(("kept", "words"), [(0, "empty"), (20, "damaged"), (3000, "damaged")])
def test_a_broken_file_is_refused(cli, kept, words):
    path = st.write_sound(TONE, "a.flac")
    path.write_bytes(path.read_bytes()[:kept])
    assert words in cli.refusal("pitch", path)


@pytest.mark.parametrize("name", ["é $x_$ <b> [1] %d {a}", "=1+1", os.fsdecode(b"caf\xe9")])
def test_odd_characters_in_paths(cli, name):
    Path(name).mkdir()
    path = st.write_sound(TONE, "a.wav").rename(f"{name}/{name}.wav")
    assert cli.json("pitch", path, "--format", "svg")["pitch_hz"] == pytest.approx(220, rel=0.01)
    assert "<b>" not in Path("results/pitch.svg").read_text(encoding="utf-8")
