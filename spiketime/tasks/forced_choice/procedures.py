"""Which trials are played: every value equally often, or adaptive tracks."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from spiketime._base.aliases import Floats
from spiketime.tasks.forced_choice.booth import REFERENCE, Booth, Interval
from spiketime.tasks.forced_choice.constants import OWN
from spiketime.tasks.forced_choice.observer import (
    SCATTER_ERROR,
    chance_of_right,
    judge_after,
    scatter_of,
)
from spiketime.tasks.forced_choice.psychometric import Answers, correct_of, d_prime_of


class Procedure(NamedTuple):
    """A way to test, and how many sounds it plays for so many trials and values."""

    run: Callable[[Booth, int, float], Answers]
    n_sounds: Callable[[int, int], int]


def constant_stimuli(booth: Booth, trials: int, internal_noise: float) -> Answers:
    """Play every value, and the reference, `trials` times."""
    seen = booth.block(range(trials))
    gives_pitch = booth.sense.gives_pitch
    folds = np.arange(trials) % (1 if gives_pitch else min(OWN.folds, trials // 2))
    judged = np.empty(seen.shape[:2])
    for fold in np.unique(folds):
        judge = judge_after(seen[folds != fold], gives_pitch)
        judged[folds == fold] = judge(seen[folds == fold])

    # Any two sounds that one judge heard make a trial, unless each trial has draws of its own.
    comparable = np.eye(trials, dtype=bool) if booth.is_paired else folds[:, None] == folds
    with_value, with_reference = np.nonzero(comparable)
    differences = judged[with_value, 1:] - judged[with_reference, :1]
    right = np.transpose(
        [chance_of_right(each, internal_noise * scatter_of(each)) for each in differences.T]
    )

    # The sounds are drawn again, and not the pairs, which are not independent.
    rng = np.random.default_rng(booth.seed)
    draws, references = rng.multinomial(trials, np.full(trials, 1 / trials), (2, OWN.resamples))
    references = np.ones_like(draws) if booth.is_paired else references

    def drawn_total(by_pair: Floats) -> Floats:
        pairs = csr_array((by_pair, (with_value, with_reference)), shape=(trials, trials))
        return np.asarray((draws @ pairs * references).sum(axis=1))

    n_drawn = drawn_total(np.ones(len(right)))
    resampled = np.transpose([drawn_total(each) for each in right.T])
    resampled = resampled[n_drawn > 0] / n_drawn[n_drawn > 0, None]
    n_scattered = trials if booth.is_paired else 2 * trials
    return Answers(
        correct=right.mean(axis=0),
        resampled=_with_doubt_of_noise(resampled, internal_noise, n_scattered, rng),
        trials=np.full(len(booth.values), trials),
        pairs=np.full(len(booth.values), len(right)),
    )


def adaptive_tracks(booth: Booth, trials: int, internal_noise: float) -> Answers:
    """Step along the values: one harder after two right answers, one easier after a wrong one.

    Practice comes first, and shows which end is easy. Each track then has `trials` trials.
    """
    practice = booth.block(range(_practice(trials)))
    judge = judge_after(practice, booth.sense.gives_pitch)
    differences = (judge(practice[:, 1:]) - judge(practice[:, :1])).T
    noises = internal_noise * np.array([scatter_of(each) for each in differences])
    ease = np.array([chance_of_right(x, scatter_of(x)).mean() for x in differences])
    ladder = np.argsort(booth.values)  # from hard to easy
    if ease[ladder] @ np.linspace(-1, 1, len(ladder)) < 0:
        ladder = ladder[::-1]

    rng = np.random.default_rng(booth.seed)
    rungs = np.full(OWN.tracks, len(ladder) - 1)
    has_one_right = np.zeros(OWN.tracks, bool)
    places = np.empty((OWN.tracks, trials), int)
    right = np.empty((OWN.tracks, trials), bool)
    for step in range(trials):
        places[:, step] = ladder[rungs]
        first = len(practice) + step * OWN.tracks
        intervals = [
            Interval(first + track, place)
            for track, own in enumerate(places[:, step])
            for place in (int(own), REFERENCE)
        ]
        with_value, with_reference = judge(booth.play(intervals)).reshape(-1, 2).T
        apart = zip(with_value - with_reference, noises[places[:, step]], strict=True)
        right[:, step] = rng.random(OWN.tracks) < [chance_of_right(*each) for each in apart]
        has_two_right = has_one_right & right[:, step]
        rungs = np.clip(rungs + ~right[:, step] - has_two_right, 0, len(ladder) - 1)
        has_one_right = right[:, step] & ~has_two_right

    counts = np.bincount(places.ravel(), minlength=len(ladder))
    n_right = np.bincount(places.ravel(), right.ravel(), len(ladder))
    divisors: Floats = np.where(counts, counts, np.nan)
    again = rng.binomial(counts, n_right / np.maximum(counts, 1), (OWN.resamples, len(ladder)))
    resampled = _with_doubt_of_noise(again / divisors, internal_noise, len(practice), rng)
    return Answers(n_right / divisors, resampled, counts, counts, booth.values[places], right)


def _with_doubt_of_noise(
    resampled: Floats, internal_noise: float, n_scattered: int, rng: np.random.Generator
) -> Floats:
    """Spread resampled scores further, since the noise is sized on a scatter of few trials."""
    errors = rng.lognormal(0, SCATTER_ERROR / np.sqrt(n_scattered), resampled.shape)
    spreads = np.hypot(1, internal_noise * errors) / np.hypot(1, internal_noise)
    return correct_of(d_prime_of(resampled) / spreads)


def _practice(trials: int) -> int:
    return max(trials // 2, 4)


PROCEDURES = {
    "constant": Procedure(constant_stimuli, lambda trials, values: trials * (values + 1)),
    "adaptive": Procedure(
        adaptive_tracks,
        lambda trials, values: _practice(trials) * (values + 1) + 2 * OWN.tracks * trials,
    ),
}
