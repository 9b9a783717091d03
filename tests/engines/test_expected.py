import numpy as np
import pytest
from reference import circuit_of, random_gates

import spiketime as st

RATE_HZ = 50_000


def nerve(trials, fibres, dead_time_s, peak_hz=900):
    time_s = np.arange(1500) / RATE_HZ
    drive_hz = peak_hz * np.maximum(np.sin(2 * np.pi * 830 * time_s), 0) * np.exp(-20 * time_s)
    options = {"fibres": fibres, "dead_time_s": dead_time_s, "rate_hz": RATE_HZ, "seed": 3}
    return st.fire(np.tile(drive_hz, (trials, 1)), **options).between(0.005)


def assert_is_the_mean_of_event(circuit, spikes, **options):
    counts = st.run(circuit, spikes, engine="event", **options).counts
    mean = st.run(circuit, spikes.channel(0), engine="expected", **options).counts
    # A rare output may never occur, and then has no scatter to estimate its error from.
    error = np.maximum(counts.std("channel"), np.sqrt(mean) / 3) / np.sqrt(spikes.n_channels)
    assert (abs(counts.mean("channel") - mean) <= 4.5 * error + 1e-9).all()
    return mean


@pytest.mark.parametrize("name", ["three-pathway", "excitatory", "conjunction"])
@pytest.mark.parametrize(
    ("fibres", "dead_time_s", "peak_hz"),
    [(50, 1e-3, 900), (1, 1e-3, 4000), (20, 0, 900), (5, 0.255e-3, 4000)],
)
def test_it_is_the_mean_of_event_for_any_nerve(name, fibres, dead_time_s, peak_hz):
    # These delays reach within the dead time of the input and of each other, and overlap.
    tau = np.array([0, 0.2, 0.9, 1.2, 1.5, 2.37, 2.41, 3.6, 9.6]) * 1e-3
    spikes = nerve(3000, fibres, dead_time_s, peak_hz)
    assert assert_is_the_mean_of_event(name, spikes, tau=tau, T0=2.41e-3, window0=2e-4).max() > 0.1


@pytest.mark.parametrize("seed", range(10))
def test_it_is_the_mean_of_event_for_gates_in_series(seed):
    gates = random_gates(np.random.default_rng(seed), n_gates=2)
    for gate in gates.values():
        for pathway in gate["veto"] + gate["require"]:
            pathway["from"] = "nerve"
    circuit = circuit_of(gates)
    values = dict.fromkeys(circuit.parameters, 0.0001)
    assert_is_the_mean_of_event(circuit, nerve(1000, 40, 1e-3), bin_s=0.01, **values)


def test_steady_poisson_fibres_give_the_closed_form():
    spikes = st.fire(np.full(200, 150.0), rate_hz=1000, fibres=30, dead_time_s=0)
    total_hz = 150 * 30
    wanted = total_hz * (0.002 + 0.198 * np.exp(-total_hz * 1e-5))
    counts = st.run("cancellation", spikes, tau=2e-3, window=1e-5, engine="expected").counts
    assert float(counts) == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("cascade", "comes from a gate"),
        ("unreliable", "jitter or failure"),
        ("membrane", "membrane"),
    ],
)
def test_it_refuses_what_it_cannot_treat(name, words):
    with pytest.raises(st.CircuitError, match=f"cannot treat {name}: .*{words}"):
        st.run(name, nerve(1, 1, 0), tau=1e-3, T0=5e-3, engine="expected")


def test_it_refuses_spikes_of_unknown_origin():
    with pytest.raises(st.CircuitError, match="come from fire"):
        st.run("cancellation", st.Spikes([0], [0], 1, 1), tau=1e-3, engine="expected")
