from pathlib import Path

import numpy as np
import pytest

import spiketime as st
from spiketime.tasks.forced_choice.named import TASKS
from spiketime.tasks.forced_choice.sound_table import read_sound_table

QUICK = ("--model", "rate", "--trials", 12, "--internal-noise", 0)


def test_a_named_task_gives_a_threshold_a_table_and_a_figure(cli):
    words = ["threshold", "tone-in-noise", *QUICK, "--duration", "30ms", "--values", "10,30dB,50"]
    found = cli.json(*words)
    assert 10 < found["threshold"] < 50
    assert found["low"] < found["threshold"] < found["high"]
    assert found["d_prime"][0] < 1 < found["d_prime"][2]
    assert [Path(x).suffix for x in found["files"]] == [".csv", ".nc", ".png"]
    assert st.load("results/threshold.nc").threshold == found["threshold"]
    louder_noise = cli.json(*words, "--level", 100)
    assert louder_noise["threshold"] is None


@pytest.mark.parametrize("name", TASKS)
def test_a_tasks_intervals_differ_by_the_value_alone(name):
    task = TASKS[name]

    def spectrum(value):
        rngs = [np.random.default_rng(1) for _ in range(1 + (task.cue == "pitch"))]
        return np.fft.rfft(task.stimulus(value, *rngs).pascals)

    nothing = -200 if task.unit == "dB" else 0
    faint, plain = (abs(spectrum(x) - spectrum(None)).max() for x in (nothing, task.values[0]))
    assert faint < 1e-6 * plain


def test_a_pitch_is_sought_near_the_tasks_own(cli):
    words = ["--model", "sacf", "--trials", 6, "--duration", "30ms", "--values", "2,4", "--jobs", 1]
    assert cli.json("threshold", "frequency", "--frequency", 2500, *words)["correct"][1] > 0.9
    assert st.load("results/threshold.nc").attrs["high_hz"] > 2500


def write_table(header="file,value", ending=""):
    rows = {"reference": 40, "1": 41, "3": 43, "9": 49}
    Path("sounds").mkdir(exist_ok=True)
    for value, level_db in rows.items():
        st.write_sound(st.tone(500, level_db=level_db, duration_s=0.03), f"sounds/{value}.wav")
    lines = [header, *(f"{value}.wav,{value}{ending}" for value in rows)]
    Path("sounds/table.csv").write_text("\n".join(lines))
    return "sounds/table.csv"


def test_a_table_keeps_its_files_levels_apart_unless_it_gives_them(cli):
    def levels_db(table):
        return [own[0].level_db for own in read_sound_table(table, 60).sounds.values()]

    assert levels_db(write_table()) == pytest.approx([51, 52, 54, 60])
    assert levels_db(write_table("File,Value,Level (dB)", ",33")) == pytest.approx([33] * 4)
    done = cli("threshold", write_table(), *QUICK)
    assert "assumed" in done.stderr
    assert "more than once" in done.stderr
    assert st.load("results/threshold.nc").d_prime.sel(value=9) > 2


def test_bad_input_is_named(cli):
    assert "tone-in-noise" in cli.refusal("threshold", "tone-in-nose")
    assert "--partial" in cli.refusal("threshold", "f0", "--partial", 3)
    assert "--values" in cli.refusal("threshold", "f0", "--values", "1,x")
    assert "--duration" in cli.refusal("threshold", "f0", "--duration", "1ms")
    assert "--set" in cli.refusal("threshold", "f0", "--model", "rate", "--set", "window=0")
    table = Path(write_table())
    assert "--f0" in cli.refusal("threshold", table, "--f0", 100)
    text = table.read_text()
    for old, new, named in [
        ("3.wav", "4.wav", "line 4"),
        (",reference", ",0", "no reference"),
        (",3", ",", "line 4"),
        ("file", "name", "file and value"),
    ]:
        table.write_text(text.replace(old, new))
        assert named in cli.refusal("threshold", table)
