"""What every running cochlea does with the pieces of a sound."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr

from spiketime._base.aliases import Floats
from spiketime._base.checks import fits_in_memory, number
from spiketime._base.quantities import in_unit
from spiketime.ear.outer import EarFilter
from spiketime.errors import InputError
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import Stereo


class Stream(ABC):
    """A running cochlea: the pieces of a sound give what the whole gives.

    Attributes
    ----------
    rate_hz : float
    cf_hz, bandwidth_hz, group_delay_s, resting_hz : ndarray
        Of each channel. The bandwidth is the equivalent rectangular one, the delay is that at CF,
        and `resting_hz` is the drive in silence.
    """

    cf_hz: Floats
    bandwidth_hz: Floats
    group_delay_s: Floats
    resting_hz: Floats

    def __init__(self, rate_hz: float, high_pass_hz: float | None) -> None:
        self.rate_hz = number("rate_hz", rate_hz, "Hz", above=0)
        self._ear_filter = EarFilter(self.rate_hz, high_pass_hz) if high_pass_hz else None
        self._samples_done = 0

    def drive(self, piece: Sound) -> xr.DataArray:
        """Return the drive for the next piece; its times go on from the last."""
        return self._labelled(self.drive_hz, piece, "drive_hz", "spikes/s")

    def motion(self, piece: Sound) -> xr.DataArray:
        """Return the filters' output for the next piece; the hair cells do not advance."""
        return self._labelled(lambda pascals: self.motion_pa(pascals).T, piece, "motion_pa", "Pa")

    @abstractmethod
    def motion_pa(self, pascals: Floats) -> Floats:
        """Advance the filters alone, on bare arrays: the result is (samples, channels)."""

    @abstractmethod
    def drive_hz(self, pascals: Floats) -> Floats:
        """Advance all stages, on bare arrays: the result is (channels, samples)."""

    def _admitted(self, pascals: Floats) -> Floats:
        pascals = in_unit("pascals", pascals, "Pa")
        self._samples_done += len(pascals)
        return self._ear_filter.process(pascals) if self._ear_filter else pascals

    def _labelled(
        self, stages: Callable[[Floats], Floats], piece: Sound, name: str, units: str
    ) -> xr.DataArray:
        pascals = samples_for(self, piece)
        # With few channels the labels cost as much as the ear, so they are made with no copy.
        time_s = np.arange(self._samples_done, self._samples_done + len(piece), dtype=float)
        time_s /= self.rate_hz
        labels = {"cf_hz": self.cf_hz.copy(), "time_s": pd.Index(time_s, copy=False)}
        return xr.DataArray(
            stages(pascals),
            coords=labels,
            name=name,
            attrs={"units": units},
        )


def samples_for(stream: Stream, piece: Sound, outputs: int = 1) -> Floats:
    """Return a piece's samples, if it has the right rate and so many outputs fit in memory."""
    if checked_sound(piece).rate_hz != stream.rate_hz:
        raise InputError(
            f"A piece at {piece.rate_hz:g} Hz cannot follow {stream.rate_hz:g} Hz. Resample it."
        )
    fits_in_memory(
        f"{len(stream.cf_hz)} channels of {piece.duration_s:g} s",
        8 * outputs * len(stream.cf_hz) * len(piece),
        "Pass the sound in pieces to the cochlea's stream().",
    )
    return piece.pascals


def checked_sound(sound: Sound) -> Sound:
    """Refuse what is no Sound."""
    if isinstance(sound, Stereo):
        raise InputError("Got a Stereo, and this takes one ear. Give the pair's .left or .right.")
    if not isinstance(sound, Sound):
        raise InputError(f"Got a {type(sound).__name__}. Wrap samples as Sound(pascals, rate_hz).")
    return sound
