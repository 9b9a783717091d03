from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy.signal import welch
from scipy.special import ndtri
from spiketime.experiments.listeners import bernstein2005, moore1985, scoring, trials

import spiketime as st


def test_the_listeners_score_perfectly_against_themselves_and_r_ignores_scale():
    heard = moore1985.listeners().pitch_shift_pct
    assert (heard.size, int(heard.count())) == (147, 105)
    ratio = 1 + xr.DataArray([1, 0.1], {"model": ["same", "tenth"]}) * heard.fillna(0) / 100
    data = moore1985.summary(ratio.expand_dims(offset_pct=[0]))
    np.testing.assert_allclose([data.r, data.r_measured], 1)
    np.testing.assert_allclose(data.rms, [0, 0.9 * np.sqrt(np.nansum(heard**2) / 147)], atol=1e-9)


@pytest.mark.parametrize("scatter_pct", [0.3, 2])
def test_thresholds_follow_detection_theory(scatter_pct):
    offsets = scoring.offsets_pct(6)
    noise = np.random.default_rng(1).normal(0, scatter_pct / 100, (2000, len(offsets)))
    ratio = xr.DataArray(1 + noise, {"repeat": range(2000), "offset_pct": offsets})
    expected_pct = ndtri(0.707) * np.sqrt(2) * scatter_pct
    assert scoring.thresholds_pct(ratio, "repeat") == pytest.approx(expected_pct, rel=0.06)
    assert scoring.thresholds_pct(ratio * np.nan, "repeat") == pytest.approx(100)


def test_the_masking_noise_has_its_spectrum_level():
    sound = trials.in_noise(st.silence(duration_s=8, rate_hz=32_000), 1)
    hz, density = welch(sound.pascals / 20e-6, 32_000, nperseg=320)
    assert 10 * np.log10(np.interp([300, 2400], hz, density)) == pytest.approx([15, 11], abs=0.4)


def test_the_lowest_harmonic_lies_15_db_down():
    sound = bernstein2005.trial(1, "sine", 9, 200, 0).sound
    amplitudes = abs(np.fft.rfft(sound.pascals))[[270, 420]]
    assert 20 * np.log10(amplitudes[0] / amplitudes[1]) == pytest.approx(-15 + 1.9, abs=1.5)


def test_the_sieve_lets_go_and_cancellation_does_not():
    rows = st.listeners(["sieve", "cancellation"], studies=["darwin"], quick=True).scores
    assert rows[0]["r"] > 0.8 > rows[1]["r"]
    assert 2 <= rows[0]["peak_at_pct"] <= 5
    assert rows[0]["left_at_8"] < 0.5


def test_a_users_function_runs_through_every_study(cli):
    Path("mine.py").write_text("def deaf(sound):\n    return None\nprint('hello')\n")
    answer = cli.json("listeners", "--quick", "--model", "template", "--function", "mine.py:deaf")
    assert len(answer["scores"]) == 12
    assert [row["r"] in (None, 0) for row in answer["scores"]] == [False, True] * 6
    assert st.load("results/listeners/moore1985.nc").ratio.sizes["model"] == 2
    assert "no function" in cli.refusal("listeners", "--function", "mine.py:other")
    assert "darwin" in cli.refusal("listeners", "--study", "darvin")


def test_a_users_circuit_is_scored_beside_its_namesake(cli):
    Path("cancellation.toml").write_text(st.load_circuit("cancellation").text)
    words = ["--quick", "--study", "darwin", "--model", "cancellation", "--circuit"]
    ours, theirs = cli.json("listeners", *words, "cancellation.toml", "--set", "window=150us")[
        "scores"
    ]
    assert (ours["model"], theirs["model"]) == ("cancellation", "cancellation.toml (yours)")
    assert 0 < ours["rms"] != theirs["rms"]


def test_an_octave_error_is_forgiven_and_a_failure_is_named():
    board = st.listeners({"high": lambda sound: 4 * 156.55}, studies=["darwin"], quick=True)
    np.testing.assert_allclose(board.studies["darwin"].shift_pct, 1)
    with pytest.raises(st.InputError, match="ZeroDivisionError"):
        st.listeners([lambda sound: 1 / 0], studies=["darwin"])
