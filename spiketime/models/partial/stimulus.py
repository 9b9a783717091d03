"""The sound: a harmonic complex, one of whose partials is mistuned."""

from __future__ import annotations

from dataclasses import dataclass

from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.checks import numbers
from spiketime.sound.sound import Sound
from spiketime.sound.tones import harmonic_complex


@dataclass(frozen=True, kw_only=True)
class Stimulus:
    """All that describes the sound but its mistuning. The fields are those of `MistunedPartial`."""

    partial: int
    f0_hz: float
    n_partials: int
    level_db: float
    phase: str
    inverted: bool
    duration_s: float
    rate_hz: float

    @property
    def nominal_hz(self) -> float:
        """The partial's frequency when it is in tune."""
        return self.partial * self.f0_hz

    def frequency_hz(self, mistuning_pct: ArrayLike) -> Floats:
        """Return the partial's true frequency."""
        return self.nominal_hz * (1 + numbers("mistuning_pct", mistuning_pct) / 100)

    def sound(self, mistuning_pct: float, alone: bool) -> Sound:
        """Return the partial alone, or with all the others that the sample rate can carry."""
        others = [] if alone else range(1, self.n_partials + 1)
        ranks = {self.partial, *(n for n in others if n * self.f0_hz < self.rate_hz / 2)}
        sound = harmonic_complex(
            self.f0_hz,
            sorted(ranks),
            level_db=self.level_db,
            mistuning_pct={self.partial: mistuning_pct},
            phase=self.phase,
            duration_s=self.duration_s,
            rate_hz=self.rate_hz,
            seed=0,
        )
        return Sound(-sound.pascals, sound.rate_hz) if self.inverted else sound
