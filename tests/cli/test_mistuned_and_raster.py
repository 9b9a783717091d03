import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import spiketime as st

QUICK = ("mistuned", "--engine", "event", "--mistuning=-4,4")


def test_json_csv_and_netcdf_hold_the_same_numbers(cli):
    printed = cli.json("mistuned", "--mistuning=-4,4", "--trials", 2, "--out", "here")
    table, data = pd.read_csv("here/mistuned.csv"), st.load("here/mistuned.nc")
    for name in ("mistuning_pct", "shift_pct", "sem_pct", "spinet_shift_pct"):
        assert printed[name] == data[name].values.tolist() == pytest.approx(table[name].tolist())
    assert data.attrs["engine"] == "brian2"
    assert Path("here/mistuned.png").read_bytes().startswith(b"\x89PNG")
    assert st.plot.mistuned_figure(data).axes


def test_the_table_shows_the_shift_raw_and_over_k(cli):
    lines = cli(*QUICK, "--k", 4, "--format", "svg").stdout.splitlines()
    _, shift, _, over_k, *_ = map(float, next(x for x in lines if " 4.00" in x).split())
    assert shift / 4 == pytest.approx(over_k, abs=0.01)


def test_one_trial_has_no_standard_error_and_json_stays_strict(cli):
    assert cli.json(*QUICK, "--trials", 1, "--format", "svg")["sem_pct"] == [None, None]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--partial", 300], "Partial 300 at 60000 Hz is not below the Nyquist"),
        (["--partial", 17], "not among the 16 partials"),
        (["--set", "window=-50us"], "negative, -50 us"),
        (["--set", "window"], "--set window0=110us"),
        (["--set", "tau=1ms"], "tau is swept"),
        (["--circuit", "cascad"], "Did you mean 'cascade'"),
        (["--circuit", "none.toml"], "Cannot read none.toml"),
        (["--circuit", "loop.toml"], "feeds itself without delay"),
        (["--mistuning=a"], "Cannot read --mistuning=a"),
        (["--mistuning=nan"], "holds nan"),
        (["--f0", 10], "Use at least 0.22 s"),
        (["--trials", 0], "trials=0"),
        (["--trials", 10**9], "GB of memory"),
        (["--format", "jpg"], "png, svg, pdf"),
        (["--out", "loop.toml"], "Change --out"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, words, message):
    Path("loop.toml").write_text('[gates.out]\ninput = "out"')
    assert message in cli.refusal("mistuned", *words)


def test_raster_writes_three_formats_and_the_spikes(cli):
    printed = cli.json("raster", "--channels", 8)
    assert [Path(name).suffix for name in printed["files"]] == [".png", ".svg", ".pdf", ".nc"]
    result = st.load("results/raster.nc")
    assert 0 < printed["passed"] == result.counts < len(result.passed("nerve"))
    assert "Time (ms)" in Path("results/raster.svg").read_text(encoding="utf-8")


def test_raster_on_the_active_nerve_keeps_the_types_of_its_fibres(cli):
    cli("raster", "--channels", 8, "--nerve", "active", "--format", "png")
    types = st.load("results/raster.nc").passed().columns["fibre_type"]
    assert set(types) == {"high", "medium", "low"}


def test_raster_of_a_file_says_what_it_assumed(cli):
    st.write_sound(st.tone(500, duration_s=0.3, rate_hz=8000), "a.wav")
    result = cli("raster", "a.wav", "--cf", 500, "--start", 0.1, "--format", "svg")
    assert "level 60 dB SPL (assumed" in result.stderr
    assert st.load("results/raster.nc").passed().duration_s == pytest.approx(0.2)


def test_help_imports_no_heavy_library():
    words = [sys.executable, "-X", "importtime", "-m", "spiketime", "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "brian2", "matplotlib", "numba", "xarray"}


@pytest.mark.parametrize("option", ["--fibres", "--channels"])
def test_a_nerve_too_large_is_refused_before_any_of_it_is_made(cli, option):
    assert "GB of memory" in cli.refusal("raster", option, 10**10)
