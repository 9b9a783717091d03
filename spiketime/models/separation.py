"""A mixture, taken apart."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import xarray as xr

from spiketime.errors import InputError
from spiketime.sound.sound import Sound


@dataclass(frozen=True, eq=False)
class Separation:
    """What `separate` and `streams` return.

    Attributes
    ----------
    sounds : tuple of Sound
        One for each source or stream, at the mixture's rate and scale.
    data : Dataset
        Each one's `pitch_hz` over `time_s` and its `mask`, and the model's activity.
    """

    sounds: tuple[Sound, ...]
    data: xr.Dataset
    _masked: Callable[[Sound], tuple[Sound, ...]] = field(repr=False)

    def _repr_html_(self) -> str:
        return "".join(sound._repr_html_() for sound in self.sounds) + self.data._repr_html_()

    def sift(self, sound: Sound) -> tuple[Sound, ...]:
        """Put another sound through the same masks.

        They are linear, so one source of the mixture shows how much of it each output keeps.
        """
        if not isinstance(sound, Sound):
            raise InputError(f"Got a {type(sound).__name__}. Give a Sound.")
        return self._masked(sound)
