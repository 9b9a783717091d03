"""The stages of the ear, put together."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.checks import fits_in_memory, number, row, settle, whole
from spiketime._base.quantities import in_unit
from spiketime.ear.erb import erb_hz, erb_space
from spiketime.ear.gammatone import GammatoneBank
from spiketime.ear.haircell import HairCell, HairCells
from spiketime.ear.outer import EarFilter
from spiketime.errors import InputError
from spiketime.sound.sound import Sound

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
        if self.cf_hz and len(self.cf_hz) > _MOST_SHOWN:
            span = f"{self.cf_hz[0]:g} to {self.cf_hz[-1]:g} Hz"
            return f"<Cochlea: {len(self.cf_hz)} channels from {span}>"
        fields = (f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({', '.join(fields)})"

    def drive(self, sound: Sound) -> xr.DataArray:
        """Return the fibres' firing rate before dead time, in spikes/s, over (cf_hz, time_s)."""
        return self.stream(_checked(sound).rate_hz).drive(sound)

    def motion(self, sound: Sound) -> xr.DataArray:
        """Return the filters' output in pascals, over (cf_hz, time_s)."""
        return self.stream(_checked(sound).rate_hz).motion(sound)

    def stream(self, rate_hz: float) -> CochleaStream:
        """Return a cochlea at rest that takes a sound in pieces and keeps its state between."""
        return CochleaStream(self, rate_hz)


class CochleaStream:
    """A running cochlea: the pieces of a sound give what the whole gives."""

    def __init__(self, cochlea: Cochlea, rate_hz: float) -> None:
        self.rate_hz = rate_hz = number("rate_hz", rate_hz, "Hz", above=0)
        if cochlea.cf_hz is None:
            self.cf_hz = default_cf_hz(rate_hz)
        else:
            self.cf_hz = np.array(cochlea.cf_hz)
        self.bandwidth_hz = np.array(cochlea.bandwidth_hz or erb_hz(self.cf_hz))
        self.b_hz = B_PER_ERB * self.bandwidth_hz
        self.group_delay_s = np.broadcast_to(4 / (2 * np.pi * self.b_hz), self.cf_hz.shape)  # at CF
        self._bank = GammatoneBank(self.cf_hz, self.b_hz, rate_hz)
        self._ear_filter = EarFilter(rate_hz) if cochlea.ear_filter else None
        self._hair_cells = HairCells(cochlea.hair_cell, len(self.cf_hz), rate_hz)
        self._samples_done = 0

    def drive(self, piece: Sound) -> xr.DataArray:
        """Return the drive for the next piece; its times go on from the last."""
        return self._labelled(self.drive_hz, piece, "drive_hz", "spikes/s")

    def motion(self, piece: Sound) -> xr.DataArray:
        """Return the filters' output for the next piece; the hair cells do not advance."""
        return self._labelled(lambda pascals: self.motion_pa(pascals).T, piece, "motion_pa", "Pa")

    def motion_pa(self, pascals: Floats) -> Floats:
        """Advance the filters alone, on bare arrays: the result is (samples, channels)."""
        return self._bank.process(self._admitted(pascals))

    def drive_hz(self, pascals: Floats) -> Floats:
        """Advance all stages, on bare arrays: the result is (channels, samples)."""
        return self._hair_cells.process(self._admitted(pascals), self._bank.arrays)

    def _admitted(self, pascals: Floats) -> Floats:
        pascals = in_unit("pascals", pascals, "Pa")
        self._samples_done += len(pascals)
        return self._ear_filter.process(pascals) if self._ear_filter else pascals

    def _labelled(
        self, stages: Callable[[Floats], Floats], piece: Sound, name: str, units: str
    ) -> xr.DataArray:
        if _checked(piece).rate_hz != self.rate_hz:
            raise InputError(
                f"A piece at {piece.rate_hz:g} Hz cannot follow {self.rate_hz:g} Hz. Resample it."
            )
        fits_in_memory(
            f"{len(self.cf_hz)} channels of {piece.duration_s:g} s",
            8 * len(self.cf_hz) * len(piece),
            "Pass the sound in pieces to Cochlea.stream().",
        )
        time_s = (self._samples_done + np.arange(len(piece))) / self.rate_hz
        return xr.DataArray(
            stages(piece.pascals),
            coords={"cf_hz": self.cf_hz, "time_s": time_s},
            name=name,
            attrs={"units": units},
        )


def default_cf_hz(rate_hz: float, count: int = 60) -> Floats:
    """Return channels over the range of phase locking, as far as the sample rate allows."""
    return erb_space(80, min(5000, max(80, 0.45 * rate_hz)), whole("channels", count))


def _frequencies(name: str, values: ArrayLike | None) -> tuple[float, ...] | None:
    return None if values is None else tuple(row(name, values, "Hz", above=0).tolist())


def _checked(sound: Sound) -> Sound:
    if not isinstance(sound, Sound):
        raise InputError(f"Got a {type(sound).__name__}. Wrap samples as Sound(pascals, rate_hz).")
    return sound
