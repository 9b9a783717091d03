import contextlib
import pickle

import pytest
from hypothesis import given, settings, strategies as some

import spiketime as st
from spiketime.network.expression import parse_linear

GOOD = st.load_circuit("three-pathway").text
MEMBRANE = st.load_circuit("membrane").text


@pytest.mark.parametrize("name", st.list_circuits())
def test_shipped_circuits_load_and_pickle(name):
    circuit = st.load_circuit(name)
    assert circuit.description
    assert pickle.loads(pickle.dumps(circuit)) == circuit


@pytest.mark.parametrize(
    ("text", "wanted_s"),
    [
        ("2*T0", 10e-3),
        ("T0 - tau", 4e-3),
        ("-tau + T0*0.5", 1.5e-3),
        ("(T0 - tau) / 2 + 50 us", 2.05e-3),
        ("T0 - (tau - 1e-3 s) - 2*tau", 3e-3),
        ("50µs", 50e-6),
        ("0.05\N{NO-BREAK SPACE}ms", 50e-6),
        ("0", 0),
    ],
)
def test_expressions(text, wanted_s):
    assert parse_linear(text, "s")({"T0": 5e-3, "tau": 1e-3}) == pytest.approx(wanted_s)


@given(some.text("T0tau +-*/().,e19ms_", max_size=12))
def test_any_text_is_a_linear_expression_or_an_input_error(text):
    with contextlib.suppress(st.InputError):
        linear = parse_linear(text, "s")
        assert linear(dict.fromkeys(linear.names, 0)) == linear.constant


