"""The analyses, against closed forms, plain loops, Elephant and pynapple."""

import itertools

import numpy as np
import pynapple as nap
import pytest
import quantities
from elephant import phase_analysis, statistics
from hypothesis import given, strategies
from scipy.special import i0, i1

import spiketime as st
from spiketime.spikes.analysis.pairs import pair_counts
from spiketime.spikes.formats.trains import by_cell

HZ = 250
RATE_HZ = 100_000
CYCLES = 2 * np.pi * HZ * np.arange(RATE_HZ) / RATE_HZ


def poisson(drive_hz, trials=100, seed=1):
    return st.fire(drive_hz, rate_hz=RATE_HZ, fibres=trials, dead_time_s=0, seed=seed)


LOCKED = poisson(200 * np.exp(2 * np.cos(CYCLES - np.pi / 2)) / i0(2))  # von Mises
MODULATED = poisson(200 * (1 + np.cos(CYCLES)))
FEW = poisson(np.full(RATE_HZ // 5, 300.0), trials=4)


def test_the_locking_of_a_von_mises_drive():
    data = st.period_histogram(LOCKED, HZ, bins=40)
    assert data.vector_strength == pytest.approx(i1(2) / i0(2), abs=0.015)  # 4 standard errors
    assert data.phase_cycles == pytest.approx(0.25, abs=0.005)
    wanted_hz = 200 * np.exp(2 * np.sin(2 * np.pi * data.phase)) / i0(2)
    assert (abs(data.rate_hz - wanted_hz) < 4 * np.sqrt(wanted_hz / 2.5)).all()  # 2.5 s a bin
    _, theirs = phase_analysis.mean_phase_vector(2 * np.pi * HZ * LOCKED.times_s)
    assert data.vector_strength == pytest.approx(theirs)


def test_a_cycle_that_is_cut_short_does_not_bend_the_histogram():
    even = st.Spikes(np.arange(150) * 1e-4, np.zeros(150), 1, 0.015)
    assert st.period_histogram(even, 100, bins=4).rate_hz.values == pytest.approx([1e4] * 4)


def test_without_locking_the_p_values_are_even():
    unlocked = poisson(np.full(RATE_HZ // 5, 100.0), trials=400).with_columns(trial=range(400))
    p_values = st.phase_locking(unlocked, HZ, by="trial").p_value
    for level in (0.05, 0.5):
        assert abs((p_values < level).mean() - level) < 3 * np.sqrt(level * (1 - level) / 400)
    assert st.phase_locking(LOCKED.select(), HZ).p_value < 1e-100


def test_a_poisson_trains_intervals():
    spikes = poisson(np.full(RATE_HZ, 200.0))
    options = {"bin_s": 1e-3, "max_interval_s": 0.01}
    first = st.interval_histogram(spikes, **options)
    assert first.rate_hz.values == pytest.approx(200 * np.exp(-200 * first.interval_s), rel=0.15)
    every = st.interval_histogram(spikes, order="all", **options)
    assert every.rate_hz.values == pytest.approx([200] * 10, rel=0.07)


def test_rates_and_first_intervals_are_elephants():
    trains = st.to_neo(FEW)
    theirs = statistics.time_histogram(trains, 10 * quantities.ms, output="rate").rescale("Hz")
    np.testing.assert_allclose(st.psth(FEW, bin_s=0.01), theirs.magnitude.ravel())
    intervals_s = np.concatenate([statistics.isi(train).magnitude for train in trains])
    counts = np.histogram(intervals_s, np.arange(21) * 1e-3)[0]
    np.testing.assert_array_equal(st.interval_histogram(FEW, bin_s=1e-3).counts, counts)


def test_the_shuffled_pairs_are_pynapples_cross_correlograms():
    group = st.to_pynapple(FEW)
    rates = nap.compute_crosscorrelogram(group, 1e-3, 0.0105, norm=False)
    pairs = sum(rates[first, second] * len(group[first]) * 1e-3 for first, second in rates)
    data = st.shuffled_autocorrelogram(FEW, bin_s=1e-3, max_lag_s=0.01)
    sizes = np.bincount(FEW.cells)
    chance = (sizes.sum() ** 2 - sizes @ sizes) * 1e-3 * (0.2 - abs(data.lag_s)) / 0.2**2
    np.testing.assert_allclose(data.sac * chance, pairs.values + pairs.values[::-1])


TIMES = strategies.lists(strategies.integers(0, 40), max_size=25).map(sorted)


@given(TIMES, TIMES)
def test_the_kernel_counts_as_a_plain_loop_does(first, second):
    edges = np.arange(-9, 13, 3)
    lags = np.array([b - a for a in first for b in second])
    plain = [((low <= lags) & (lags < low + 3)).sum() for low in edges[:-1]]
    assert pair_counts(np.array(first, int), np.array(second, int), edges / 1e9).tolist() == plain


def test_all_order_intervals_over_time_are_those_of_a_plain_loop():
    pairs = np.array([x for train in by_cell(FEW) for x in itertools.combinations(train, 2)])
    lengths_s, middles_s = np.diff(pairs).ravel(), pairs.mean(axis=1)
    edges_s = np.arange(16) * 1e-3
    data = st.pooled_intervals(FEW, bin_s=1e-3)
    for time_s in data.time_s.values:
        plain = np.histogram(lengths_s[abs(middles_s - time_s) < 0.015], edges_s)[0]
        np.testing.assert_array_equal(data.counts.sel(time_s=time_s), plain)
    whole = st.interval_histogram(FEW, order="all", bin_s=1e-3, max_interval_s=0.015)
    np.testing.assert_array_equal(whole.counts, np.histogram(lengths_s, edges_s)[0])


def test_a_modulated_rates_correlogram_is_its_own_autocorrelation():
    data = st.shuffled_autocorrelogram(MODULATED)
    np.testing.assert_allclose(data.sac, 1 + np.cos(2 * np.pi * HZ * data.lag_s) / 2, atol=0.04)
    index = st.shuffled_autocorrelogram(LOCKED).correlation_index
    assert index == pytest.approx(i0(4) / i0(2) ** 2, rel=0.02)


def test_two_units_are_not_shuffled_together():
    opposite = poisson(200 * (1 - np.cos(CYCLES)), seed=2)
    both = st.stack([MODULATED, opposite])
    one = st.Spikes(both.times_s, both.cells, 200, 1, columns={"unit": np.arange(200) // 100})
    assert st.shuffled_autocorrelogram(one).correlation_index == pytest.approx(1.5, abs=0.03)
    each = st.shuffled_autocorrelogram(one.with_columns(cf_hz=[300] * 100 + [900] * 100), by="unit")
    assert each.cf_hz.values.tolist() == [300, 900]
    with pytest.raises(st.InputError, match="No unit has two trials"):
        st.shuffled_autocorrelogram(one.with_columns(unit=range(200)))


def test_the_sumcor_has_the_envelope_and_the_difcor_the_fine_structure():
    drives = [200 * (1 + 0.5 * np.cos(CYCLES / 5) + x * 0.5 * np.cos(CYCLES)) for x in (1, -1)]
    both = poisson(np.array(drives))
    spikes = st.Spikes(both.times_s, both.cells, 200, 1, columns={"sign": np.repeat([1, -1], 100)})
    data = st.sumcor_difcor(spikes, polarity="sign")
    cycles = 2 * np.pi * HZ * data.lag_s
    np.testing.assert_allclose(data.sumcor, 1 + np.cos(cycles / 5) / 8, atol=0.03)
    np.testing.assert_allclose(data.difcor, np.cos(cycles) / 4, atol=0.04)
    twice = spikes.with_columns(trial=np.arange(200) % 100, file=np.arange(200) // 100)
    assert st.sumcor_difcor(twice.with_columns(polarity=spikes.columns["sign"])).equals(data)
    with pytest.raises(st.InputError, match="both polarities"):
        st.sumcor_difcor(spikes.with_columns(unit=spikes.columns["sign"]), polarity="sign")
    with pytest.raises(st.InputError, match="two polarities"):
        st.sumcor_difcor(spikes.select(sign=1), polarity="sign")


def test_a_neurogram_has_each_cfs_rate_for_a_trial(tmp_path):
    spikes = st.Spikes(
        [0.001, 0.002, 0.015], [0, 1, 2], 3, 0.02, columns={"cf_hz": [900, 900, 300]}
    )
    data = st.load(st.save(st.neurogram(spikes, bin_s=0.01), tmp_path / "a.nc"))
    assert data.cf_hz.values.tolist() == [300, 900]
    np.testing.assert_allclose(data.rate_hz, [[0, 100], [100, 0]])


@pytest.mark.parametrize(
    ("rate_hz", "digits"),
    [
        (30_000, 12),
        (30_000, 5),
        (25_000, 12),
        (24_414.0625, 5),
        (44_100, 6),
        (10_000, 9),
        (1000, 3),
    ],
)
def test_unrelated_trains_have_an_autocorrelogram_of_1_on_any_clock(rate_hz, digits):
    samples = np.random.default_rng(0).integers(0, int(rate_hz), 100 * 200)
    columns = {"polarity": [1, -1] * 50}
    times_s = (samples / rate_hz).round(digits)
    spikes = st.Spikes(times_s, np.arange(100).repeat(200), 100, 1.0, columns=columns)
    data = st.sumcor_difcor(spikes)
    # A bin holds some 10,000 pairs, each counted twice at lag 0: five standard errors.
    np.testing.assert_allclose(data[["sac", "xac"]].to_array(), 1, atol=0.07)
