from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy.signal import welch
from scipy.special import ndtri
from spiketime.experiments.listeners import (
    bernstein2005,
    guest2022,
    moore1985,
    moore1986,
    released,
    shackleton1994,
    tabas2021,
    trials,
    wier1977,
)

import spiketime as st


def test_the_listeners_score_perfectly_against_themselves_and_r_ignores_scale():
    heard = moore1985.listeners().pitch_shift_pct
    assert (heard.size, int(heard.count())) == (147, 105)
    ratio = 1 + xr.DataArray([1, 0.1], {"model": ["same", "tenth"]}) * heard.fillna(0) / 100
    ratio = ratio.expand_dims(offset_pct=[0])
    data = moore1985.summary(ratio, ratio)
    np.testing.assert_allclose([data.r, data.r_measured], 1)
    np.testing.assert_allclose(data.rms, [0, 0.9 * np.sqrt(np.nansum(heard**2) / 147)], atol=1e-9)


@pytest.mark.parametrize("scatter_pct", [0.3, 2])
def test_thresholds_follow_detection_theory(scatter_pct):
    offsets = released.offsets_pct(6)
    noise = np.random.default_rng(1).normal(0, scatter_pct / 100, (2000, len(offsets)))
    ratio = xr.DataArray(1 + noise, {"repeat": range(2000), "offset_pct": offsets})
    expected_pct = ndtri(0.707) * np.sqrt(2) * scatter_pct
    assert released.thresholds_pct(ratio, "repeat") == pytest.approx(expected_pct, rel=0.06)
    assert released.thresholds_pct(ratio * np.nan, "repeat") == pytest.approx(100)


def test_the_masking_noise_has_its_spectrum_level():
    sound = trials.in_noise(st.silence(duration_s=8, rate_hz=32_000), 1)
    hz, density = welch(sound.pascals / 20e-6, 32_000, nperseg=320)
    assert 10 * np.log10(np.interp([300, 2400], hz, density)) == pytest.approx([15, 11], abs=0.4)


def test_the_lowest_harmonic_lies_15_db_down():
    sound = bernstein2005.trial(1, "sine", 9, 200, 0).sound
    amplitudes = abs(np.fft.rfft(sound.pascals))[[270, 420]]
    assert 20 * np.log10(amplitudes[0] / amplitudes[1]) == pytest.approx(-15 + 1.9, abs=1.5)


def test_the_sieve_lets_go_and_cancellation_does_not():
    models = ["sieve", "cancellation", "coincidence"]
    board = st.listeners(models, studies=["darwin"], quick=True)
    rows = board.scores
    legend = [text.get_text() for text in board.figure("darwin").legends[0].texts]
    assert legend[:2] == ["sieve", "cancellation = coincidence"]
    assert rows[0]["r"] > 0.8 > rows[1]["r"]
    assert [row["fitted_points"] for row in rows] == [6, 0, 0]
    assert [row["same_as"] for row in rows] == ["", "", "cancellation"]
    assert 2 <= rows[0]["peak_at_pct"] <= 5
    assert rows[0]["left_at_8"] < 0.5


@pytest.mark.long
def test_a_users_function_runs_through_every_study(cli):
    Path("mine.py").write_text("def deaf(sound):\n    return None\nprint('hello')\n")
    answer = cli.json("listeners", "--quick", "--model", "template", "--function", "mine.py:deaf")
    template, deaf = answer["scores"][::2], answer["scores"][1::2]
    assert [row["study"] for row in deaf][-3:] == ["moore1973", "wier1977", "moore1986"]
    assert all(row["r"] in (None, 0) and row["unanswered_pct"] == 100 for row in deaf)
    assert all(row["r_low"] <= row["r"] <= row["r_high"] for row in template[:-1])
    assert all(row["baseline_r"] > 0.2 for row in template)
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


def test_an_octave_error_is_counted_and_a_failure_is_named():
    board = st.listeners({"high": lambda sound: 4 * 156.55}, studies=["darwin"], quick=True)
    np.testing.assert_allclose(board.studies["darwin"].shift_pct, 1)
    assert board.scores[0]["octave_errors_pct"] == 100
    assert board.scores[0]["rms"] > 20 * board.scores[0]["saddler_rms"]
    with pytest.raises(st.InputError, match="ZeroDivisionError"):
        st.listeners([lambda sound: 1 / 0], studies=["darwin"])


def over(study, values, **models):
    grid = {name: np.array(each) for name, each in study.grid(True).items()}
    ones = xr.DataArray(np.ones([len(each) for each in grid.values()]), grid)
    return xr.concat([ones * values * x for x in models.values()], "model").assign_coords(
        model=list(models)
    )


def test_misses_lower_r_by_the_root_of_their_share_and_saddlers_r_forgives_them():
    right = 1 + moore1985.listeners().pitch_shift_pct.fillna(0) / 100
    ratio = right.expand_dims(model=["mine"], offset_pct=range(4))
    data = moore1985.summary(ratio, ratio.where(ratio.offset_pct > 0, 0.5)).sel(model="mine")
    assert [data.saddler_r, data.r, data.octave_errors_pct] == pytest.approx([1, 0.75**0.5, 25])


