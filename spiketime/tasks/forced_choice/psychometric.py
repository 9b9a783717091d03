"""From right answers to d', a psychometric function, and a threshold with its interval.

The function has log d' rise in a line along the values, which makes d' a power of an intensity in
dB, or of a value on a log scale. Wild answers may hold it below 100 % right.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from spiketime._base.aliases import Floats, Ints
from spiketime._compute.threads import serial_products
from spiketime.tasks.forced_choice.constants import OWN

INTERVAL = (0.025, 0.975)
_BEYOND_CHANCE = 2.3  # standard errors, which one value in a hundred reaches by luck
_ON_THE_SLOPE = (0.6, 0.97)  # shares of right answers that say where between two values it lies
_MOST_GROWTH = 3.0  # of log d' from one value to the next; a steeper curve looks the same
_LEAST_GROWTH = 0.5  # over all the values


class Answers(NamedTuple):
    """How often the observer was right at each value. That is NaN if no track came there."""

    correct: Floats
    resampled: Floats  # shape (resamples, values)
    trials: Ints
    pairs: Ints  # of sounds that were compared
    track_values: Floats | None = None  # shape (tracks, trials)
    track_right: np.ndarray | None = None


def d_prime_of(correct: Any, pairs: Any = np.inf) -> Floats:
    """Return the d' of two intervals. A perfect score counts as half an answer short of that."""
    margin = 0.5 / np.maximum(pairs, 1)
    return np.asarray(np.sqrt(2) * ndtri(np.clip(correct, margin, 1 - margin)))


def d_prime_interval(answers: Answers) -> tuple[Floats, Floats]:
    """Return the ends at each value. Resampling cannot doubt a perfect score; the binomial does."""
    low, high = np.quantile(answers.resampled, INTERVAL, axis=0)
    is_perfect = answers.correct >= 1 - 0.5 / np.maximum(answers.pairs, 1)
    low = np.where(is_perfect, INTERVAL[0] ** (1 / np.maximum(answers.trials, 1)), low)
    high = np.where(is_perfect, np.inf, d_prime_of(high, answers.pairs))
    return d_prime_of(low, answers.pairs), high


def correct_of(d_prime: Any) -> Floats:
    """Undo `d_prime_of`."""
    return np.asarray(ndtr(d_prime / np.sqrt(2)))


@dataclass(frozen=True)
class Scale:
    """Places from 0 to 1 along the values, linear or logarithmic as those are spaced."""

    least: float
    most: float
    is_log: bool

    @classmethod
    def of(cls, values: Floats) -> Scale:
        """Return the scale on which the values lie more evenly."""

        def unevenness(places: Floats) -> float:
            gaps = np.diff(np.sort(places))
            return float(gaps.std() / gaps.mean())

        may_be_log = len(values) > 2 and values.min() > 0
        is_log = may_be_log and unevenness(np.log(values)) < unevenness(values)
        return cls(values.min(), values.max(), bool(is_log))

    def place(self, value: Any) -> Floats:
        """Return where a value lies."""
        if self.is_log:
            return np.asarray(np.log(value / self.least) / np.log(self.most / self.least))
        return np.asarray((value - self.least) / (self.most - self.least))

    def value(self, place: Any) -> Floats:
        """Undo `place`."""
        if self.is_log:
            return np.asarray(self.least * (self.most / self.least) ** place)
        return np.asarray(self.least + (self.most - self.least) * place)


class Curve(NamedTuple):
    """A psychometric function, or an array of them."""

    middle: Any  # the place of the threshold
    slope: Any  # of log d' against place; negative if the greater values are the harder
    ceiling: Any  # the share of right answers at the easiest

    def correct(self, places: Floats, criterion: float) -> Floats:
        """Return the share of right answers, which at `middle` is that of the criterion's d'."""
        attended = 2 * self.ceiling - 1  # the share of trials that are not guesses
        at_middle = d_prime_of(0.5 + (correct_of(criterion) - 0.5) / attended)
        growth = np.exp(np.minimum(self.slope * (places - self.middle), 50))
        return np.asarray(0.5 + attended * (correct_of(at_middle * growth) - 0.5))


