"""Regularity, latency, entrainment and classes, on trains whose answers are known."""

import numpy as np
import pytest

import spiketime as st


def trains(trials, duration_s=0.05, **options):
    """Each trial is a list of times."""
    times_s = np.concatenate(trials)
    cells = np.repeat(range(len(trials)), list(map(len, trials)))
    kept = times_s < duration_s
    return st.Spikes(times_s[kept], cells[kept], len(trials), duration_s, **options)


def renewal(rng, first_s, means_s, cv):
    return np.cumsum([first_s, *rng.gamma(cv**-2, np.array(means_s) * cv**2)])


@pytest.mark.parametrize("cv", [0.1, 0.5, 1])
def test_regularity_is_that_of_the_gamma_intervals_and_is_unknown_at_the_end(cv):
    rng = np.random.default_rng(1)
    spikes = trains([renewal(rng, 0, [0.004] * 80, cv) for _ in range(1000)], 0.1)
    found = st.regularity(spikes, bin_s=0.02)
    # Each bin has 5,000 intervals, so four standard errors are 6 %, and of a CV of 1, 8 %.
    assert found.mean_s[:4].values == pytest.approx(0.004, rel=0.06)
    assert found.cv[:4].values == pytest.approx(cv, rel=0.08)
    assert found.cv[4].isnull()


def test_an_interval_belongs_to_its_first_spike():
    found = st.regularity(trains([[0.0005, 0.0105, 0.0125]] * 10), bin_s=1e-3)
    assert found.mean_s.count() == 2
    assert found.mean_s[[0, 10]].values == pytest.approx([0.01, 0.002])
    assert st.regularity(trains([[0.0005, 0.0105]] * 9)).cv.isnull().all()


def test_spontaneous_spikes_are_not_taken_for_the_first():
    rng = np.random.default_rng(1)
    trials = [[*rng.uniform(0, 0.05, 4), rng.normal(0.008, 2e-4)] for _ in range(400)]
    found = st.latency(trains(trials))
    assert np.mean([min(each) < 0.007 for each in trials]) > 0.4
    assert found.median_s == pytest.approx(0.008, abs=5e-5)
    assert found.sd_s < 5e-4
    assert found.responding > 0.95


def test_steady_firing_and_silence_have_no_latency():
    rng = np.random.default_rng(1)
    steady = [trains([rng.uniform(0, 0.05, rng.poisson(3)) for _ in range(50)]) for _ in range(200)]
    assert sum(st.latency(each).onset_s.notnull().item() for each in steady) <= 2
    assert st.latency(st.Spikes([], [], 5, 0.05)).median_s.isnull()


def test_a_cell_that_fires_in_a_share_of_cycles_has_that_entrainment():
    rng = np.random.default_rng(1)
    cycles_s = (np.arange(500) + 0.5) / 500
    spikes = trains([cycles_s[rng.random(500) < share] for share in (0.3, 0.9) * 20], 1)
    found = st.entrainment(spikes.with_columns(unit=[1, 2] * 20), 500, by="unit")
    assert found["index"].values == pytest.approx([0.3, 0.9], abs=0.03)
    assert found.spikes_a_cycle.values == pytest.approx([0.3, 0.9], abs=0.02)


def onset_s(rng):
    return rng.normal(0.004, 1e-4)


UNITS = {
    "primary-like": lambda x: renewal(x, 0.004 + x.exponential(1.5e-3), [0.003] * 40, 0.8),
    "primary-like with notch": lambda x: renewal(x, onset_s(x), [0.004] * 40, 0.5),
    "sustained chopper": lambda x: renewal(x, onset_s(x), [0.003] * 40, 0.1),
    "transient chopper": lambda x: renewal(x, onset_s(x), [0.002] + [0.007] * 20, 0.15),
    "slowly adapting chopper": lambda x: np.append(
        early := renewal(x, onset_s(x), np.linspace(0.002, 0.003, 6), 0.1),
        renewal(x, early[-1], [0.004] * 20, 0.4)[1:],
    ),
    "chopper": lambda x: renewal(x, onset_s(x), np.linspace(0.002, 0.008, 20), 0.1),
    "onset": lambda x: [onset_s(x)],
    "unclassified": lambda x: renewal(x, onset_s(x), [0.003] * 40, 0.225),
}


def test_each_kind_of_unit_gets_its_class():
    rng = np.random.default_rng(1)
    trials = [unit(rng) for unit in UNITS.values() for _ in range(1000)]
    spikes = trains(trials, columns={"unit": np.repeat(range(len(UNITS)), 1000)})
    assert st.psth_class(spikes, by="unit").kind.values.tolist() == list(UNITS)


def test_no_class_is_given_where_the_rules_do_not_apply():
    rng = np.random.default_rng(1)
    trials = [UNITS["sustained chopper"](rng) for _ in range(100)]
    for doubtful, why in ((trains(trials[:20]), "50 trials"), (trains(trials, cf_hz=333), "lock")):
        with pytest.warns(st.SpiketimeWarning, match=why):
            assert st.psth_class(doubtful).kind == "unclassified"
    with pytest.raises(st.InputError, match="end at 25 ms"):
        st.psth_class(trains(trials, 0.025))
    assert st.psth_class(st.Spikes([], [], 100, 0.05)).kind == "unclassified"


def test_the_cv_is_drawn_against_time():
    rng = np.random.default_rng(1)
    found = st.regularity(trains([UNITS["sustained chopper"](rng) for _ in range(100)]))
    ax = st.plot.regularity(found, st.plot.new_figure(2).subplots())
    np.testing.assert_array_equal(ax.lines[0].get_xydata().T, [1e3 * found.time_s, found.cv])
