"""The ear: one channel of a nerve, heard many times over."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.ear.fibres import Fibres, Seed
from spiketime.ear.nerve import Nerve, fired
from spiketime.ear.poisson import PoissonNerve
from spiketime.sound.sound import Sound
from spiketime.spikes.spikes import Spikes


@dataclass(frozen=True, kw_only=True)
class Channel:
    """The fibres of any nerve at one CF, as they fire."""

    nerve: Nerve
    cf_hz: float
    fibres: int

    def trials(self, sound: Sound, count: int, seed: Seed) -> Spikes:
        """Return so many independent draws, side by side as channels."""
        own_seed = int(np.random.default_rng(seed).integers(2**32))
        return fired(self.nerve, sound, np.full(count, self.cf_hz), self.fibres, own_seed)


@dataclass(frozen=True, kw_only=True)
class ScaledChannel(Channel):
    """De Cheveigné's (1999) channel, whose drive is sharpened and then scaled to a fixed mean."""

    nerve: PoissonNerve
    power: float
    mean_drive_hz: float
    settled_s: float  # the mean is that of the time after this

    def drive_hz(self, sound: Sound) -> Floats:
        """Return the fibres' drive."""
        ear = self.nerve.cochlea.stream(sound.rate_hz)
        sharpened = ear.drive_hz(sound.pascals)[0] ** self.power
        mean = sharpened[round(self.settled_s * sound.rate_hz) :].mean()
        return sharpened * (self.mean_drive_hz / (mean or 1))

    def trials(self, sound: Sound, count: int, seed: Seed) -> Spikes:
        """Return so many draws from one drive, side by side as channels."""
        cells = Fibres(count, self.fibres, self.nerve.dead_time_s, sound.rate_hz, seed)
        return cells.fire(np.broadcast_to(self.drive_hz(sound), (count, len(sound))))
