import numpy as np
import pytest

import spiketime as st

QUICK = {"mistuning_pct": [-4, 4], "trials": 2, "compare": False}


def test_the_papers_trial_is_the_curves_first(tmp_path):
    curve = st.mistuned(engine="event", parameters={"window0": "90 us"}, seed=3, **QUICK)
    trial = st.close_up(curve, -4)
    first = curve.sel(mistuning_pct=-4, trial=0)
    assert (1 / trial.read_period_s - 960) / 10 == pytest.approx(first.trial_shift_pct.item())
    assert trial.passed.sum() == first.counts.sel(tau=trial.read_period_s, method="nearest")
    assert trial.sizes["spike"] == len(st.MistunedPartial().spikes([-4], trials=1, seed=3))
    assert st.rerun(st.save(trial, tmp_path / "trial.nc")).equals(trial)


def test_the_populations_trial_is_the_curves_first():
    curve = st.mistuned(model=st.Population(gates=6), **QUICK | {"trials": 1})
    trial = st.close_up(curve)
    assert (1 / trial.read_period_s - 1040) / 10 == pytest.approx(curve.valley_shift_pct[1].item())
    # All 90 fibres are kept. The output is smoothed, and leaves the first 21 ms out.
    passed = np.sum(trial.passed & (trial.time_s > 0.0215))
    assert passed == pytest.approx(trial.output.min().item(), rel=0.05)


def test_a_partial_that_is_not_found_leaves_an_empty_trial(tmp_path):
    with pytest.warns(st.SpiketimeWarning, match="no pitch of its own"):
        curve = st.population_shifts(partial_level_db=-20, **QUICK | {"trials": 1})
    trial = st.close_up(curve)
    assert (trial.sizes["spike"], trial.sizes["tau"]) == (0, 0)
    assert (
        "not found" in st.plot.save(st.plot.close_up_figure(trial), tmp_path / "a.svg").read_text()
    )


def test_a_trial_that_the_curve_lacks_is_refused_before_the_run(cli):
    assert "no point at 3 %" in cli.refusal("mistuned", "--close-up", 3)
    assert "no spikes" in cli.refusal("mistuned", "--close-up", 4, "--engine", "expected")
