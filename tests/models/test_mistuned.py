"""Tables here are expected values from an independent prototype, in per cent."""

import numpy as np
import pytest

import spiketime as st

PARTIAL_5 = [-2.5, -7.7, -8.3, -6.1, -3.6, -0.5, 3.1, 6.3, 10.0, 9.7, 3.0]


def shifts(circuit="three-pathway", **options):
    defaults = {"engine": "event", "trials": 60, "compare": False, "mistuning_pct": [-4, 4]}
    return st.mistuned(circuit, **defaults | options)


def assert_near(data, wanted, rounding=0.05):
    assert (abs(data.shift_pct - wanted) <= 4 * data.sem_pct + rounding).all(), (
        data.shift_pct.values
    )


def test_the_main_job_on_brian2():
    data = st.mistuned()
    assert data.trial_shift_pct.shape == (11, 10)
    assert_near(data, PARTIAL_5)
    assert data.counts.identical(st.mistuned(engine="event", compare=False).counts)
    spinet = data.spinet_shift_pct
    assert (spinet * data.mistuning_pct < 0).where(data.mistuning_pct != 0, True).all()
    assert spinet.sel(mistuning_pct=[-4, 4]).values == pytest.approx([0.50, -0.52], abs=0.15)


@pytest.mark.parametrize(
    ("circuit", "options", "wanted"),
    [
        ("cancellation", {}, [0.3, 0.1]),
        ("three-pathway", {"parameters": {"window0": 0}}, [0.3, 0.1]),
        ("three-pathway", {"parameters": {"window0": "110 us"}}, [-11.6, 14.7]),
        ("three-pathway", {"partial": 2}, [-6.5, 7.3]),
        ("three-pathway", {"partial": 7}, [-6.1, 7.7]),
        ("three-pathway", {"partial": 1, "inverted": True}, [-4.1, 3.1]),
        ("three-pathway", {"fibres": 50}, [-4.7, 5.9]),
        ("three-pathway", {"power": 4}, [-3.4, 4.2]),
        ("three-pathway", {"cf_hz": 1050}, [-8.4, 9.6]),
        ("three-pathway", {"level_db": 80}, [-7.3, 9.2]),
        ("three-pathway", {"valley": 8}, [-1.1, 1.2]),
        ("excitatory", {}, [-7.7, 9.7]),
        ("conjunction", {}, [6.7, -8.7]),
        ("cascade", {}, [1.7, -1.0]),
    ],
)
def test_variants(circuit, options, wanted):
    assert_near(shifts(circuit, **options), wanted)


@pytest.mark.parametrize(("f0_hz", "partial"), [(100, 4), (155, 4), (311.1, 3), (440, 5)])
def test_other_fundamentals_work_alike(f0_hz, partial):
    data = shifts(f0_hz=f0_hz, partial=partial, mistuning_pct=[-3, 0, 3], compare=True)
    low, in_tune, high = data.shift_pct.values
    assert low < -3
    assert high > 3
    assert abs(in_tune) < 1 + 4 * data.sem_pct[1]  # the prototype's in-tune bias reaches 0.9
    assert data.delay_s.sel(pathway="out.veto[0]").values == pytest.approx(1 / f0_hz)
    assert data.spinet_shift_pct[0] > 0 > data.spinet_shift_pct[2]


def test_a_finer_step_gives_the_same_shift_for_the_same_real_window():
    coarse = shifts(engine="expected")
    assert shifts(engine="expected", dt_s=1e-5 / 3).shift_pct.values == pytest.approx(
        coarse.shift_pct.values, abs=0.1
    )
    halved = shifts(engine="expected", dt_s=5e-6)
    assert halved.window_s.max() == pytest.approx(55e-6)  # the ends now tie, and count
    assert halved.shift_pct.values == pytest.approx(coarse.shift_pct.values, rel=0.07)


def test_a_trial_does_not_depend_on_what_else_is_run():
    few, many = shifts(trials=2, mistuning_pct=[4]), shifts(trials=5, mistuning_pct=[-8, 4])
    part = many.trial_shift_pct.sel(mistuning_pct=[4])[:, :2]
    assert few.trial_shift_pct.values == pytest.approx(part.values)
    assert not few.counts.equals(shifts(trials=2, mistuning_pct=[4], seed=2).counts)


@pytest.mark.parametrize(
    "change",
    [
        {"n_partials": 5},
        {"phase": "cosine"},
        {"duration_s": 0.09},
        {"rate_hz": 48_000},
        {"hair_cell": "medium"},
        {"mean_drive_hz": 150},
        {"dead_time_s": 2e-3},
        {"discard_s": 0.01},
        {"tau_stride": 2},
        {"smoothing_s": 1e-4},
    ],
)
def test_no_setting_is_ignored(change):
    assert not shifts(trials=1, **change).shift_pct.equals(shifts(trials=1).shift_pct)


def test_the_read_out_finds_a_valley_between_steps():
    model, mistunings = st.MistunedPartial(), np.array([0.0])
    taus_s = model.taus_s(mistunings)
    counts = ((taus_s - 1 / 1012.3) * 1e5) ** 2
    for sign, read in ((1, "minimum"), (-1, "maximum")):
        shift, at_edge = model.read(sign * counts[None, None], taus_s, mistunings, read)
        assert (shift.item(), at_edge.item()) == (pytest.approx(1.23), False)


def test_a_flat_output_gives_no_shift_and_says_so():
    with pytest.warns(st.SpiketimeWarning, match="does not vary with tau"):
        assert shifts(parameters={"window": 0}, trials=2).shift_pct.isnull().all()


def test_a_misspelt_setting_gets_a_suggestion():
    with pytest.raises(st.InputError, match="Did you mean 'fibres'"):
        st.mistuned(fibers=10)
