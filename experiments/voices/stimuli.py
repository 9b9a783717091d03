"""Vowels, and shares with their intervals."""

from typing import Any

import numpy as np
from scipy.stats import binomtest

import spiketime as st

VOWELS = "aeiou"
CHOSEN = "read-outs that were chosen on such vowels"


def vowel(
    name: str, f0_hz: float, level_db: float, rng: np.random.Generator, **options: Any
) -> st.Sound:
    """Return a steady vowel, whose partials are in sine phase or else at random."""
    options |= {"phase": str(rng.choice(["sine", "random"])), "seed": int(rng.integers(2**31))}
    return st.voice(f0_hz, name, level_db=level_db, rate_hz=20_000, **options)


def share(hits: Any) -> str:
    """Return a percentage with its 95 % interval."""
    hits = np.ravel(hits).astype(bool)
    low, high = binomtest(int(hits.sum()), hits.size).proportion_ci(method="wilson")
    return f"{100 * hits.mean():.0f} % ({100 * low:.0f} to {100 * high:.0f})"
