"""Search for one set of ARTSTREAM's parameters that gives all its percepts.

    python benchmarks/fit_artstream.py START GENERATIONS [WEIGHT]

CMA-ES starts from the set "harmonic", "fine" or "joint". WEIGHT is how much more a mistuned partial
counts than another percept. The search sees every other one of the gallery's 20 transpositions, two
of them a generation. The report is on the other ten, with other noises.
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
from spiketime.experiments.grossberg1996.percepts import FACTORS, Heard, broken, continued, grouped
from spiketime.experiments.grossberg1996.stimuli import FIG8, with_mistuned

import spiketime as st

FITTED, HELD_OUT = FACTORS[::2], FACTORS[1::2]
FREE = [
    *("feedback", "mismatch", "rivalry", "rivalry_width", "surround_width", "sieve_width"),
    *("spectral_threshold", "pitch_excitation", "pitch_rivalry"),
]


MARGINS = {"b": broken, "c": continued, "d": continued}
PERCEPTS = {f"({k}) {x.title}": (x, MARGINS.get(k, grouped)) for k, x in FIG8.items()}
PERCEPTS["A complex is bound"] = with_mistuned(2, 0, apart=False), grouped
for n in (2, 3):
    PERCEPTS[f"Harmonic {n} is bound at 3 %"] = with_mistuned(n, 3, apart=False), grouped
    PERCEPTS[f"Harmonic {n} is apart at 8 %"] = with_mistuned(n, 8, apart=True), grouped


def margins(model, factors, seed):
    """Return the margin of each percept in each transposition."""
    return np.array(
        [
            [margin(Heard(scene, model, factor, [seed, n])) for n, factor in enumerate(factors)]
            for scene, margin in PERCEPTS.values()
        ]
    )


def cost(model, factors, seed, weight):
    """Count the percepts that are missed, softly, so that coming nearer to one counts too."""
    found = margins(model, factors, seed)
    missed = 1 / (1 + np.exp(found / 0.05)) + np.maximum(-found, 0)
    weights = [weight if name.startswith("Harmonic") else 1 for name in PERCEPTS]
    return np.average(missed.mean(axis=1), weights=weights)


def search(start, generations, weight):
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
        costs = [cost(model_at(logs), factors, 1000 + generation, weight) for logs in tried]
        optimiser.tell(tried, costs)
        print(f"{generation}: median cost {np.median(costs):.3f}", file=sys.stderr)
    return model_at(optimiser.result.xfavorite)


if __name__ == "__main__":
    start = FINE if sys.argv[1] == "fine" else st.Artstream.named(sys.argv[1])
    found = search(start, int(sys.argv[2]), float(sys.argv[3]) if sys.argv[3:] else 1)
    models = {"printed": st.Artstream.named("printed"), "start": start, "found": found}
    passes = {name: (margins(x, HELD_OUT, 1) >= 0).sum(axis=1) for name, x in models.items()}
    print(found, pd.DataFrame(passes, list(PERCEPTS)).to_string(), sep="\n")
