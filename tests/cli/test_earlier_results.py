"""A second run does not destroy the first."""

from pathlib import Path

import pytest

import spiketime as st

MISTUNED = ["mistuned", "--engine", "event", "--trials", "1", "--mistuning=4"]


def contents(folder="results"):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


@pytest.mark.long
def test_a_different_result_moves_aside_whole_and_the_same_adds_nothing(cli):
    cli(*MISTUNED, "--partial", 3, "--format", "png,svg")
    Path("results/mistuned.txt").write_text("my notes")
    first = contents()
    assert "Moved" not in cli(*MISTUNED, "--partial", 3).stderr
    assert contents().keys() == first.keys()

    said = cli(*MISTUNED, "--partial", 4).stderr
    (shelf,) = Path("results/earlier").iterdir()
    assert str(shelf) in said
    assert contents(shelf) | {"mistuned.txt": b"my notes"} == first
    assert st.load("results/mistuned.nc").attrs["partial"] == 4
    assert not Path("results/mistuned.svg").exists()

    cli(*MISTUNED, "--partial", 5)
    assert sorted(st.load(x).attrs["partial"] for x in Path().rglob("mistuned.nc")) == [3, 4, 5]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("pitch a.wav --model sacf,spinet", "pitch a.wav --model sacf"),
        ("streams a.wav --streams 3", "streams a.wav"),
        ("run cancellation a.csv --tau 2ms", "run cancellation a.csv --tau 2ms:3ms"),
        ("explore --trials 4 cascade cancellation", "explore --trials 4 cascade"),
    ],
)
def test_all_of_a_results_files_move_together(cli, first, second):
    st.write_sound(st.tone(300, duration_s=0.1, rate_hz=8000), "a.wav")
    Path("a.csv").write_text("time_ms\n1\n3\n9\n")
    cli(*first.split())
    before = contents()
    files = cli.json(*second.split())["files"]
    (shelf,) = Path("results/earlier").iterdir()
    assert contents(shelf) == before
    assert len(contents()) == len(before) + len(files)


def test_audio_that_differs_only_in_its_time_stamp_is_the_same(cli):
    st.write_sound(st.tone(300, duration_s=0.1, rate_hz=8000), "a.wav")
    cli("streams", "a.wav")
    data = bytearray((path := Path("results/streams-1.wav")).read_bytes())
    data[data.index(b"PEAK") + 12] ^= 1
    path.write_bytes(data)
    assert "Moved" not in cli("streams", "a.wav").stderr


def test_a_sound_that_only_shares_the_results_name_stays(cli):
    path = st.write_sound(st.tone(300, duration_s=0.1, rate_hz=8000), "results/pitch.wav")
    cli("pitch", path, "--model", "sacf")
    assert "Moved" in cli("pitch", path, "--model", "spinet").stderr
    assert path.exists()
