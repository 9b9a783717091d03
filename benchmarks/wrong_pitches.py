"""Scan random sounds, whose pitch is known from listeners, for confident wrong answers.

    python benchmarks/wrong_pitches.py [--choosing] [MODEL...]

The read-outs were chosen on the draws of `--choosing`. The others are scored and nothing else.
An answer is wrong if it lies over 4 % from every pitch that listeners might report. No pitch is not
wrong, and is counted apart. The baseline names the strongest line of the spectrum.
"""

import sys
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binomtest

import spiketime as st

CHOOSING, SCORING = 1, 2
DRAWS = 150  # of each family
WITHIN = 0.04
MODELS = ("cancellation", "sieve", "sacf", "population", "spinet", "template")


class Case(NamedTuple):
    sound: st.Sound
    pitches_hz: list[float]
    seed: int
    about: str


def _between(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def mistuned(random, like):
    """One partial is mistuned. Listeners' pitch moves by under 2 % (Moore et al. 1985)."""
    f0_hz = _between(random, 100, 600)
    count = int(random.choice([6, 8, 12, 16]))
    rank = int(random.integers(1, min(count, 8) + 1))
    pct = float(random.choice([-1, 1]) * random.uniform(2, 12))
    sound = st.harmonic_complex(f0_hz, range(1, count + 1), mistuning_pct={rank: pct}, **like)
    return sound, [f0_hz], f"{count} of {f0_hz:.0f} Hz, {rank} by {pct:+.1f} %"


def shifted_residue(random, like):
    """Three partials have the pitch of a nearby series (Schouten, Ritsma & Cardozo 1962)."""
    f0_hz = _between(random, 130, 300)
    rank = int(random.integers(5, 12))
    centre_hz = f0_hz * (rank + random.uniform(-0.3, 0.3))
    sound = st.partials(centre_hz + f0_hz * np.array([-1, 0, 1]), **like)
    pitches_hz = [centre_hz / n for n in (rank - 1, rank, rank + 1)]
    return sound, pitches_hz, f"{centre_hz:.0f} Hz and {f0_hz:.0f} Hz either side"


def residue(random, like):
    """Three harmonics, or a fully modulated tone, within Ritsma's (1962) existence region."""
    f0_hz = _between(random, 130, 350)
    rank = int(random.integers(4, 13))
    if random.random() < 0.5:
        sound = st.am_tone(rank * f0_hz, f0_hz, **like)
        return sound, [f0_hz], f"{rank} times {f0_hz:.0f} Hz, modulated"
    sound = st.harmonic_complex(f0_hz, [rank - 1, rank, rank + 1], **like)
    return sound, [f0_hz], f"harmonics around {rank} of {f0_hz:.0f} Hz"


def uneven(random, like):
    """A note with uneven harmonics, which a bias against long periods would put too high."""
    f0_hz = _between(random, 65, 900)
    ranks = np.arange(1, min(20, int(9000 / f0_hz)) + 1)
    slope = random.uniform(0, 1.5)
    levels_db = like["level_db"] - 20 * slope * np.log10(ranks) + random.normal(0, 5, len(ranks))
    odd_db = random.uniform(-10, 10)
    like = like | {"level_db": levels_db + odd_db * (ranks % 2)}
    sound = st.harmonic_complex(f0_hz, ranks, phase="random", seed=1, **like)
    return sound, [f0_hz], f"{f0_hz:.0f} Hz, odd harmonics {odd_db:+.0f} dB"


def vowel(random, like):
    """A vowel, whose formants ring at periods of their own."""
    f0_hz = _between(random, 75, 350)
    name = str(random.choice(list("aeiou")))
    sound = st.voice([f0_hz, f0_hz], name, duration_s=like["duration_s"], rate_hz=like["rate_hz"])
    return sound.at_level(like["level_db"] + 10), [f0_hz], f"/{name}/ on {f0_hz:.0f} Hz"


def in_noise(random, like):
    """A tone or a few harmonics, 5 to 20 dB above a white noise."""
    f0_hz = _between(random, 150, 1800)
    count = int(random.integers(1, 4))
    note = st.harmonic_complex(f0_hz, range(1, count + 1), **like)
    snr_db = random.uniform(5, 20)
    noise = st.noise(**like | {"level_db": note.level_db - snr_db}, seed=int(f0_hz))
    return st.mix(note, noise), [f0_hz], f"{count} of {f0_hz:.0f} Hz at {snr_db:.0f} dB SNR"


def one_strong(random, like):
    """A few harmonics, one of which is 5 to 20 dB above the others."""
    f0_hz = _between(random, 80, 700)
    ranks = np.arange(1, random.integers(2, 9) + 1)
    strong = random.choice(ranks)
    above_db = random.uniform(5, 20)
    like = like | {"level_db": like["level_db"] - above_db * (ranks != strong)}
    about = f"{len(ranks)} of {f0_hz:.0f} Hz, {strong} up by {above_db:.0f} dB"
    return st.harmonic_complex(f0_hz, ranks, **like), [f0_hz], about


FAMILIES = (mistuned, shifted_residue, residue, uneven, vowel, in_noise, one_strong)


def cases(family, part: int, draws: int = DRAWS) -> Iterator[Case]:
    for draw in range(draws):
        random = np.random.default_rng([part, FAMILIES.index(family), draw])
        like = {"level_db": random.uniform(40, 70), "duration_s": random.uniform(0.2, 0.5)}
        sound, pitches_hz, about = family(random, like | {"ramp_s": 0.01, "rate_hz": 32_000})
        yield Case(sound, pitches_hz, draw, f"{about}, {like['level_db']:.0f} dB")


def is_wrong(case: Case, heard_hz: float | None) -> bool:
    return bool(heard_hz) and all(abs(heard_hz / hz - 1) > WITHIN for hz in case.pitches_hz)


def heard_hz(case: Case, model: str) -> float | None:
    if model == "baseline":
        return abs(np.fft.rfft(case.sound.pascals)).argmax() / case.sound.duration_s
    with warnings.catch_warnings(action="ignore", category=st.SpiketimeWarning):
        return st.pitch(case.sound, model, seed=case.seed).pitch_hz


def main(part: int, models: list[str]) -> None:
    table = {}
    for model in (*models, "baseline"):
        row = table[model] = {}
        total = 0
        for family in FAMILIES:
            answers = [(case, heard_hz(case, model)) for case in cases(family, part)]
            wrong = sum(is_wrong(*answer) for answer in answers)
            row[family.__name__] = f"{wrong}; {sum(hz is None for _, hz in answers)}"
            total += wrong
        test = binomtest(total, DRAWS * len(FAMILIES))
        low, high = test.proportion_ci()
        row["wrong"] = f"{100 * test.statistic:.1f} % ({100 * low:.1f}-{100 * high:.1f})"
    print(f"Wrong; no pitch, of {DRAWS} each\n{pd.DataFrame(table).T.to_string()}")


if __name__ == "__main__":
    names = [word for word in sys.argv[1:] if word != "--choosing"]
    main(CHOOSING if "--choosing" in sys.argv else SCORING, names or list(MODELS))
