"""What our own nerves share: a cochlea whose one drive serves all trials."""

from __future__ import annotations

import itertools
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.settings import author_of
from spiketime.ear.active.cochlea import ActiveCochlea
from spiketime.ear.cochlea import Cochlea, default_cf_hz
from spiketime.ear.nerve import Draw, Nerve
from spiketime.ear.stream import checked_sound
from spiketime.sound.sound import Sound
from spiketime.spikes.copies import altered, in_trials
from spiketime.spikes.spikes import Spikes

AnyCochlea = Cochlea | ActiveCochlea


class DrivenNerve(Nerve):
    """Fibres behind one of our cochleas."""

    cochlea: AnyCochlea
    is_fast = True

    def fire(self, sound: Sound, cf_hz: Floats, fibres: int, seed: int) -> Spikes:
        """Return the spikes of a whole sound, ordered by cell and then time."""
        spikes = next(self.stream([sound], cf_hz, fibres, seed))
        order = np.argsort(spikes.cells, kind="stable")
        ordered = {"times_s": spikes.times_s[order], "cells": spikes.cells[order]}
        return altered(spikes, spikes.provenance.origins, **ordered)

    def stream(
        self, pieces: Iterable[Sound], cf_hz: Floats, fibres: int, seed: int
    ) -> Iterator[Spikes]:
        """Yield each piece's spikes; the cochlea and the fibres keep their state."""
        return self._from_one_drive(pieces, Draw(cf_hz, fibres, seed))

    def stream_trials(self, pieces: Iterable[Sound], draw: Draw) -> Iterator[Spikes]:
        """Yield all trials from one run of the cochlea, unless a subclass fires in its own way."""
        if author_of(self, "fire", "stream") is not DrivenNerve:
            return super().stream_trials(pieces, draw)
        trials = np.arange(draw.trials).repeat(len(draw.cf_hz))
        return (in_trials(spikes, trials) for spikes in self._from_one_drive(pieces, draw))

    def channel_delays_s(self, cf_hz: Floats, rate_hz: float) -> Floats:
        """Return the cochlea's group delay at each CF."""
        return self._cochlea_at(cf_hz, rate_hz).stream(rate_hz).group_delay_s

    @property
    def losses_db(self) -> tuple[float, ...]:
        """The hearing loss at each frequency of the cochlea's audiogram."""
        loss_db = getattr(self.cochlea, "loss_db", 0.0)  # a linear cochlea has none
        return tuple(db for _, db in loss_db) if isinstance(loss_db, tuple) else (loss_db,)

    @abstractmethod
    def _started(self, draw: Draw, rate_hz: float) -> Callable[[Sound], Spikes]:
        """Put the cochlea and the fibres at rest, and return what fires them for the next piece."""

    def _from_one_drive(self, pieces: Iterable[Sound], draw: Draw) -> Iterator[Spikes]:
        pieces = iter(pieces)
        first = checked_sound(next(pieces))
        yield from map(self._started(draw, first.rate_hz), itertools.chain([first], pieces))

    def _cochlea_at(self, cf_hz: Floats, rate_hz: float) -> AnyCochlea:
        """Return the cochlea, or one like it that has these channels."""
        if np.array_equal(self.cochlea.cf_hz or default_cf_hz(rate_hz), cf_hz):
            return self.cochlea
        return self.cochlea.at(cf_hz)
