import numpy as np
import pytest
import soundfile

import spiketime as st

TONE = st.tone(440, level_db=85, duration_s=2, rate_hz=48_000)


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT"])
def test_the_encoding_and_an_offset_change_nothing(tmp_path, subtype):
    soundfile.write(tmp_path / "a.wav", TONE.pascals + 0.2, 48_000, subtype=subtype)
    sound = st.read_sound(tmp_path / "a.wav", level_db=70)
    assert sound.level_db == pytest.approx(70)
    assert sound.pascals.mean() == pytest.approx(0, abs=1e-12)
    assert np.corrcoef(sound.pascals, TONE.pascals)[0, 1] > 0.9999


def test_a_wav_file_keeps_the_level(tmp_path):
    path = st.write_sound(TONE, tmp_path / "ü $a.wav")
    assert st.read_sound(path, level_db=None).pascals == pytest.approx(TONE.pascals, abs=1e-7)


def test_a_format_that_would_clip_is_refused(tmp_path):
    with pytest.raises(st.InputError, match="would clip"):
        st.write_sound(TONE.at_level(100), tmp_path / "a.flac")
    assert not list(tmp_path.iterdir())


def test_the_strongest_channel_is_taken_so_antiphase_cannot_cancel(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.outer(TONE.pascals, [0, 1, -1]), 48_000, "FLOAT")
    assert st.AudioFile(tmp_path / "a.wav").channel == 1
    assert st.read_sound(tmp_path / "a.wav", channel=0).level_db == -np.inf
    with pytest.raises(st.InputError, match="no channel 3"):
        st.AudioFile(tmp_path / "a.wav", channel=3)


def test_a_part_is_a_slice_of_the_whole(tmp_path):
    file = st.AudioFile(st.write_sound(TONE, tmp_path / "a.wav"))
    assert file.read(1.25, 1.5).pascals.tolist() == file.read().pascals[60_000:72_000].tolist()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda path: None, "No such file"),
        (lambda path: path.write_text("words"), "not audio"),
        (lambda path: soundfile.write(path, [], 8000), "no samples"),
        (lambda path: soundfile.write(path, [0, np.nan], 8000, "FLOAT"), "NaN"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, make, words):
    make(tmp_path / "a.wav")
    with pytest.raises(st.InputError, match=words):
        st.read_sound(tmp_path / "a.wav")


def test_a_channel_is_dropped_in_silence_only_if_it_is_a_copy_or_was_not_chosen(tmp_path):
    left, right = (st.tone(hz, rate_hz=8000).pascals for hz in (300, 500))
    soundfile.write(tmp_path / "copy.wav", np.c_[left, left / 2], 8000)
    soundfile.write(tmp_path / "two.wav", np.c_[left, right / 2], 8000)
    with pytest.warns(st.SpiketimeWarning, match="only channel 0 is used"):
        guessed = st.read_sound(tmp_path / "two.wav")
    assert guessed == st.read_sound(tmp_path / "two.wav", channel=0)
    assert guessed == st.read_sound(tmp_path / "copy.wav")
