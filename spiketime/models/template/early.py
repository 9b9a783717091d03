"""The early stage: constant-Q filters, a hair cell, lateral inhibition and temporal sharpening."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats
from spiketime._base.checks import choice, number, row, settle, whole
from spiketime.ear.cochlea import Cochlea
from spiketime.sound.sound import Sound, below_nyquist
from spiketime.sound.stereo import one_ear

PER_OCTAVE = 24


@dataclass(frozen=True, kw_only=True)
class EarlyStage:
    """Gammatones, 24 an octave, whose rectified outputs inhibit their neighbours.

    Parameters
    ----------
    low_hz : float
        The lowest filter's centre.
    channels : int
        The differences between neighbouring filters; the paper has 128 over 5.3 octaves.
    q : float
        CF over equivalent rectangular bandwidth. 12 is sharper than human ears.
    rate_hz : float
    sharpening : {"peaks", "rectified", "none"}
        Keep only the positive peaks in time, as the paper does; the positive parts; or all.
    """

    low_hz: float = 90.0
    channels: int = 128
    q: float = 12.0
    rate_hz: float = 16_000.0
    sharpening: str = "peaks"

    def __post_init__(self) -> None:
        settle(
            self,
            low_hz=number("low_hz", self.low_hz, "Hz", above=0),
            channels=whole("channels", self.channels, at_least=2),
            q=number("q", self.q, above=0),
            rate_hz=number("rate_hz", self.rate_hz, "Hz", above=0),
        )
        choice("sharpening", self.sharpening, ("peaks", "rectified", "none"))
        below_nyquist("The top filter", self.cf_hz[-1] * 2 ** (0.5 / PER_OCTAVE), self.rate_hz)

    @property
    def cf_hz(self) -> Floats:
        """Each channel's CF: midway between its two filters."""
        return self.low_hz * 2 ** ((np.arange(self.channels) + 0.5) / PER_OCTAVE)

    def cochlea(self, cf_hz: Floats | None = None) -> Cochlea:
        """Return the filters, or others of the same Q."""
        if cf_hz is None:
            cf_hz = self.low_hz * 2 ** (np.arange(self.channels + 1) / PER_OCTAVE)
        return Cochlea(cf_hz, bandwidth_hz=row("cf_hz", cf_hz, "Hz") / self.q)

    def responses(self, sound: Sound) -> xr.Dataset:
        """Return the `inhibited` response y and the `sharpened` one z, over (cf_hz, time_s)."""
        sound = one_ear(sound)
        sound = sound.resampled(self.rate_hz)
        inhibited = inhibit(self.cochlea().stream(self.rate_hz).motion_pa(sound.pascals))
        stages = {"inhibited": inhibited, "sharpened": self.sharpen(inhibited)}
        return xr.Dataset(
            {name: (("cf_hz", "time_s"), values.T) for name, values in stages.items()},
            {"cf_hz": self.cf_hz, "time_s": sound.time_s},
        )

    def sharpen(self, inhibited: Floats) -> Floats:
        """Sharpen a response of shape (samples, channels). Its two end samples are no peaks."""
        if self.sharpening != "peaks":
            return inhibited if self.sharpening == "none" else np.maximum(inhibited, 0)
        middle = inhibited[1:-1]
        sharpened = np.zeros_like(inhibited)
        is_peak = (middle > 0) & (middle > inhibited[:-2]) & (middle >= inhibited[2:])
        np.multiply(middle, is_peak, out=sharpened[1:-1])
        return sharpened


def inhibit(motion_pa: Floats) -> Floats:
    """Half-wave rectify filter outputs, shape (samples, filters), and subtract neighbours."""
    return np.diff(np.maximum(motion_pa, 0), axis=1)
