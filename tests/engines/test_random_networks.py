"""Random networks, with every kind of wiring, give the same spikes on both engines."""

import numpy as np
import pytest

import spiketime as st

NEURON = """
[neurons.cell]
equations = '''
dv/dt = (g - v) / tau_m : 1 (unless refractory)
dg/dt = -g / (0.13*ms) : 1
'''
threshold = "v > 0.31"
reset = "v = 0"
refractory = "0.12 ms"
initial = { v = "0.1" }
on_input = "g += 0.83"
on_require = "g += 0.37; v += 0.071"
on_veto = "v -= 0.113"
"""
NAMES = ["first", "second", "third", "out"]


def random_network(rng):
    def maybe(text, chance=0.3):
        return [text] if rng.random() < chance else []

    shapes = {"nerve": (True, False)}  # whether each lies along the cochlea, and along the axis
    shapes |= {name: (rng.random() < 0.75, rng.random() < 0.4) for name in NAMES}

    def pathway(gate, role, is_ideal, sources):
        source = rng.choice(sources)
        is_back = source != "nerve" and NAMES.index(source) >= NAMES.index(gate)
        along_axis = shapes[gate][1] or shapes[source][1]
        delay_us = rng.integers(600, 900) if is_back else rng.choice([0, 0, 30, 200])
        keys = [f'from = "{source}"', f'delay = "{delay_us} us{" + lag" * along_axis}"']
        if source == "nerve":
            keys += maybe('fibre_type = "high"', 0.2) + maybe("count = 2")
            if "count = 2" in keys and shapes[gate][0]:
                keys += maybe("spread_oct = 0.7", 0.5)
        elif shapes[source][1]:
            keys += maybe('across = ["lag"]')
        if is_ideal:
            keys += maybe("weight = 2", 0.2)
            keys += [
                f'window = "{rng.choice([10, 30] if role == "veto" else [50, 110, 400])} us"'
            ] * (role != "input")
        else:
            keys += maybe('weight = "0.7 + 0.21 * cell"')
        if is_ideal and role != "input" and rng.random() < 0.3:
            keys.append("spikes = 2")
        elif not is_ideal and source in neurons and rng.random() < 0.4:
            keys.append('depression = { use = 0.3, recovery = "1 ms" }')
            keys += maybe("failure = 0.3")
        else:
            keys += maybe('jitter = "8 us"', 0.15) + maybe("failure = 0.3", 0.15)
        if gate != NAMES[0] and "count = 2" not in keys:
            keys += maybe('while = { from = "first", window = "0.3 ms" }', 0.12)
        return f"{{ {', '.join(keys)} }}"

    neurons = [name for name in NAMES if rng.random() < 0.55]
    lines = ["format = 2", '[parameters]\ntau_m = "0.2 ms"', '[axes]\nlag = ["0 us", "70 us"]']
    for index, name in enumerate(NAMES):
        is_ideal = name not in neurons
        earlier = ["nerve", *NAMES[:index]]
        lines += [f"[gates.{name}]", f"per_channel = {str(shapes[name][0]).lower()}"]
        lines += ['axes = ["lag"]'] * shapes[name][1] + maybe("cells = 2", 0.5)
        if not is_ideal:
            lines += ['neuron = "cell"', 'probe = ["v"]']
            lines += maybe('set = { tau_m = "0.15 ms + cell * 0.1 ms" }')
        for role, count in (
            ("input", 1 + rng.integers(2)),
            ("veto", rng.integers(2)),
            ("require", rng.integers(2)),
        ):
            count *= name != "first" or role != "require"  # which could silence all that follows
            sources = earlier if role == "input" else ["nerve", *NAMES]
            pathways = [pathway(name, role, is_ideal, sources) for _ in range(count)]
            lines += [f"{role} = [{', '.join(pathways)}]"] * bool(count)
    return st.parse_circuit("\n".join(lines) + NEURON)


def random_arrays(rng):
    """Large arrays of ideal gates, which the event engine works out a stretch at a time."""

    role, other = rng.permutation(["veto", "require"])
    return st.parse_circuit(
        f"""
        format = 2
        [parameters]
        tau_m = "0.2 ms"
        [axes]
        lag = ["0 us", "75 us", "1 ms"]
        [gates.first]
        cells = 2
        input = {{ from = "nerve", count = 3 }}
        [gates.pairs]
        cells = 2
        axes = ["lag"]
        input = {{ from = "first", same_cell = true, delay = "{rng.choice([0, 50])} us" }}
        [[gates.pairs.{role}]]
        from = "first"
        same_cell = true
        channel = {rng.integers(2)}
        delay = "lag"
        window = "30 us"
        [gates.second]
        per_channel = false
        axes = ["lag"]
        input = {{ from = "pairs", weight = {rng.integers(1, 3)}, delay = "20 us" }}
        [gates.third]
        per_channel = false
        axes = ["lag"]
        neuron = "cell"
        input = {{ from = "second", weight = 0.31, delay = "lag" }}
        probe = ["v"]
        [gates.passing]
        cells = 2
        input = {{ from = "first", same_cell = true }}
        [[gates.passing.veto]]
        from = "first"
        same_cell = true
        delay = "lag + 20 us"
        window = "{rng.choice([10, 30, 70])} us"
        while = {{ from = "third", window = "0.2 ms" }}
        [gates.out]
        cells = 2
        axes = ["lag"]
        input = {{ from = "passing", same_cell = true }}
        {other} = [{{ from = "first", same_cell = true, delay = "lag", window = "50 us" }}]
        """
        + NEURON
    )


def random_spikes(rng):
    """Two trials of three channels, so dense that a fibre sometimes fires twice in a step."""
    return st.Spikes(
        rng.uniform(0, 0.006, 400),
        rng.integers(24, size=400),
        24,
        0.006,
        cf_hz=[500, 700, 1000] * 2,
        columns={"trial": np.repeat([0, 1], 12), "fibre_type": ["high", "high", "high", "low"] * 6},
    )


def compare(seed, maker=random_network, **options):
    rng = np.random.default_rng(seed)
    circuit, spikes = maker(rng), random_spikes(rng)
    event = st.run(circuit, spikes, engine="event", record=True, bin_s=1e-3, seed=seed)
    brian = st.run(circuit, spikes, record=True, bin_s=1e-3, seed=seed, **options)
    assert len(event.passed("first")) + len(event.passed("second")) + len(event.passed("third"))
    for name, gate in circuit.gates.items():
        assert event.passed(name) == brian.passed(name), circuit.text
        if gate.probes:
            assert np.allclose(event.trace(name, "v"), brian.trace(name, "v"), rtol=0, atol=1e-9)
    assert event.counts.identical(brian.counts)
    assert event.counts.sum() == len(event.passed())


@pytest.mark.parametrize(
    "seed", [pytest.param(x, marks=[pytest.mark.long] * (x >= 1)) for x in range(30)]
)
def test_both_engines_give_the_same_spikes_and_traces(seed):
    compare(seed)


@pytest.mark.parametrize(
    "seed", [pytest.param(x, marks=[pytest.mark.long] * (x >= 1)) for x in range(10)]
)
def test_arrays_give_the_same_in_short_stretches(seed, monkeypatch):
    monkeypatch.setattr("spiketime.engines.event.running._LEAST_STRETCH", 50)
    compare(seed, random_arrays)


@pytest.mark.slow
@pytest.mark.parametrize("target", ["cython", "cpp_standalone"])
def test_brian2s_compiled_targets_agree(target):
    compare(0, target=target)
