"""Fit each model's internal noise, once, to listeners' limens for pure tones of 1 kHz and below.

The split: 3 points of Moore (1973) and 24 of Wier et al. (1977) are fitted. Every other point on
the scoreboard is a prediction. The noise is that at which the median of the model's thresholds over
the listeners' is 1. It cannot be negative, so a model that is too coarse already gets none. A point
at which a model has no threshold even without noise says nothing of the noise, and is left out.
The values stand in spiketime/tasks/forced_choice/constants.py. This takes about 15 minutes.
"""

import sys
from pathlib import Path

import numpy as np
from spiketime.experiments.listeners import moore1973, wier1977
from spiketime.experiments.listeners.measures import MOST_PCT
from spiketime.experiments.listeners.scoring import published
from spiketime.experiments.listeners.trials import NOISE_FITTED_UP_TO_HZ, Choice

from spiketime.harness.entrants import by_name
from spiketime.harness.sitting import Sitting, conditions_of
from spiketime.jobs.crew import MAX_JOBS, crew_of

JOURNAL = Path("results/listeners.journal")  # the scoreboard's, which needs the same sounds
SEED = 1
ROUNDS = 5
CLOSE_ENOUGH = 0.02  # in log10 of the ratio


def fitted_points() -> list[tuple[Choice, int, float]]:
    """Return each point's test, its seed, and the listeners' limen in per cent."""
    moore_pct = dict(
        zip(moore1973.FREQUENCIES_HZ, published("moore1973")["limen_pct"], strict=True)
    )
    wier_hz = published("wier1977").set_index(["level_db_sl", "frequency_hz"])["threshold_hz"]
    points = []
    for seed, own in conditions_of("moore1973", moore1973.grid(False), SEED):
        if own["frequency_hz"] <= NOISE_FITTED_UP_TO_HZ:
            points.append((moore1973.choice(**own), seed, moore_pct[own["frequency_hz"]]))
    for seed, own in conditions_of("wier1977", wier1977.grid(False), SEED):
        key = own["level_db_sl"], own["frequency_hz"]
        if own["frequency_hz"] <= NOISE_FITTED_UP_TO_HZ and key in wier_hz:
            points.append((wier1977.choice(**own), seed, 100 * wier_hz[key] / key[1]))
    return points


def fit(name: str, sitting: Sitting) -> float:
    """Iterate, since thresholds grow about as the root of 1 plus the noise's square."""
    model, noise = sitting.models[name], 0.0
    points = [x for x in fitted_points() if sitting.found(model, *x[:2], 0).scored_pct < MOST_PCT]
    for _ in range(ROUNDS):
        found = [sitting.found(model, test, seed, noise) for test, seed, _ in points]
        ratios = np.array(
            [x.scored_pct / limen for x, (*_, limen) in zip(found, points, strict=True)]
        )
        ratio, near = float(np.median(ratios)), np.sum(abs(np.log2(ratios)) <= 1)
        print(
            f"{name}: noise {noise:g}, median ratio {ratio:.2f}, {near} of {len(points)} within 2"
        )
        print("  ratios:", " ".join(f"{x:.2g}" for x in ratios), flush=True)
        better = round(max((1 + noise**2) / ratio**2 - 1, 0) ** 0.5, 1)
        if better == noise or abs(np.log10(ratio)) < CLOSE_ENOUGH:
            break
        noise = better
    return noise


if __name__ == "__main__":
    models = by_name(sys.argv[1:] or ["network", "population", "rate"])
    with crew_of(JOURNAL, None, None, useful=MAX_JOBS) as crew:
        sitting = Sitting(models, crew, quick=False, seed=SEED, heard=lambda sounds: None)
        print({name: fit(name, sitting) for name in models})
