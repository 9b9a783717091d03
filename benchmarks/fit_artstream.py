"""Search for one set of ARTSTREAM's parameters that gives all its percepts.

    python benchmarks/fit_artstream.py CHANNELS GENERATIONS

CMA-ES starts from the fitted set with that many channels (60 or 119). It sees every other one of
the gallery's 20 transpositions, two of them a generation. The report is on the other ten, with
other noises.
"""

import os
import sys
from dataclasses import replace

from timing import ONE_THREAD

os.environ.update(ONE_THREAD)  # before NumPy starts its threads

import cma
import numpy as np
import pandas as pd
from spiketime.experiments.grossberg1996.mistuned import FINE
from spiketime.experiments.grossberg1996.percepts import FACTORS, GAP, SHARE, Heard
from spiketime.experiments.grossberg1996.stimuli import FIG8, steady

import spiketime as st

FITTED, HELD_OUT = FACTORS[::2], FACTORS[1::2]
BRIDGED = 0.5  # of the tone's activity must be left at the end of the noise
FREE = [
    *("feedback", "mismatch", "rivalry", "rivalry_width", "surround_width", "sieve_width"),
    *("spectral_threshold", "pitch_excitation", "pitch_rivalry"),
]


def complex_with(harmonic, mistuning_pct, apart):
    others_hz = [220 * n for n in range(1, 5) if n != harmonic]
    partial_hz = [220 * harmonic * (1 + mistuning_pct / 100)]
    return steady("", others_hz, partial_hz) if apart else steady("", others_hz + partial_hz)


# Each margin is positive if the percept is there. A share alone stays high while the activity dies
# away, so continuity is judged by what is left of the tone too.
def grouped(heard):
    return heard.share - SHARE


def broken(heard):
    return min(grouped(heard), GAP - heard.bridge)


def continued(heard):
    return min(grouped(heard), heard.bridge - BRIDGED)


MARGINS = {"b": broken, "c": continued, "d": continued}
PERCEPTS = {f"({k}) {x.title}": (x, MARGINS.get(k, grouped)) for k, x in FIG8.items()}
PERCEPTS["A complex is bound"] = complex_with(2, 0, apart=False), grouped
for n in (2, 3):
    PERCEPTS[f"Harmonic {n} is bound at 3 %"] = complex_with(n, 3, apart=False), grouped
    PERCEPTS[f"Harmonic {n} is apart at 8 %"] = complex_with(n, 8, apart=True), grouped


def margins(model, factors, seed):
    """Return the margin of each percept in each transposition."""
    return np.array(
        [
            [margin(Heard(scene, model, factor, [seed, n])) for n, factor in enumerate(factors)]
            for scene, margin in PERCEPTS.values()
        ]
    )


def cost(model, factors, seed):
    """Count the percepts that are missed, softly, so that coming nearer to one counts too."""
    found = margins(model, factors, seed)
    return np.mean(1 / (1 + np.exp(found / 0.05)) + np.maximum(-found, 0))


def search(start, generations):
    def model_at(logs):
        values = [
            float(f"{getattr(start, k) * np.exp(x):.3g}") for k, x in zip(FREE, logs, strict=True)
        ]
        return replace(start, substeps=2, **dict(zip(FREE, values, strict=True)))

    options = {"seed": 1, "popsize": 12, "bounds": [-3.5, 3.5], "verbose": -9}
    optimiser = cma.CMAEvolutionStrategy(np.zeros(len(FREE)), 0.4, options)
    rng = np.random.default_rng(1)
    for generation in range(generations):
        factors = rng.choice(FITTED, 2, replace=False)
        tried = optimiser.ask()
        costs = [cost(model_at(logs), factors, 1000 + generation) for logs in tried]
        optimiser.tell(tried, costs)
        print(f"{generation}: median cost {np.median(costs):.3f}", file=sys.stderr)
    return model_at(optimiser.result.xfavorite)


if __name__ == "__main__":
    start = {60: st.Artstream(), 119: FINE}[int(sys.argv[1])]
    found = search(start, int(sys.argv[2]))
    models = {"printed": st.Artstream.named("printed"), "start": start, "found": found}
    passes = {name: (margins(x, HELD_OUT, 1) >= 0).sum(axis=1) for name, x in models.items()}
    print(found, pd.DataFrame(passes, list(PERCEPTS)).to_string(), sep="\n")
