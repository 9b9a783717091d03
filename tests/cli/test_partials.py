from pathlib import Path

import pandas as pd
import pytest

import spiketime as st

QUICK = ("mistuned", "--engine", "event", "--mistuning=-4,4", "--trials", 1, "--format", "svg")


@pytest.mark.long
def test_hear_out_finds_the_partial_of_a_saved_stimulus(cli):
    curve = cli.json(*QUICK, "--model", "population", "--partial", 3, "--save-audio")
    assert curve["shift_pct"][0] < 0 < curve["shift_pct"][1] < 2.5
    file = "results/mistuned-audio/population-partial3+4.0pct.wav"
    heard = cli.json("hear-out", file, "--trials", 2, "--format", "svg")
    assert heard["harmonic"] == 3
    assert heard["low_pitch_hz"] == pytest.approx(200, rel=0.01)
    assert 627 < heard["partial_hz"] < 640
    assert heard["partial_hz"] == st.load("results/hear-out.nc").partial_hz


def test_hear_out_says_when_nothing_stands_out(cli):
    st.write_sound(st.harmonic_complex(200, range(1, 9), duration_s=0.2), "a $x$.wav")
    printed = cli("hear-out", "a $x$.wav", "--trials", 1, "--format", "svg").stdout
    assert "No partial stands out" in printed
    assert "a $x$.wav: no partial" in Path("results/hear-out.svg").read_text()


def test_several_partials_and_models_each_give_what_they_give_alone(cli):
    Path("mine.csv").write_text("partial,mistuning_pct,shift_pct\n4,4,1\n")
    both = ("--model", "paper,population", "--partial", "2,4", "--listeners", "mine.csv")
    curves = cli.json(*QUICK, *both)["curves"]
    alone = st.mistuned(partial=4, mistuning_pct=[-4, 4], trials=1, engine="event", compare=False)
    assert [(x["model"], x["partial"]) for x in curves[1:3]] == [("paper", 4), ("population", 2)]
    assert curves[1]["shift_pct"] == alone.shift_pct.values.tolist()
    assert curves[3]["settings"]["listener_rms_pct"] == pytest.approx(
        abs(curves[3]["shift_pct"][1] - 1)
    )
    table = pd.read_csv("results/mistuned.csv")
    assert table.shift_pct.tolist() == pytest.approx([x for c in curves for x in c["shift_pct"]])


def test_every_context_reaches_the_result(cli):
    flags = "--omit 1,9 --gap 1 --shift 10Hz --stretch 1% --jitter 5 --add-back --lead 20ms"
    flags += " --partial-level 45 --noise 30 --ramp 5ms --nerve active --loss 1000:10,4kHz:30"
    settings = cli.json(*QUICK, *flags.split())["settings"]
    names = "omit gap shift_hz stretch_pct jitter_pct add_back lead_s partial_level_db noise_db"
    assert [settings[x] for x in names.split()] == [[1, 9], 1, 10, 1, 5, 1, 0.02, 45, 30]
    assert (settings["ramp_s"], settings["nerve.cochlea.loss_db"]) == (0.005, [10, 30])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("mistuned --model population --k 4", "--k belongs"),
        ("mistuned --model populatoin", "population"),
        ("mistuned --partial 2,x", "whole numbers"),
        ("mistuned --partial 2,2", "repeats"),
        ("mistuned --partial 2,40", "partial=40"),
        ("mistuned --loss 30", "--nerve active"),
        ("mistuned --model population --loss 1000:", "Cannot read --loss"),
        ("hear-out absent.wav", "absent.wav"),
        ("hear-out absent.wav --model sieve --circuit cascade", "for the population"),
    ],
)
def test_bad_input_is_refused(cli, words, message):
    assert message in cli.refusal(*words.split())
