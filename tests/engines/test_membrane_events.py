"""Membranes on the event engine, held to Brian2."""

import numpy as np
import pytest

import spiketime as st
from spiketime.engines.membranes import program

pytestmark = pytest.mark.filterwarnings("ignore:Nothing in")
SHIPPED = st.load_circuit("membrane").text
TAUS_S = np.linspace(4e-4, 2e-3, 18)  # more than fill a vector
LAST_PATHWAY = '  { from = "nerve", delay = "tau - advance" },\n'
G_I = "dg_i/dt = -g_i / tau_i : 1"


def edited(*changes):
    text = SHIPPED
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return st.parse_circuit(text)


def with_pathway(pathway, *changes):
    return edited(LAST_PATHWAY, f"{LAST_PATHWAY}  {{ {pathway} }},\n", *changes)


def random_spikes(seed=1):
    return st.fire(np.full((2, 1200), 500.0), rate_hz=100_000, fibres=24, seed=seed)


CIRCUITS = {
    "shipped": edited(),
    "euler": edited("initial =", 'method = "euler"\ninitial ='),
    "rk4": edited("initial =", 'method = "rk4"\ninitial ='),
    "held": edited("/ tau_m : volt", "/ tau_m : volt (unless refractory)", "0.5 ms", "1.234 ms"),
    "subexpression and functions": edited(
        *(G_I, f"{G_I}\nboost = 0.3 * tanh(g_e) * exp(-g_i) + 0.1 * exprel(-g_i**2) : 1"),
        *("g_e * (E_e", "(g_e + boost * sqrt(abs(g_e))) * (E_e"),
        *("v > V_t", "v > V_t and not g_i > 3"),
        *("initial =", 'method = "euler"\ninitial ='),
    ),
    "firing with no input": edited("dv/dt = (E_rest", "dv/dt = (20*mV + E_rest"),
    "adapting": edited('"v = E_rest"\n', '"v = E_rest; g_i += 4; g_e *= 0.5"\n'),
    "its own loop": with_pathway('from = "out", delay = "0.3 ms", weight = 2'),
    "unreliable": with_pathway('from = "nerve", delay = "1 ms", jitter = "50 us", failure = 0.3'),
    "next channel": with_pathway('from = "nerve", delay = "0", channel = 1'),
    "chain": edited(
        '[gates.out]\ninput = "nerve"',
        '[gates.first]\ninput = "nerve"\nneuron = "cell"\n'
        'veto = [{ from = "nerve", delay = "tau" }]\n[gates.out]\ninput = "first"',
    ),
}


@pytest.mark.parametrize("name", CIRCUITS)
@pytest.mark.long
def test_the_counts_are_brian2s(name):
    values = {"tau": TAUS_S, "T0": 2.5e-3, "w_i": 0.8, "bin_s": 2e-3, "seed": 4}
    event, brian2 = (
        st.run(CIRCUITS[name], random_spikes(), engine=x, **values).counts
        for x in ("event", "brian2")
    )
    assert CIRCUITS[name].quickest_engine == "event"
    assert (brian2.std("tau") > 0).any()
    np.testing.assert_array_equal(event, brian2)


def test_the_recorded_spikes_are_brian2s():
    event, brian2 = (
        st.run(
            CIRCUITS["chain"], random_spikes(), tau=1e-3, T0=2e-3, record=True, engine=x
        ).passed()
        for x in ("event", "brian2")
    )
    assert len(brian2) > 20
    np.testing.assert_array_equal(event.cells, brian2.cells)
    np.testing.assert_allclose(event.times_s, brian2.times_s)


def test_another_value_compiles_nothing(monkeypatch):
    def total(circuit, **values):
        result = st.run(circuit, random_spikes(), tau=1e-3, T0=2e-3, engine="event", **values)
        return int(result.counts.sum())

    usual = total(edited())
    monkeypatch.setattr(program, "compiled", None)
    assert total(edited(), tau_i=1e-3) < usual
    assert total(edited("w_i = 0.31", "w_i = 3")) < usual


@pytest.mark.parametrize(
    ("circuit", "reason"),
    [
        (edited("g_i += w_i", "g_i += w_i * (1 - g_i)"), "depends on g_i"),
        (
            with_pathway(
                'from = "echo", delay = "1 ms"',
                *("[gates.out]", '[gates.echo]\ninput = "out"\n[gates.out]'),
            ),
            "no loop but a membrane's own",
        ),
    ],
)
def test_what_only_brian2_can_run_is_refused_and_left_to_it(circuit, reason):
    with pytest.raises(st.CircuitError, match=f"{reason}.*Use the brian2 engine"):
        st.run(circuit, random_spikes(), tau=1e-3, T0=2e-3, engine="event")
    assert circuit.quickest_engine == "brian2"


LEAK = """
[gates.out]
input = "nerve"
neuron = "cell"
veto = [{{ from = "nerve", delay = "0", jitter = "50 us" }}]
[neurons.cell]
equations = "dv/dt = -v / ({tau} * us) : 1"
method = "{method}"
threshold = "v > 0.5"
initial = {{ v = "1" }}
on_input = "v += 0.01"
on_veto = "v -= 0.01"
"""
ONE_LATE_SPIKE = st.Spikes([0.009], [0], 1, 0.01)


@pytest.mark.parametrize("bin_s", [None, 1e-3, 5e-3])
def test_a_cell_has_its_initial_values_at_time_0(bin_s):
    circuit = st.parse_circuit(LEAK.format(tau=2000, method="exponential_euler"))
    counts = st.run(circuit, ONE_LATE_SPIKE, engine="event", bin_s=bin_s, dt_s=1e-5).counts
    assert counts.sum() == int(2000 * np.log(2) / 10)  # the steps until v has halved


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("engine", ["event", "brian2"])
def test_a_cell_that_diverges_is_an_error(engine):
    circuit = st.parse_circuit(LEAK.format(tau=2, method="euler"))
    with pytest.raises(st.CircuitError, match="grew without bound"):
        st.run(circuit, ONE_LATE_SPIKE, engine=engine, dt_s=1e-5)
