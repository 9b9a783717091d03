"""The joint between a sound and its spikes."""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.settings import author_of
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.fibres import Seed
from spiketime.ear.stream import Stream
from spiketime.errors import InputError
from spiketime.sound.editing import join
from spiketime.sound.sound import Sound
from spiketime.spikes.copies import altered
from spiketime.spikes.joining import stack
from spiketime.spikes.spikes import Spikes


class Draw(NamedTuple):
    """The spikes that a model asks of a nerve."""

    cf_hz: Floats
    fibres: int  # in each channel
    seed: Seed
    trials: int = 1
    delays_s: Floats | None = None  # added to each channel


class PoissonDrive(NamedTuple):
    """All that there is to know of fibres which fire at random at their channel's rate."""

    cochlea: Stream
    dead_time_s: float


class Nerve(ABC):
    """An auditory nerve: anything that turns a sound into spikes. Subclass it, and write `fire`.

    An instance goes wherever ``nerve=`` is taken. It brings its own cochlea, while the model that
    uses it chooses the centre frequencies, the number of fibres and the sample rate. All but `fire`
    has a default.

    Attributes
    ----------
    losses_db : tuple of float
        The audiogram, by default (0,). A sound that it leaves inaudible gets no pitch.
    is_fast : bool
        Whether a whole cochlea of it takes no more than seconds, so that `mistuned` can afford
        the low pitch too. By default not.
    """

    is_fast: ClassVar[bool] = False

    @abstractmethod
    def fire(self, sound: Sound, cf_hz: Floats, fibres: int, seed: int) -> Spikes:
        """Return the spikes of a whole sound.

        Parameters
        ----------
        sound : Sound
        cf_hz : ndarray
            One for each channel. A value that comes twice asks for two independent channels.
        fibres : int
            In each channel.
        seed : int
            The same seed should give the same spikes.

        Returns
        -------
        Spikes
            As long as the sound. Channel 0 has the first `fibres` cells, and so on.
        """

    def stream(
        self, pieces: Iterable[Sound], cf_hz: Floats, fibres: int, seed: int
    ) -> Iterator[Spikes]:
        """Yield the spikes of each piece of a sound, timed from the piece's start.

        By default the whole sound goes to `fire` at once. For sounds too long for that, write this
        too, and keep the nerve's state from piece to piece.
        """
        held = list(pieces)
        sound = join(*held)
        spikes = fired(self, sound, cf_hz, fibres, seed)
        edges_s = np.cumsum([0, *map(len, held)]) / sound.rate_hz
        yield from map(spikes.between, edges_s[:-1], edges_s[1:])

    def stream_trials(self, pieces: Iterable[Sound], draw: Draw) -> Iterator[Spikes]:
        """Yield each piece's spikes, with every trial's channels side by side. Models call this.

        By default each trial is a `stream` of its own.
        """
        cf_hz, fibres, seed, trials, delays_s = draw
        # A parent's `stream` must not go round the `fire` that a subclass has written.
        stream = vars(author_of(self, "fire", "stream")).get("stream", Nerve.stream)
        seeds = np.random.default_rng(seed).integers(2**32, size=trials).tolist()
        own_pieces, *copies = itertools.tee(pieces, 1 + trials)
        streams = [
            iter(stream(self, copy, cf_hz, fibres, own_seed))
            for copy, own_seed in zip(copies, seeds, strict=True)
        ]
        heard = (
            stack([_checked(self, next(each, None), piece, cf_hz, fibres) for each in streams])
            for piece in own_pieces
        )
        return heard if delays_s is None else _delayed(heard, np.tile(delays_s, trials))

    def at(self, cf_hz: Floats, most_q10: float = math.inf) -> Nerve:
        """Return this nerve for some CFs, tuned no more sharply than `most_q10` if it can be.

        By default it stays as it is, since `fire` is told the CFs.
        """
        return self

    def channel_delays_s(self, cf_hz: Floats, rate_hz: float) -> Floats:
        """Return how far each channel lags the sound; by default, as far as in a `Cochlea`."""
        return Cochlea(cf_hz).stream(rate_hz).group_delay_s

    def poisson_drive(self, cf_hz: Floats, rate_hz: float) -> PoissonDrive | None:
        """Return the running cochlea and the dead time, if these alone decide how fibres fire.

        Two of the papers' models work on that drive. By default there is none.
        """
        return None

    @cached_property
    def losses_db(self) -> tuple[float, ...]:
        """The hearing loss at each frequency of the audiogram."""
        return (0.0,)


def fired(nerve: Nerve, sound: Sound, cf_hz: Floats, fibres: int, seed: int) -> Spikes:
    """Call a nerve's `fire`, and refuse spikes that are not what was asked for."""
    return _checked(nerve, nerve.fire(sound, cf_hz, fibres, seed), sound, cf_hz, fibres)


def _delayed(pieces: Iterable[Spikes], delays_s: Floats) -> Iterator[Spikes]:
    """Delay each channel's spikes. Those that fall beyond their piece wait for the next."""
    waiting_s = np.zeros(0)
    waiting_cells = np.zeros(0, np.int64)
    for piece in pieces:
        times_s = np.append(waiting_s, piece.times_s + delays_s[piece.channels])
        cells = np.append(waiting_cells, piece.cells)
        is_due = times_s < piece.duration_s
        yield altered(piece, times_s=times_s[is_due], cells=cells[is_due])
        waiting_s = times_s[~is_due] - piece.duration_s
        waiting_cells = cells[~is_due]


def _checked(nerve: Nerve, spikes: object, sound: Sound, cf_hz: Floats, fibres: int) -> Spikes:
    name = type(nerve).__name__
    if not isinstance(spikes, Spikes):
        raise InputError(f"{name} gave a {type(spikes).__name__}. Return Spikes, as from fire().")
    if spikes.n_cells != len(cf_hz) * fibres or spikes.n_channels not in (1, len(cf_hz)):
        raise InputError(
            f"{name} gave {spikes.n_channels} x {spikes.cells_per_channel} cells. Return the "
            f"{len(cf_hz)} channels of {fibres} fibres that it is asked for."
        )
    if abs(spikes.duration_s - sound.duration_s) > 1.5 / sound.rate_hz:
        raise InputError(
            f"{name} gave {spikes.duration_s:g} s of spikes. Return the sound's own "
            f"{sound.duration_s:g} s."
        )
    if spikes.start_s or spikes.duration_s > sound.duration_s:
        spikes = spikes.between(0, min(sound.duration_s, spikes.duration_s))
    origins = spikes.provenance.origins if spikes.n_channels == len(cf_hz) else ()
    return altered(spikes, origins, duration_s=sound.duration_s, n_channels=len(cf_hz), cf_hz=cf_hz)
