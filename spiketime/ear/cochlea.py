"""The stages of the ear, put together."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.checks import row, settle, whole
from spiketime.ear.erb import erb_hz, erb_space
from spiketime.ear.gammatone import GammatoneBank
from spiketime.ear.haircell import HairCell, HairCells
from spiketime.ear.outer import CUTOFF_HZ
from spiketime.ear.stream import Stream, checked_sound
from spiketime.errors import InputError
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import one_ear

B_PER_ERB = 1.019  # makes a fourth-order gammatone pass the power of one ERB
_MOST_SHOWN = 12  # channels; more would swamp a signature in help()


@dataclass(frozen=True, init=False, repr=False)
class Cochlea:
    """An optional ear filter, a gammatone bank, and a hair cell in every channel.

    Parameters
    ----------
    cf_hz : array_like, optional
        The centre frequencies. By default 60, evenly spaced in ERBs from 80 Hz to 5 kHz, or to
        0.45 of the sample rate where that is lower.
    bandwidth_hz : array_like, optional
        The equivalent rectangular bandwidth of all channels or of each. By default the human
        one (Glasberg & Moore 1990).
    hair_cell : {"high", "medium"} or HairCell
        The fibres' spontaneous rate, or the cell's parameters.
    ear_filter : bool
        Whether the sound first passes the outer and middle ear: a high-pass at 800 Hz.

    Examples
    --------
    >>> from spiketime import tone
    >>> Cochlea(cf_hz=[500, 1000]).drive(tone(1000)).dims
    ('cf_hz', 'time_s')
    """

    cf_hz: tuple[float, ...] | None
    bandwidth_hz: tuple[float, ...] | None
    hair_cell: HairCell
    ear_filter: bool

    def __init__(
        self,
        cf_hz: ArrayLike | None = None,
        *,
        bandwidth_hz: ArrayLike | None = None,
        hair_cell: str | HairCell = "high",
        ear_filter: bool = False,
    ) -> None:
        cfs = _frequencies("cf_hz", cf_hz)
        widths = _frequencies("bandwidth_hz", bandwidth_hz)
        if widths and len(widths) not in (1, len(cfs or ())):
            raise InputError(f"bandwidth_hz has {len(widths)} values. Give one, or one a cf_hz.")
        cell = hair_cell if isinstance(hair_cell, HairCell) else HairCell.named(hair_cell)
        settle(self, cf_hz=cfs, bandwidth_hz=widths, hair_cell=cell, ear_filter=bool(ear_filter))

    def __repr__(self) -> str:
        return brief_repr(self)

    def drive(self, sound: Sound) -> xr.DataArray:
        """Return the fibres' firing rate before dead time, in spikes/s, over (cf_hz, time_s)."""
        sound = checked_sound(one_ear(sound))
        return self.stream(sound.rate_hz).drive(sound)

    def motion(self, sound: Sound) -> xr.DataArray:
        """Return the filters' output in pascals, over (cf_hz, time_s)."""
        sound = checked_sound(one_ear(sound))
        return self.stream(sound.rate_hz).motion(sound)

    def stream(self, rate_hz: float) -> CochleaStream:
        """Return a cochlea at rest that takes a sound in pieces and keeps its state between."""
        return CochleaStream(self, rate_hz)

    def at(self, cf_hz: ArrayLike) -> Cochlea:
        """Return the same ear with other channels, which have the human bandwidths."""
        return Cochlea(cf_hz, hair_cell=self.hair_cell, ear_filter=self.ear_filter)


class CochleaStream(Stream):
    """A `Cochlea` that is running."""

    def __init__(self, cochlea: Cochlea, rate_hz: float) -> None:
        super().__init__(rate_hz, CUTOFF_HZ if cochlea.ear_filter else None)
        self.cf_hz = np.array(cochlea.cf_hz or default_cf_hz(self.rate_hz))
        self.bandwidth_hz = np.array(cochlea.bandwidth_hz or erb_hz(self.cf_hz))
        self.b_hz = B_PER_ERB * self.bandwidth_hz
        self.group_delay_s = np.broadcast_to(4 / (2 * np.pi * self.b_hz), self.cf_hz.shape)
        self.resting_hz = np.full(len(self.cf_hz), cochlea.hair_cell.spontaneous_hz)
        self._bank = GammatoneBank(self.cf_hz, self.b_hz, self.rate_hz)
        self._hair_cells = HairCells(cochlea.hair_cell, len(self.cf_hz), self.rate_hz)

    def motion_pa(self, pascals: Floats) -> Floats:
        """Advance the filters alone, on bare arrays: the result is (samples, channels)."""
        return self._bank.process(self._admitted(pascals))

    def drive_hz(self, pascals: Floats) -> Floats:
        """Advance all stages, on bare arrays: the result is (channels, samples)."""
        return self._hair_cells.process(self._admitted(pascals), self._bank.arrays)


def default_cf_hz(rate_hz: float, count: int = 60) -> Floats:
    """Return channels over the range of phase locking, as far as the sample rate allows."""
    return erb_space(80, min(5000, max(80, 0.45 * rate_hz)), whole("channels", count))


def _frequencies(name: str, values: ArrayLike | None) -> tuple[float, ...] | None:
    return None if values is None else tuple(row(name, values, "Hz", above=0).tolist())


def brief_repr(cochlea: Any) -> str:
    """Return a cochlea's fields, or only the span of its channels if it has many."""
    name = type(cochlea).__name__
    cf_hz = cochlea.cf_hz
    if cf_hz and len(cf_hz) > _MOST_SHOWN:
        return f"<{name}: {len(cf_hz)} channels from {cf_hz[0]:g} to {cf_hz[-1]:g} Hz>"
    return f"{name}({', '.join(f'{field}={value!r}' for field, value in vars(cochlea).items())})"
