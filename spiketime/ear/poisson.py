"""The papers' nerve: a cochlea's drive, and Poisson fibres with a dead time."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.ear.active.cochlea import ActiveCochlea
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.delays import ChannelDelays
from spiketime.ear.fibres import DEAD_TIME_S, Fibres, Seed
from spiketime.ear.nerve import SHORT_CUTS, Nerve
from spiketime.ear.stream import Stream
from spiketime.sound.sound import Sound
from spiketime.spikes.spikes import Spikes


@dataclass(frozen=True)
class PoissonNerve(Nerve):
    """Fibres that fire at random at the rate that a cochlea gives them, and then briefly cannot."""

    cochlea: Cochlea | ActiveCochlea
    dead_time_s: float = DEAD_TIME_S

    def fire(self, sound: Sound, cf_hz: Floats, fibres: int, seed: int) -> Spikes:
        """Return the spikes of a whole sound."""
        return next(self.stream([sound], cf_hz, fibres, seed))

    def stream(
        self, pieces: Iterable[Sound], cf_hz: Floats, fibres: int, seed: int
    ) -> Iterator[Spikes]:
        """Yield each piece's spikes; the cochlea and the fibres keep their state."""
        return _behind_one_cochlea(self, pieces, cf_hz, fibres=fibres, seed=seed)


def _behind_one_cochlea(
    nerve: PoissonNerve,
    pieces: Iterable[Sound],
    cf_hz: Floats,
    *,
    fibres: int,
    seed: Seed,
    trials: int = 1,
    delays_s: Floats | None = None,
) -> Iterator[Spikes]:
    """All trials share one drive. Delaying that, and not the spikes, keeps their origins true."""
    pieces = iter(pieces)
    first = next(pieces)
    ear = _tuned(nerve.cochlea, cf_hz, first.rate_hz)
    cells = Fibres(trials * len(cf_hz), fibres, nerve.dead_time_s, first.rate_hz, seed)
    delays = None
    if delays_s is not None:
        delays = ChannelDelays(delays_s, first.rate_hz, ear.resting_hz)

    for piece in itertools.chain([first], pieces):
        drive_hz = ear.drive_hz(piece.pascals)
        if delays:
            drive_hz = delays.process(drive_hz)
        if trials > 1:
            drive_hz = np.tile(drive_hz, (trials, 1))
        yield cells.fire(drive_hz, np.tile(cf_hz, trials))


SHORT_CUTS[PoissonNerve] = _behind_one_cochlea


def _tuned(cochlea: Cochlea | ActiveCochlea, cf_hz: Floats, rate_hz: float) -> Stream:
    """Start the cochlea, or one like it that has these channels."""
    ear = cochlea.stream(rate_hz)
    return ear if np.array_equal(ear.cf_hz, cf_hz) else cochlea.at(cf_hz).stream(rate_hz)
