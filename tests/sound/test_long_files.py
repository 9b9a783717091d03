"""Every format that libsndfile writes, over several blocks, whole and cut short."""

import subprocess
import sys
import warnings

import numpy as np
import pytest
import soundfile

import spiketime as st

RATE_HZ = 8000
TIME_S = np.arange(140_000) / RATE_HZ
NOISE = np.random.default_rng(0).normal(size=len(TIME_S))
# The noise comes and goes, so that a variable bit rate does vary.
SAMPLES = 0.3 * np.sin(2 * np.pi * 220 * TIME_S) + 0.05 * NOISE * (TIME_S % 4 > 2)
FORMATS = sorted(soundfile.available_formats().keys() - {"RAW", "SD2"})
HOLD_NO_LENGTH = {"IRCAM", "PAF", "PVF", "XI"}


@pytest.mark.parametrize("kind", FORMATS)
def test_pieces_equal_the_whole_and_a_cut_is_announced(tmp_path, kind):
    path = tmp_path / f"a.{kind}"
    soundfile.write(path, SAMPLES, RATE_HZ, format=kind)
    whole = soundfile.read(path)[0]
    np.testing.assert_allclose(st.read_sound(path, level_db=None).pascals, whole, atol=1e-6)

    data = path.read_bytes()
    for share in () if kind in HOLD_NO_LENGTH else (0.6, 0.99):
        path.write_bytes(data[: int(share * len(data))])
        with pytest.raises((st.SpiketimeWarning, st.InputError), match="truncated"):
            st.read_sound(path)


@pytest.mark.parametrize("kind", ["FLAC", "MP3", "OGG", "SDS", "WAV"])
def test_what_is_left_of_a_cut_file_is_used(tmp_path, kind):
    path = tmp_path / f"a.{kind}"
    soundfile.write(path, SAMPLES, RATE_HZ, format=kind)
    whole = soundfile.read(path)[0]
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.warns(st.SpiketimeWarning, match="truncated"):
        left = st.read_sound(path, level_db=None).pascals
    assert 0.6 < len(left) / len(whole) < 0.9
    np.testing.assert_allclose(left[:-100], whole[: len(left) - 100], atol=1e-6)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_written_file_holds_the_sound_at_its_rate(tmp_path, kind):
    rate_hz = 44_100 if kind == "XI" else RATE_HZ  # the only one that it has
    back = st.read_sound(st.write_sound(st.Sound(SAMPLES, rate_hz), tmp_path / f"a.{kind}"))
    assert (back.rate_hz, len(back)) == (rate_hz, len(SAMPLES))
    assert np.corrcoef(back.pascals, SAMPLES)[0, 1] > 0.99


@pytest.mark.parametrize("kind", ["xi", "htk", "wve", "sd2"])
def test_a_format_that_would_lose_the_rate_is_refused(tmp_path, kind):
    with pytest.raises(st.InputError):
        st.write_sound(st.tone(440, rate_hz=48_000), tmp_path / f"a.{kind}")
    assert not list(tmp_path.iterdir())


def test_no_ogg_file_kills_python(tmp_path):
    code = """
import spiketime as st
print(st.AudioFile(st.write_sound(st.tone(440, duration_s=30), "a.ogg")).duration_s)
try:
    st.write_sound(st.tone(440, rate_hz=400_000), "a.ogg")
except st.InputError:
    print("refused")
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert done.stdout.split() == [b"30.0", b"refused"]


def test_a_flac_file_may_leave_its_length_open(tmp_path):
    soundfile.write(path := tmp_path / "a.flac", SAMPLES, RATE_HZ)
    whole, data = soundfile.read(path)[0], bytearray(path.read_bytes())
    data[21] &= 0xF0
    data[22:42] = bytes(20)
    path.write_bytes(data)
    assert st.read_sound(path, level_db=None).pascals.tolist() == whole.tolist()


def test_an_mp3_with_no_index_is_read_to_its_end(tmp_path):
    loud_then_quiet = np.append(0.2 * NOISE[:20_000], 0.01 * SAMPLES)
    soundfile.write(path := tmp_path / "a.mp3", loud_then_quiet, 44_100)
    data = path.read_bytes()
    path.write_bytes(data[data.index(data[:2], 200) :])
    assert soundfile.info(path).frames < len(loud_then_quiet) / 2
    with warnings.catch_warnings(action="error"):
        assert 0 <= len(st.read_sound(path)) - len(loud_then_quiet) < 3 * 1152  # its frames
