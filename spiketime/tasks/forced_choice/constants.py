"""The observer's constants."""

from __future__ import annotations

from dataclasses import dataclass

from spiketime._base.constants import assumed, fitted, numerical

_TONES = "limens for pure tones of 1 kHz and below"


@dataclass(frozen=True)
class Constants:
    """How the observer learns, and how it is tested."""

    factors: int = assumed(5, "The causes of scatter that counts share, such as a roved level")
    plain_d_prime: float = assumed(6.0, "A clearer difference teaches no more than this one")
    folds: int = assumed(5, "Each such part of the trials is judged after practice on the others")
    tracks: int = assumed(4, "The adaptive tracks that run side by side")
    least_ceiling: float = assumed(0.8, "The lowest share of right answers at which a fit may end")
    resamples: int = numerical(1000, "The draws of the trials from which an interval comes")


@dataclass(frozen=True)
class InternalNoise:
    """Each model's noise on the decision, as a multiple of the scatter that it has without."""

    network: float = fitted(2.8, "Of `network`", to=_TONES)
    rate: float = fitted(0.3, "Of `rate`", to=_TONES)
    population: float = fitted(0.8, "Of `population`", to=_TONES)


OWN = Constants()
