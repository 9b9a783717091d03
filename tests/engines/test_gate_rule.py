"""Both counting engines against the plain statement of the gate rule, and against each other."""

import numpy as np
import pytest
import xarray as xr
from reference import DT_US, EXTRAS, N_STEPS, circuit_of, passed_by_rule, random_case

import spiketime as st

pytestmark = pytest.mark.filterwarnings("ignore:Nothing in")
COUNTING = ["brian2", "event"]
TAUS_US, WINDOWS_US = [0, 15, 230, 700], [0, 30, 100]


def cases(n_brian2, n_event):
    return [("brian2", seed) for seed in range(n_brian2)] + [("event", s) for s in range(n_event)]


@pytest.mark.parametrize(("engine", "seed"), cases(16, 100))
def test_counts_follow_the_rule_on_random_circuits(engine, seed):
    gates, spikes, steps = random_case(seed)
    sweep = {"tau": np.array(TAUS_US) * 1e-6, "window": np.array(WINDOWS_US) * 1e-6}
    circuit = circuit_of(gates)
    if "window" not in circuit.parameters:
        del sweep["window"]
    bin_steps = [N_STEPS, 7, 64][seed % 3]
    counts = st.run(circuit, spikes, engine=engine, bin_s=bin_steps * 1e-5, **sweep).counts

    for channel in range(2):
        for i, tau in enumerate(TAUS_US):
            for j, window in enumerate(WINDOWS_US if "window" in sweep else [0]):
                passed = passed_by_rule(gates, steps, {"tau": tau, "window": window})[channel]
                bins = np.array(passed["out"], int) // bin_steps
                wanted = np.bincount(bins, minlength=counts.sizes["time_s"])
                got = counts.isel(channel=channel, tau=i, window=j, missing_dims="ignore")
                assert got.values.tolist() == wanted.tolist()


@pytest.mark.parametrize(("engine", "seed"), cases(4, 20))
def test_recorded_spikes_follow_the_rule(engine, seed):
    gates, spikes, steps = random_case(1000 + seed)
    circuit = circuit_of(gates)
    values = {"tau": 40, "window": 50}
    given = {name: f"{us} us" for name, us in values.items() if name in circuit.parameters}
    result = st.run(circuit, spikes, engine=engine, record=True, **given)
    for channel in range(2):
        for name, wanted in passed_by_rule(gates, steps, values)[channel].items():
            times_us = result.passed(name).channel(channel).times_s * 1e6
            assert sorted((times_us / DT_US + 1e-6).astype(int)) == wanted
    for name, gate in gates.items():
        offered = result.passed(gate["input"])
        assert len(result.passed(name)) + len(result.vetoed(name)) == len(offered)


@pytest.mark.parametrize("seed", range(6))
def test_engines_agree_with_jitter_and_failure(seed):
    gates, spikes, _ = random_case(2000 + seed, extras=EXTRAS[:6])
    for name, gate in gates.items():  # jitter must not close a loop
        for pathway in gate["veto"] + gate["require"]:
            if pathway["from"] in list(gates)[list(gates).index(name) :]:
                pathway["delay"] = 500
    circuit = circuit_of(gates, ', jitter = "jitter", failure = "failure"')
    given = {"tau": 1e-4, "window": 4e-5, "jitter": [0, 1.2e-5], "failure": [0, 0.4]}
    given = {name: value for name, value in given.items() if name in circuit.parameters}
    brian2, event = (
        st.run(circuit, spikes, engine=engine, seed=seed, bin_s=1e-5, **given).counts
        for engine in COUNTING
    )
    xr.testing.assert_identical(brian2, event)


@pytest.mark.parametrize("engine", COUNTING)
def test_every_spike_of_a_crowded_step_passes(engine):
    spikes = st.Spikes([1e-3] * 300 + [1.01e-3] * 5, [0] * 305, n_cells=1, duration_s=3e-3)
    assert st.run("cascade", spikes, tau=5e-4, T0=1e-3, engine=engine).counts == 305


@pytest.mark.parametrize("engine", COUNTING)
def test_no_spikes_give_no_counts(engine):
    spikes = st.Spikes([], [], n_cells=3, duration_s=1e-3)
    assert st.run("coincidence", spikes, tau=[0, 1e-4], engine=engine).counts.sum() == 0


@pytest.mark.parametrize("engine", COUNTING)
def test_each_channel_can_have_its_own_delay(engine):
    pair = st.Spikes([0, 1e-3], [0, 0], n_cells=1, duration_s=2e-3)
    tau = xr.DataArray([1e-3, 5e-4, 100.0], dims="channel")
    counts = st.run("cancellation", st.stack([pair] * 3), tau=tau, engine=engine).counts
    assert counts.values.tolist() == [1, 2, 2]


@pytest.mark.parametrize("engine", COUNTING)
def test_a_gate_that_vetoes_itself_one_step_later_passes_every_other_step(engine):
    circuit = st.parse_circuit(
        '[gates.out]\ninput = "nerve"\nveto = [{from = "out", delay = "10 us", window = "10 us"}]'
    )
    spikes = st.Spikes(np.arange(201) * 1e-5, np.zeros(201), n_cells=1, duration_s=3e-3)
    assert st.run(circuit, spikes, engine=engine).counts == 101


@pytest.mark.parametrize("engine", COUNTING)
def test_a_sweep_of_the_channel_gives_a_detector_for_every_pair(engine):
    spikes = st.Spikes([1e-3, 5e-3, 1e-3, 5e-3, 1e-3], [0, 0, 2, 3, 3], 4, 1e-2, n_channels=4)
    counts = st.run("matrix", spikes, apart=range(-1, 4), engine=engine).counts
    assert counts.values.tolist() == [[0, 2, 0, 1, 2], [0] * 5, [0, 1, 1, 0, 0], [1, 2, 0, 0, 0]]


def pairs_of_spikes(count):
    starts_s = np.arange(count) * 4e-3
    return st.Spikes(np.r_[starts_s, starts_s + 1e-3], np.zeros(2 * count), 1, count * 4e-3)


def test_a_veto_fails_with_its_probability():
    spikes, failure = pairs_of_spikes(4000), np.array([0, 0.3, 1])
    result = st.run(
        "unreliable", spikes, tau=1e-3, T0=2e-3, jitter=0, failure=failure, engine="event"
    )
    escaped = result.counts.values / 4000 - 1
    assert (abs(escaped - failure) <= 4 * np.sqrt(failure * (1 - failure) / 4000)).all()


def test_jitter_spreads_a_veto_as_a_gaussian():
    from scipy.stats import norm

    tau = 1e-3 + np.array([0, 5e-5, 1e-4])
    result = st.run(
        "unreliable",
        pairs_of_spikes(4000),
        tau=tau,
        T0=2e-3,
        jitter=5e-5,
        failure=0,
        engine="event",
    )
    wanted = norm.cdf(tau - 1e-3 + 25e-6, scale=5e-5) - norm.cdf(tau - 1e-3 - 25e-6, scale=5e-5)
    # Four binomial standard errors are at most 0.032.
    assert 2 - result.counts.values / 4000 == pytest.approx(wanted, abs=0.032)
