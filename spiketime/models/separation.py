"""A mixture, taken apart."""

from dataclasses import dataclass

import xarray as xr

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

    def _repr_html_(self) -> str:
        return "".join(each._repr_html_() for each in self.sounds) + self.data._repr_html_()
