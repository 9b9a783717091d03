"""A cochlea or a dead time given beside a nerve, and `fire_zilany`."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.checks import row, seed_or_none
from spiketime.ear.active.cochlea import ActiveCochlea
from spiketime.ear.active.nerve import ActiveNerve, with_cochlea
from spiketime.ear.driven import AnyCochlea
from spiketime.ear.fibres import DEAD_TIME_S
from spiketime.ear.nerve import Draw, Nerve, fired
from spiketime.ear.poisson import PoissonNerve
from spiketime.ear.presets import ACTIVE_NERVE, name_of, nerve_named
from spiketime.ear.zilany import ZilanyNerve
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.sound.sound import Sound
from spiketime.spikes.spikes import Spikes


def nerve_with(nerve: str | Nerve, cochlea: AnyCochlea, dead_time_s: float = DEAD_TIME_S) -> Nerve:
    """Return the one nerve that a model's `nerve`, `cochlea` and `dead_time_s` come to."""
    linear = PoissonNerve(cochlea, dead_time_s=dead_time_s)
    found = nerve_named(nerve, meddis=linear)
    if found is linear:
        return found
    if dead_time_s != DEAD_TIME_S:
        raise InputError(
            f"The {name_of(nerve)} nerve has its own refractoriness. Leave dead_time_s alone."
        )

    if not isinstance(cochlea, ActiveCochlea):
        lends_delays = cochlea.bandwidth_hz and not isinstance(found, ActiveNerve | PoissonNerve)
        return _Lagging(found, linear) if lends_delays else found
    if isinstance(found, ActiveNerve):
        if found.cochlea not in (ActiveCochlea(), cochlea):
            raise InputError(
                "The model and its nerve each have an ActiveCochlea. Keep the nerve's."
            )
        return with_cochlea(found, cochlea)
    if cochlea.loss_db:
        warnings.warn(
            f"The {name_of(nerve)} nerve takes only the cochlea's CFs, and ignores its loss_db. "
            f"For a hearing loss, use nerve={ACTIVE_NERVE!r}.",
            SpiketimeWarning,
            stacklevel=2,
        )
    return _Lagging(found, linear)


@dataclass(frozen=True)
class _Lagging(Nerve):
    """A nerve whose channels are taken to lag the sound as another's do."""

    nerve: Nerve
    like: Nerve

    def fire(self, sound: Sound, cf_hz: Floats, fibres: int, seed: int) -> Spikes:
        return fired(self.nerve, sound, cf_hz, fibres, seed)

    def stream_trials(self, pieces: Iterable[Sound], draw: Draw) -> Iterator[Spikes]:
        return self.nerve.stream_trials(pieces, draw)

    def channel_delays_s(self, cf_hz: Floats, rate_hz: float) -> Floats:
        return self.like.channel_delays_s(cf_hz, rate_hz)


def fire_zilany(
    sound: Sound,
    cf_hz: ArrayLike,
    *,
    fibres: int = 100,
    spontaneous_hz: float = 100,
    seed: int | None = None,
) -> Spikes:
    """Draw spikes from the Bruce-Zilany-Carney nerve. See ``nerve_spikes(nerve="zilany")``.

    Here `spontaneous_hz` may be from 0.0001 to 180 spikes/s, and without a seed each call differs.
    """
    cfs = row("cf_hz", cf_hz, "Hz")
    return ZilanyNerve(spontaneous_hz).fire(sound, cfs, fibres, seed_or_none(seed))