@pytest.mark.parametrize(
    ("base", "old", "new", "words"),
    [
        (GOOD, "veto =", "vetoe =", "gates.out.vetoe: unknown key. Did you mean 'veto'"),
        (GOOD, 'input = "nerve"', 'input = "nerv"', "gates.out.input: .*Did you mean 'nerve'"),
        (GOOD, 'input = "nerve"', 'input = "out"', "gates.out: the gate feeds itself without"),
        (GOOD, '"nerve", delay = "T0"', '"out", delay = 0', "feeds itself without delay"),
        (GOOD, 'input = "nerve"', "", "gates.out.input: missing"),
        (GOOD, 'input = "nerve"', 'input = "nerve"\nat_least = 1', "at_least: 1 of 0"),
        (GOOD, "[gates.out]", "[gates.output]", "none is named 'out'"),
        (GOOD, '"minimum"', '"min"', "read: .*Did you mean 'minimum'"),
        (GOOD, 'window = "50 us"', 'window = "-50 us"', "'window' is negative, -50 us"),
        (GOOD, 'window = "50 us"', "window = 50", "parameters.window: .*with its unit"),
        (GOOD, 'window = "50 us"', 'window = "50 mV"', "parameters.window: .*a time"),
        (GOOD, 'window = "50 us"', 'window = "1,000 us"', "decimal point"),
        (GOOD, 'window = "50 us"', "window = 50 us", "not valid TOML.*line 6"),
        (GOOD, 'delay = "T0"', "delay = 0.005", r"veto\[0\].delay: .*no unit"),
        (GOOD, 'delay = "T0"', 'delay = "T0*tau"', "not linear"),
        (GOOD, 'delay = "T0"', 'delay = "T0/0"', "divides by zero"),
        (GOOD, 'delay = "T0"', 'delay = "2T0"', "needs its star"),
        (GOOD, 'delay = "T0"', 'delay = "open(T0)"', "unexpected"),
        (GOOD, 'delay = "T0"', 'delay = "seed"', "'seed' is taken"),
        (GOOD, 'delay = "T0"', 'delay = "T0", failure = 2', "no probability"),
        (GOOD, 'delay = "T0"', 'delay = "T0", weight = 2', "only a gate with a neuron"),
        (GOOD, "description", "format = 3\ndescription", "Upgrade spiketime"),
        (MEMBRANE, "/ tau_m", "/ tau_n", "neurons.cell.equations: unknown name 'tau_n'"),
        (MEMBRANE, "v > V_t", "v.real > V_t", "threshold: .*not plain arithmetic"),
        (MEMBRANE, "v > V_t", "print(v)", "threshold: unknown name 'print'"),
        (MEMBRANE, "v > V_t", "v > 9**9**9", "not plain arithmetic"),
        (MEMBRANE, "tau_e : 1", "tau_e : len(volt)", "unknown name 'len'"),
        (MEMBRANE, "g_i += w_i", "g_i = w_i", "on_veto: cannot read"),
        (MEMBRANE, 'on_veto = "g_i += w_i"', "", "Add on_veto"),
        (MEMBRANE, 'neuron = "cell"', 'neuron = "cel"', "Did you mean 'cell'"),
    ],
)
def test_a_fault_is_answered_with_the_file_the_key_and_a_way_out(tmp_path, base, old, new, words):
    assert old in base
    (tmp_path / "mine.toml").write_text(base.replace(old, new), encoding="utf-8")
    with pytest.raises(st.CircuitError, match=rf"mine\.toml: .*{words}"):
        st.load_circuit(tmp_path / "mine.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_windows(tmp_path, encoding):
    path = tmp_path / "three-pathway.toml"
    path.write_bytes(GOOD.replace("50 us", "50 µs").replace("\n", "\r\n").encode(encoding))
    assert st.load_circuit(path) == st.load_circuit("three-pathway")


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(st.CircuitError, match="Did you mean 'three-pathway'"):
        st.load_circuit("three_pathways")


@pytest.mark.parametrize(
    "change",
    [
        str.upper,
        str.lower,
        lambda text: text.replace(" = ", "\N{NO-BREAK SPACE}= "),
        lambda text: text.replace("50 us", "0,05 ms"),
        lambda text: text.replace("50 us", "50µS"),
        lambda text: text.replace("nerve", "Nerve").replace("veto", "Veto").replace("tau", "Tau"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*Windows-1252")
def test_letter_case_and_decimal_commas_change_nothing(tmp_path, change):
    (tmp_path / "a.toml").write_bytes(change(GOOD).encode("cp1252"))
    spikes = st.fire(st.Cochlea(1000).drive(st.tone(1000)), seed=1)
    options = {"tau": [1e-3, 15e-4], "T0": 5e-3, "engine": "event"}
    clean, other = (
        st.run(x, spikes, **options).counts for x in ("three-pathway", tmp_path / "a.toml")
    )
    assert other.values.tolist() == clean.values.tolist()


@given(
    some.integers(0, 10**6),
    some.sampled_from(
        [("{}", "us"), ("{}", "µs"), ("{}e-3", "ms"), ("{}E-6", "S"), ("0{}.0", "US")]
    ),
    some.sampled_from(["", " ", "\N{NO-BREAK SPACE}"]),
)
def test_a_duration_reads_the_same_in_any_spelling(microseconds, spelling, space):
    text = spelling[0].format(microseconds) + space + spelling[1]
    assert parse_linear(text, "s").constant == pytest.approx(microseconds * 1e-6, rel=1e-12)


@settings(max_examples=400)
@given(
    some.sampled_from([GOOD, MEMBRANE]),
    some.floats(0, 1),
    some.integers(0, 12),
    some.text('[]{}=".,\n #-1eaT(', max_size=4),
)
def test_any_slip_gives_a_circuit_or_a_circuit_error(text, place, cut, typed):
    at = int(place * len(text))
    with contextlib.suppress(st.CircuitError):
        assert "out" in st.parse_circuit(text[:at] + typed + text[at + cut :]).gates


def test_limits_are_met_at_once_with_the_memory_needed(tmp_path):
    gates = "".join(f'[gates.g{n}]\ninput = "nerve"\n' for n in range(300))
    pathways = '{ from = "nerve", delay = 0, window = 0 },' * 2000
    (tmp_path / "big.toml").write_text(GOOD + "#" * 2_000_000)
    for attempt in (
        lambda: st.parse_circuit(GOOD + gates),
        lambda: st.parse_circuit(GOOD.replace("veto = [", f"veto = [{pathways}")),
        lambda: st.load_circuit(tmp_path / "big.toml"),
        lambda: st.mistuned(fibres=10**10),
        lambda: st.tone(100, duration_s=1e9),
    ):
        with pytest.raises(st.InputError, match="GB of memory"):
            attempt()
    with pytest.raises(st.InputError, match="Keep it to 200"):
        parse_linear("(" * 500 + "T0" + ")" * 500, "s")


def test_a_gates_name_never_reaches_brian2_as_code():
    name = "a); import os; (b"
    text = st.load_circuit("cancellation").text.replace('input = "nerve"', f'input = "{name}"')
    circuit = st.parse_circuit(f'{text}\n[gates."{name}"]\ninput = "nerve"')
    assert st.run(circuit, st.Spikes([0, 1e-3], [0, 1], 2, 2e-3), tau=1e-3).counts == 1
