"""The compiled layers (Eqs. 7-21).

Every cell obeys dx/dt = a - b x. The step x <- (x + dt a) / (1 + dt b) keeps it within its bounds
at any dt, whereas Euler's and Runge-Kutta's methods blow up at 250 us.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.kernel import kernel
from spiketime.ear.compiled import NEGLIGIBLE


class Weights(NamedTuple):
    """Matrices have a row for each sender."""

    centre: Floats  # D of Eq. 8
    surround: Floats  # E of Eq. 9
    rivalry: Floats  # J N of Eq. 9
    down: Floats  # F M h of Eq. 8
    up: Floats  # E M h of Eq. 19
    mismatch: float
    threshold: float
    pitch_rivalry: float
    given: Floats  # a row for each of the first streams, at which its pitch layer is held
    given_samples: int  # for so long


class Layers:
    """The cells and their state. Stream 0 wins ties, and so takes the first sound."""

    def __init__(self, weights: Weights, streams: int, substeps: int, rate_hz: float) -> None:
        self._weights = weights
        self._substeps = substeps
        self._dt_s = 1 / (rate_hz * substeps)
        shape = (streams, len(weights.up))
        self._state = np.zeros(shape), np.zeros(shape), np.zeros(streams)

    def process(self, energy: Floats, hop: int) -> tuple[np.ndarray, ...]:
        """Take energies of shape (samples, channels); return S, P and T after every `hop`."""
        signal = np.where(energy > 1e-30, energy**2 / (10_000 + energy**2), 0)  # Eq. 10
        drive = signal @ self._weights.centre, signal @ self._weights.surround
        kept = tuple(np.empty((len(energy) // hop, *x.shape), np.float32) for x in self._state)
        _integrate(*drive, self._weights, self._dt_s, self._substeps, hop, self._state, kept)
        left = max(self._weights.given_samples - len(energy), 0)
        self._weights = self._weights._replace(given_samples=left)
        return kept


@kernel(fastmath={"contract"})
def energy(motion: Floats, window: Floats) -> Floats:
    """Return the running weighted sum of squares, for the samples that have a full window."""
    result = np.zeros((len(motion) - len(window) + 1, motion.shape[1]))
    for n in range(len(result)):
        total = result[n]
        for age in range(len(window)):
            weight = window[age]
            then = motion[n + len(window) - 1 - age]
            for c in range(len(total)):
                total[c] += weight * then[c] * then[c]
    return result


@kernel(fastmath={"contract"}, inline="always")
def _spread(total: Floats, stream: int, amount: float, weights: Floats, sender: int) -> None:
    for k in range(total.shape[1]):
        total[stream, k] += amount * weights[sender, k]


@kernel(error_model="numpy", fastmath={"contract"})
def _integrate(
    centre: Floats,
    surround: Floats,
    weights: Weights,
    dt: float,
    substeps: int,
    hop: int,
    state: tuple[Floats, Floats, Floats],
    kept: tuple[Floats, Floats, Floats],
) -> None:
    spectrum, pitch, summation = state
    _, _, rivalry, down, up, mismatch, threshold, pitch_rivalry, given, given_samples = weights
    n_streams, n = spectrum.shape
    signal = np.zeros((n_streams, n))
    expected = np.zeros((n_streams, n))
    claimed = np.zeros((n_streams, n))
    support = np.zeros((n_streams, n))
    all_claimed = np.zeros(n)
    taken = np.zeros(n)
    signal_sum = np.zeros(n_streams)
    for sample in range(len(centre)):
        for _step in range(substeps):
            all_claimed[:] = 0
            taken[:] = 0
            for i in range(n_streams):
                for p in range(n):
                    square = max(pitch[i, p], 0.0) ** 2
                    signal[i, p] = square / (0.01 + square)  # Eq. 13
                    expected[i, p] = claimed[i, p] = support[i, p] = 0
                signal_sum[i] = 0
                for k in range(n):  # few cells are active, and only they send
                    if signal[i, k] > 0:
                        signal_sum[i] += signal[i, k]
                        _spread(expected, i, signal[i, k], down, k)
                    if spectrum[i, k] > 0:
                        _spread(claimed, i, spectrum[i, k], rivalry, k)
                    if spectrum[i, k] > threshold:
                        _spread(support, i, spectrum[i, k] - threshold, up, k)
                for f in range(n):
                    all_claimed[f] += claimed[i, f]

            for i in range(n_streams):
                nonspecific = mismatch * summation[i]
                total = signal_sum[i]
                for f in range(n):  # Eqs. 7-9
                    e = centre[sample, f] + expected[i, f]
                    h = surround[sample, f] + (all_claimed[f] - claimed[i, f]) + nonspecific
                    spectrum[i, f] = (spectrum[i, f] + dt * (e - h)) / (1 + dt * (1 + e + h))
                for p in range(n):  # Eqs. 18-21, with the streams numbered the other way
                    e = support[i, p]
                    h = pitch_rivalry * (total - signal[i, p]) + 2 * taken[p]
                    value = (pitch[i, p] + dt * (e - 10 * h)) / (1 + dt * (100 + e + h))
                    value = given[i, p] if i < len(given) and sample < given_samples else value
                    pitch[i, p] = value if abs(value) > NEGLIGIBLE else 0.0
                    taken[p] += signal[i, p]
                value = (summation[i] + dt * 100 * total) / (1 + dt * (100 + total))  # Eq. 17
                summation[i] = value if value > NEGLIGIBLE else 0.0
        if (sample + 1) % hop == 0:
            for i in range(n_streams):
                kept[2][sample // hop, i] = summation[i]
                for k in range(n):
                    if abs(spectrum[i, k]) < NEGLIGIBLE:
                        spectrum[i, k] = 0
                    kept[0][sample // hop, i, k] = spectrum[i, k]
                    kept[1][sample // hop, i, k] = pitch[i, k]