class Fit(NamedTuple):
    """A threshold and its interval, which are NaN if there is an `objection`."""

    threshold: float
    low: float
    high: float
    curve: Curve | None = None
    objection: str = ""


@serial_products
def fit(values: Floats, answers: Answers, criterion: float) -> Fit:
    """Fit by maximum likelihood, and fit again to each resample for the interval."""
    from scipy.optimize import minimize

    if objection := _objection(values, answers, criterion):
        return Fit(np.nan, np.nan, np.nan, objection=objection)
    tried = answers.trials > 0
    scale = Scale.of(values)
    places, trials = scale.place(values[tried]), answers.trials[tried]
    correct = answers.correct[tried]

    def log_likelihood(curves: Curve, shares: Floats) -> Floats:
        expected = curves.correct(places, criterion).clip(1e-6, 1 - 1e-6).T
        return (trials * shares) @ np.log(expected) + (trials * (1 - shares)) @ np.log1p(-expected)

    def best_of(candidates: Floats, shares: Floats) -> Floats:
        return np.asarray(
            candidates[log_likelihood(Curve(*candidates.T[..., None]), shares).argmax(-1)]
        )

    # The likelihood may have several peaks, so a grid finds the highest.
    candidates = _candidates(len(values), criterion)
    start = best_of(candidates, correct)
    candidates = candidates[candidates[:, 1] * start[1] > 0]
    bounds = list(zip(candidates.min(axis=0), candidates.max(axis=0), strict=True))
    curve = Curve(*minimize(lambda x: -log_likelihood(Curve(*x), correct), start, bounds=bounds).x)
    if not places.min() < curve.middle < places.max():
        beyond = values[tried].min() if curve.middle <= places.min() else values[tried].max()
        objection = f"the fitted curve reaches it only beyond {beyond:g}. Add values there."
        return Fit(np.nan, np.nan, np.nan, objection=objection)

    parts = np.array_split(answers.resampled[:, tried], 10)  # to bound the memory
    middles = np.concatenate([best_of(candidates, each)[:, 0] for each in parts])
    ends = [curve.middle, *np.quantile(middles, INTERVAL)]
    if not ((correct > _ON_THE_SLOPE[0]) & (correct < _ON_THE_SLOPE[1])).any():
        # From chance to perfect in one step: it may lie anywhere between those two values.
        ends += [places[places < curve.middle].max(), places[places > curve.middle].min()]
    threshold, low, high = scale.value(np.array([curve.middle, min(ends), max(ends)]))
    return Fit(threshold, low, high, curve)


def _candidates(n_values: int, criterion: float) -> Floats:
    """Return rows of a middle, a slope and a ceiling. The middles reach well beyond the values."""
    middles = np.concatenate([np.linspace(-1, 2, 31), np.linspace(0, 1, 151)])
    slopes = np.geomspace(_LEAST_GROWTH, _MOST_GROWTH * (n_values - 1), 12)
    lowest = max(OWN.least_ceiling, 0.8 * correct_of(criterion).item() + 0.2)
    ceilings = 1 - (1 - lowest) * np.linspace(0, 1, 5) ** 2
    grid = np.meshgrid(middles, [*slopes, *-slopes], ceilings)
    return np.column_stack([each.ravel() for each in grid])


def _objection(values: Floats, answers: Answers, criterion: float) -> str:
    """Say why the values do not bracket the criterion, if they do not."""
    d_prime = d_prime_of(answers.correct, answers.pairs)
    best, worst = np.nanargmax(d_prime), np.nanargmin(d_prime)
    if d_prime[best] < criterion:
        return f"d' is at most {d_prime[best]:z.2f}, at {values[best]:g}. Add easier values."
    if d_prime[worst] >= criterion:
        return f"d' is at least {d_prime[worst]:.2f}, at {values[worst]:g}. Add harder values."
    above_chance = (2 * answers.correct - 1) * np.sqrt(answers.trials)
    if np.nanmax(above_chance) < _BEYOND_CHANCE:
        return f"even the d' at {values[best]:g} may be luck. Add trials, or easier values."
    return ""
