"""The decision: one number for each interval, and the chance that the right one is the greater.

This is a read-out. Nothing here knows of sounds.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from spiketime._base.aliases import Floats
from spiketime._compute.threads import serial_products
from spiketime.tasks.forced_choice.constants import OWN

Judge = Callable[[Floats], Floats]  # from what is seen, along the last axis, to one number
SCATTER_ERROR = 1.17  # the relative error of `scatter_of` on Gaussian values, times root n
_LEAST_OWN_VARIANCE = 1e-3  # of a count's whole variance, so that none seems free of noise


def judge_after(practice: Floats, gives_pitch: bool) -> Judge:
    """Return how intervals are judged, after practice of shape (trials, 1 + values, seen)."""
    if gives_pitch:
        return lambda seen: np.log(seen[..., 0])
    weights = discriminant(practice)
    return lambda seen: seen @ weights


@serial_products
def discriminant(practice: Floats) -> Floats:
    """Return the weights that best tell the values from the reference, which comes first.

    This is Fisher's linear discriminant, with the covariance of a factor analysis: each count has
    noise of its own, and a few causes move many counts at once. Few trials can estimate that.
    """
    means = practice.mean(axis=0)
    scatter = (practice - means).reshape(-1, practice.shape[-1])
    spreads = scatter.std(axis=0)
    if not spreads.any():  # a model without noise
        return np.asarray(means[1:].mean(axis=0) - means[0])
    spreads[spreads == 0] = spreads[spreads > 0].min()
    scatter, changes = scatter / spreads, (means - means[0]) / spreads
    over_covariance = _inverse_covariance(scatter)

    # A clear difference teaches more than a faint one, so a first guess says which are clear.
    guess = over_covariance(changes.mean(axis=0))
    clarity = np.clip(changes @ guess / _spread(scatter @ guess), None, OWN.plain_d_prime)
    weights = over_covariance((clarity - clarity.mean()) @ changes)
    return np.asarray(weights / _spread(scatter @ weights) / spreads)


def _inverse_covariance(scatter: Floats) -> Callable[[Floats], Floats]:
    from sklearn.decomposition import FactorAnalysis
    from sklearn.exceptions import ConvergenceWarning

    n_factors = min(OWN.factors, scatter.shape[1] - 1, len(scatter) // 10)
    if not n_factors:
        return lambda change: change
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        analysis = FactorAnalysis(n_factors, max_iter=100, random_state=0).fit(scatter)
    factors = analysis.components_
    own = np.maximum(analysis.noise_variance_, _LEAST_OWN_VARIANCE)
    overlaps = np.eye(n_factors) + (factors / own) @ factors.T

    def applied(change: Floats) -> Floats:
        """Woodbury's identity, which needs no matrix of all counts against all."""
        explained = np.linalg.solve(overlaps, factors @ (change / own)) @ factors
        return np.asarray((change - explained) / own)

    return applied


def _spread(values: Floats) -> float:
    return float(values.std()) or 1.0


def scatter_of(differences: Floats) -> float:
    """Return a standard deviation that a few wild answers, or missing ones, do not move."""
    known = differences[np.isfinite(differences)]
    if not known.size:
        return 0.0
    return float(np.median(abs(known - np.median(known))) / ndtri(0.75))


def chance_of_right(differences: Floats, noise: float) -> Floats:
    """Return the chance that each difference stays above 0 when Gaussian noise is added.

    With a tie, or with no pitch in either interval, the observer guesses.
    """
    differences = np.nan_to_num(differences)
    return np.asarray(ndtr(differences / noise) if noise else (1 + np.sign(differences)) / 2)