@pytest.mark.long
def test_the_interval_covers_the_true_correlation_about_19_times_in_20():
    heard = moore1985.listeners().pitch_shift_pct.fillna(0)
    noise = np.random.default_rng(1).normal(0, heard.std(), (100, *heard.shape))
    shifts = heard.expand_dims(model=range(100)) + noise
    ratio = (1 + shifts / 100).expand_dims(offset_pct=[0])
    data = moore1985.summary(ratio, ratio)
    covered = (data.r_low < 0.5**0.5) & (data.r_high > 0.5**0.5)
    assert covered.mean() > 0.85
    assert (data.r_high - data.r_low).mean() < 0.3


def test_half_the_fundamental_is_no_vote_for_it():
    ratio = over(shackleton1994, 1, at_f0=1.0, octave_down=0.5, octave_up=2.0)
    data = shackleton1994.summary(ratio, ratio)
    assert data.preference_pct.mean(["region", "f0_hz"]).values.tolist() == [-100, 0, 100]
    assert data.octave_errors_pct.values.tolist() == [0, 100, 0]
    assert data.r.sel(model="at_f0") == data.baseline_r


def test_wiers_limens_are_in_per_cent_and_lack_200_hz_at_80_db():
    study = released.FromSingleTrials(wier1977)
    grid = {name: np.array(each) for name, each in study.grid(False).items()}
    ratio = xr.DataArray(1.0, {"model": ["exact"], **grid}, ("model", *grid))
    heard = study.summary(ratio, ratio).listener_pct
    assert heard.sel(level_db_sl=40, frequency_hz=1000) == pytest.approx(0.19)
    assert heard.count() == 39
    assert heard.sel(level_db_sl=80, frequency_hz=200).isnull()


def test_the_threshold_for_hearing_out_is_where_the_partial_is_first_found():
    mistuning_pct = xr.DataArray([1, 2, 4, 8], {"mistuning_pct": [1, 2, 4, 8]})
    study = released.FromSingleTrials(moore1986)
    ratio = over(study, (0 * mistuning_pct + 1).where(mistuning_pct > 3), mine=1.0)
    data = study.summary(ratio, ratio)
    np.testing.assert_allclose(data.threshold_pct, 8**0.5, rtol=0.03)


def test_the_observer_finds_the_threshold_of_a_known_scatter_and_caps_none_in_its_curves():
    def scattered(sound, seed):
        hz = np.abs(np.fft.rfft(sound.pascals, 2**16)).argmax() * sound.rate_hz / 2**16
        return hz * (1 + np.random.default_rng(seed).normal(0, 0.02)) if hz < 7000 else None

    data = st.listeners([scattered], studies="moore1973", observer=True).studies["moore1973"]
    found_pct = data.threshold_pct.sel(model="scattered")
    assert np.exp(np.log(found_pct[:-1]).mean()) == pytest.approx(0.77 * 2, rel=0.3)
    assert found_pct[-1].isnull()
    assert (data.predicted_points.item(), data.fitted_points.item()) == (5, 0)
    assert data.points_within_2 <= 2


@pytest.mark.long
def test_rates_sit_only_the_forced_choices_and_their_scores_rerun(tmp_path):
    options = {"quick": True, "studies": ["guest2022", "tabas2021"]}
    board = st.listeners(["rate"], journal=tmp_path / "a.journal", **options)
    limens, glides = board.studies.values()
    assert limens.attrs["observer"]
    assert limens.predicted_points == 4
    assert limens.threshold_pct.sel(f0_hz=280).notnull().any()
    assert glides.rms.isnull()
    assert board.figure("guest2022").axes
    xr.testing.assert_equal(st.rerun(st.save(glides, tmp_path / "a.nc")), glides)
    with pytest.raises(st.InputError, match="rate needs the observer"):
        st.listeners(["rate"], observer=False)


def test_the_masker_lies_halfway_through_the_step():
    sound = guest2022.trial(1, 280, "harmonic", offset_pct=21, step_pct=21).sound
    amplitudes = abs(np.fft.rfft(sound.pascals))
    target, masker, neither = (amplitudes[round(0.35 * hz)] for hz in (6 * 338.8, 5 * 308, 1400))
    assert min(target, masker) > 5 * neither


def test_the_glide_is_even_in_period_and_listeners_lean_to_its_end():
    wave = tabas2021.trial(1, 900, 600, 0).sound.pascals
    rises_s = np.flatnonzero(np.diff(np.sign(wave)) > 0) / 32_000
    periods_ms = 1e3 * np.interp([0.003, 0.025, 0.047], rises_s[1:], np.diff(rises_s))
    assert periods_ms == pytest.approx([1.667, 1.25, 0.833], abs=0.04)
    data = st.listeners(["sacf"], studies="tabas2021", quick=True).studies["tabas2021"]
    assert data.listener_pct.sel(centre_hz=1200, span_hz=600) == pytest.approx(25.9, abs=0.1)
    assert data.baseline_r > 0.95


def test_studies_may_be_an_array_and_a_repeated_one_runs_once():
    heard = []
    twice = np.array(["darwin", "darwin"])
    board = st.listeners([lambda sound: heard.append(1)], studies=twice, quick=True)
    assert len(heard) == board.studies["darwin"].ratio.size
