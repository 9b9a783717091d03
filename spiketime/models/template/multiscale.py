"""The multiscale network: layers of lateral inhibition, from broad to narrow."""

from __future__ import annotations

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.models.template.early import PER_OCTAVE


def multiscale(patterns: Floats, scales: Floats, *, sharpness: float = 1) -> Floats:
    """Return each layer's response to patterns along the last axis, shape (scales, ...).

    A layer is tuned to a ripple of so many cycles an octave. With a `sharpness` of 1 its field is
    the second derivative of a Gaussian; more gives it further side lobes and narrower tuning.
    """
    length = patterns.shape[-1]
    padded = length + round(4 * np.sqrt(sharpness) * PER_OCTAVE / scales.min())  # no wrapping
    ratios = (np.fft.rfftfreq(padded, 1 / PER_OCTAVE) / scales[:, None]) ** 2
    spectra = np.fft.rfft(patterns, padded)
    tunings = (ratios * np.exp(1 - ratios)) ** sharpness
    return np.array([np.fft.irfft(spectra * tuning, padded)[..., :length] for tuning in tunings])
