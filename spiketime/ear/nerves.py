"""From a sound's pieces to spikes, through our nerve or that of Bruce, Zilany and Carney."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from spiketime._base.checks import Floats, choice
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.delays import ChannelDelays
from spiketime.ear.fibres import DEAD_TIME_S, Nerve
from spiketime.ear.zilany import fire_zilany
from spiketime.errors import InputError
from spiketime.sound.sound import Sound
from spiketime.spikes.spikes import Spikes, stack

OURS, ZILANY = NERVES = ("meddis", "zilany")


def check_nerve(nerve: str, dead_time_s: float) -> None:
    """Refuse an unknown nerve, or a dead time that it would ignore."""
    if choice("nerve", nerve, NERVES) == ZILANY and dead_time_s != DEAD_TIME_S:
        raise InputError("The zilany nerve has its own refractoriness. Leave dead_time_s alone.")


def spikes_of(
    pieces: Iterable[Floats],
    rate_hz: float,
    cochlea: Cochlea,
    *,
    seed: Any,
    nerve: str = OURS,
    fibres: int = 100,
    dead_time_s: float = DEAD_TIME_S,
    delays_s: Floats | None = None,
    trials: int = 1,
) -> Iterator[Spikes]:
    """Yield each piece's spikes, timed from its start, with every trial's channels side by side.

    The zilany nerve takes only the CFs from the cochlea, and holds the whole sound at once.
    """
    check_nerve(nerve, dead_time_s)
    ear = cochlea.stream(rate_hz)
    if nerve == ZILANY:
        held, rng = list(pieces), np.random.default_rng(seed)
        sound, seeds = Sound(np.concatenate(held), rate_hz), rng.integers(2**32, size=trials)
        spikes = stack([fire_zilany(sound, ear.cf_hz, fibres=fibres, seed=x) for x in seeds])
        if delays_s is not None:
            spikes = spikes._with(
                times_s=spikes.times_s + np.tile(delays_s, trials)[spikes.channels]
            )
        edges = np.cumsum([0, *map(len, held)]) / rate_hz
        yield from map(spikes.between, edges[:-1], edges[1:])
        return
    cells = Nerve(trials * len(ear.cf_hz), fibres, dead_time_s, rate_hz, seed)
    resting_hz = cochlea.hair_cell.spontaneous_hz
    delays = None if delays_s is None else ChannelDelays(delays_s, rate_hz, resting_hz)
    for piece in pieces:
        drive_hz = delays.process(ear.drive_hz(piece)) if delays else ear.drive_hz(piece)
        drive_hz = drive_hz if trials == 1 else np.tile(drive_hz, (trials, 1))
        yield cells.fire(drive_hz, np.tile(ear.cf_hz, trials))
