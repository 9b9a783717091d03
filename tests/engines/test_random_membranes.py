"""Random circuits of cells give the same counts on the event engine as on Brian2, in any bins."""

import numpy as np
import pytest

import spiketime as st

pytestmark = pytest.mark.filterwarnings("ignore:Nothing in")
TRUTHS = [
    "(v > 0.2) + (v > -1)",
    "(v > 0.1 and g < 0.5) + (not v > 0.6)",
    "2 - (g > 0.2) * (v > 0)",
]
NEURON = """
[neurons.{name}]
equations = '''
dv/dt = (-v - g * (v + 0.5) + {leak}) / ({tau} * ms) : 1 {flag}
dg/dt = -g / (0.4 * ms) : 1
'''
method = "{method}"
threshold = "{threshold}"
reset = "{reset}"
refractory = "{refractory} ms"
initial = {{ v = "{initial}", g = "0.3" }}
on_input = "v += {on_input}"
on_veto = "g += {on_veto}"
on_require = "v += 0.1"
"""


def random_circuit(random):
    def pathway(sources):
        source = random.choice(sources)
        delay = random.choice(["tau", "0", "0.33 ms", "1.5 ms - tau"])
        extra = random.choice(["weight = 0.5", "channel = 1", 'jitter = "60 us"', "failure = 0.3"])
        return f'{{ from = "{source}", delay = "{delay}", {extra} }}'

    text = ""
    sources = ["nerve"]
    for name in [*("a", "b")[: random.integers(3)], "out"]:
        vetoes = ['{ from = "nerve", delay = "tau" }', pathway(sources)]
        if random.random() < 0.3:
            vetoes.append(f'{{ from = "{name}", delay = "0.2 ms" }}')
        text += f'[gates.{name}]\ninput = "{sources[-1]}"\nneuron = "{name}"\n'
        text += f"veto = [{', '.join(vetoes)}]\nrequire = [{pathway(sources)}]\n"
        truth = random.choice(TRUTHS)
        text += NEURON.format(
            name=name,
            leak=random.choice(["0.3", "0.9"]),
            tau=random.choice([0.5, 2]),
            flag=random.choice(["", "(unless refractory)"]),
            method=random.choice(["exponential_euler", "euler", "rk2"]),
            threshold=random.choice(["v > 1", f"v * ({truth}) > 1.2"]),
            reset=random.choice(["v = 0", f"v = 0; g += 0.1 * ({truth})"]),
            refractory=random.choice([0.1, 0.55]),
            initial=random.choice([0, 0.9, 1.5]),
            on_input=random.choice(["1.1", "1.6 * exp(-g)", f"0.7 * ({truth})"]),
            on_veto=random.choice([0.05, 0.2]),
        )
        sources.append(name)
    return st.parse_circuit(text)


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.long] * (seed > 2)) for seed in range(30)]
)
def test_the_engines_agree(seed):
    circuit = random_circuit(np.random.default_rng(seed))
    spikes = st.fire(np.full((2, 800), 600.0), rate_hz=100_000, fibres=12, seed=seed)

    def counts(engine, bin_s):
        taus_s = [3e-4, 8e-4, 1.5e-3]
        return st.run(circuit, spikes, tau=taus_s, engine=engine, bin_s=bin_s, seed=seed).counts

    wanted = counts("brian2", 1e-3)
    assert wanted.sum() > 0
    np.testing.assert_array_equal(counts("event", 1e-3), wanted)
    np.testing.assert_array_equal(counts("event", None), wanted.sum("time_s"))
