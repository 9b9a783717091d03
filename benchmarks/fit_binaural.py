"""Fit the jitter of the circuit `binaural` to the release from masking at 500 Hz, in wide noise.

The split: each of five studies has that one condition, and the mean of those five points is the
target. Every other point in experiments/binaural is a prediction. Jitter scales what the gates can
tell by a Gaussian in frequency, so the threshold in dB is a line in the jitter's square.

The release fixes only one combination of the jitter and the veto's pool. So this fits each pool,
and the circuit has the largest that then still hears Huggins pitch at 1 kHz, in every trial.
It takes about five minutes.
"""

import numpy as np
from spiketime.experiments.binaural.studies import ToneInNoise, points
from spiketime.experiments.kit import on_every_core

import spiketime as st

POOLS = (8, 4)
JITTERS_US = np.repeat([0, 150, 200, 250, 300, 350], 3)
HUGGINS_TRIALS = 10


def threshold_db(stimulus: ToneInNoise, vetoing: int, jitter_us: float, seed: int) -> float:
    parameters = {"vetoing": vetoing, "jitter": 1e-6 * jitter_us}
    return stimulus.threshold(seed, parameters=parameters)["threshold"].item()


def fitted_jitter_us(vetoing: int, target_db: float) -> float:
    count = len(JITTERS_US)
    seeds = 1000 * vetoing + np.arange(count)
    inverted_db, diotic_db = (
        on_every_core(threshold_db, [each] * count, [vetoing] * count, JITTERS_US, seeds)
        for each in (ToneInNoise(), ToneInNoise().diotic)
    )
    slope, without_db = np.polyfit(JITTERS_US**2, inverted_db, 1)
    most_db = np.mean(diotic_db) - without_db
    print(f"{vetoing} fibres: with no jitter, a release of {most_db:.1f} dB")
    return float(np.sqrt(max(most_db - target_db, 0) / slope).round(-1))


def hears_huggins(vetoing: int, jitter_us: float, seed: int) -> bool:
    model = st.Binaural(parameters={"vetoing": vetoing, "jitter": 1e-6 * jitter_us})
    heard_hz = st.pitch(st.huggins(1000, duration_s=1, seed=seed), model, seed=seed).pitch_hz
    return heard_hz is not None and abs(heard_hz / 1000 - 1) < 0.05


def main() -> None:
    target_db = float(np.mean([each.unmasking_db for each in points() if each.is_fitted]))
    print(f"The target is {target_db:.1f} dB")
    for vetoing in POOLS:
        jitter_us = fitted_jitter_us(vetoing, target_db)
        heard = sum(hears_huggins(vetoing, jitter_us, seed) for seed in range(HUGGINS_TRIALS))
        print(f"  jitter {jitter_us:.0f} us; Huggins pitch in {heard} of {HUGGINS_TRIALS}")


if __name__ == "__main__":
    main()
