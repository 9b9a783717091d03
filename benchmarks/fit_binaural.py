"""Fit the jitter of the circuit `binaural` to the release from masking at 500 Hz, in wide noise.

The split: each of five studies has that one condition, and the mean of those five points is the
target. Every other point in experiments/binaural is a prediction. Jitter scales what the gates can
tell by a Gaussian in frequency, so the threshold in dB is a line in the jitter's square. It takes
about five minutes.
"""

import numpy as np
from spiketime.experiments.binaural.studies import ToneInNoise, points
from spiketime.experiments.kit import on_every_core

JITTERS_US = np.repeat([0, 150, 200, 250, 300, 350], 3)
SEEDS = 8000 + np.arange(len(JITTERS_US))


def threshold_db(stimulus: ToneInNoise, jitter_us: float, seed: int) -> float:
    return stimulus.threshold(seed, parameters={"jitter": 1e-6 * jitter_us})["threshold"].item()


def main() -> None:
    target_db = np.mean([each.unmasking_db for each in points() if each.is_fitted])
    inverted_db, diotic_db = (
        on_every_core(threshold_db, [each] * len(SEEDS), JITTERS_US, SEEDS)
        for each in (ToneInNoise(), ToneInNoise().diotic)
    )
    slope, without_db = np.polyfit(JITTERS_US**2, inverted_db, 1)
    most_db = np.mean(diotic_db) - without_db
    jitter_us = np.sqrt(max(most_db - target_db, 0) / slope).round(-1)
    print(f"With no jitter the release is {most_db:.1f} dB.")
    print(f"The listeners' {target_db:.1f} dB needs {jitter_us:.0f} us.")


if __name__ == "__main__":
    main()
