"""A sound at each ear."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from spiketime.errors import InputError, SpiketimeWarning
from spiketime.sound.sound import Sound


@dataclass(frozen=True, repr=False)
class Stereo:
    """A pair of sounds, of one length and rate.

    `nerve_spikes`, `mix` and `join` keep both. A model for one ear hears the left, and says so.

    Examples
    --------
    >>> from spiketime import tone
    >>> Stereo(tone(500), tone(500, level_db=50))
    <Stereo: 0.1 s at 100000 Hz, 60.0 and 50.0 dB SPL>
    """

    left: Sound
    right: Sound

    def __post_init__(self) -> None:
        for each in (self.left, self.right):
            if not isinstance(each, Sound):
                raise InputError(f"Got a {type(each).__name__} for an ear. Give two Sounds.")
        if (len(self.left), self.left.rate_hz) != (len(self.right), self.right.rate_hz):
            raise InputError(
                f"The ears have {len(self.left)} samples at {self.left.rate_hz:g} Hz and "
                f"{len(self.right)} at {self.right.rate_hz:g} Hz. Resample one, or add silence."
            )

    def __repr__(self) -> str:
        levels = f"{self.left.level_db:.1f} and {self.right.level_db:.1f} dB SPL"
        return f"<Stereo: {self.duration_s:g} s at {self.rate_hz:g} Hz, {levels}>"

    @property
    def rate_hz(self) -> float:
        """The sample rate of both."""
        return self.left.rate_hz

    @property
    def duration_s(self) -> float:
        """How long both last."""
        return self.left.duration_s

    def ramped(self, ramp_s: float) -> Stereo:
        """Return the pair with the same ramps in both ears, as `Sound.ramped` makes them."""
        return Stereo(self.left.ramped(ramp_s), self.right.ramped(ramp_s))


def ears_of(sound: Sound | Stereo) -> list[Sound]:
    """Return one sound, or two."""
    return [sound.left, sound.right] if isinstance(sound, Stereo) else [sound]


def louder_ear(sound: Sound | Stereo) -> Sound:
    """Return a sound, or the louder of a pair."""
    return max(ears_of(sound), key=lambda ear: ear.level_db)


def in_each_ear(sound: Sound | Stereo, edit: Callable[[Sound], Sound]) -> Sound | Stereo:
    """Edit a sound, or both of a pair."""
    return Stereo(edit(sound.left), edit(sound.right)) if isinstance(sound, Stereo) else edit(sound)


def amplified(sound: Sound | Stereo, gain_db: float) -> Sound | Stereo:
    """Return a sound that is stronger by so much, in each of its ears."""
    return in_each_ear(sound, lambda ear: Sound(10 ** (gain_db / 20) * ear.pascals, ear.rate_hz))


def one_ear(sound: Any) -> Any:
    """Return the left of a pair, with a warning; and anything else as it is."""
    if not isinstance(sound, Stereo):
        return sound
    warnings.warn(
        "This hears one ear, and uses the left. To choose, give the pair's .left or .right.",
        SpiketimeWarning,
        stacklevel=3,
    )
    return sound.left
