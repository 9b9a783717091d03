"""The constants for two voices."""

from __future__ import annotations

from dataclasses import dataclass

from spiketime._base.constants import assumed, fitted

_PAIRS = "synthetic vowels, by trial"
_VOICES = "a spoken and two sung recordings, by trial"


@dataclass(frozen=True)
class Constants:
    """The first voice's veto, and the read-outs."""

    veto_fibre_s: float = fitted(0.015, "A pool's fibres times the window at T0", to=_PAIRS)
    widest_veto_s: float = assumed(450e-6, "A smaller pool's window is no wider than this")
    onset_s: float = assumed(0.01, "The start of a sound that is passed over")
    latency_s: float = assumed(0.005, "From the sound to a recording's spikes")
    smoothing_s: float = assumed(75e-6, "The counts are smoothed over the delays by so much")
    by_chance: float = fitted(
        4.0, "So many standard errors of a valley count for nothing", to=_PAIRS
    )
    octave_bonus: float = fitted(0.2, "What a valley gains for each octave up", to=_PAIRS)
    apart: float = assumed(0.035, "A second period is this far from the first's multiples")
    steady: tuple[float, float] = fitted(
        (0.2, 0.06), "The strengths that the voices need", to=_PAIRS
    )
    frame: tuple[float, float] = fitted((0.24, 0.16), "And in a track's frame", to=_VOICES)
    bands: int = fitted(6, "The most bands of CF in a vowel's template", to=_PAIRS)
    timbre_s: float = fitted(4.5e-3, "Its longest delay", to=_PAIRS)
    left_weight: float = fitted(0.3, "Of what a veto leaves, against the whole", to=_PAIRS)


OWN = Constants()
