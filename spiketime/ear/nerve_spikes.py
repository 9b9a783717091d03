"""From a sound to labelled spikes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.checks import fits_in_memory, row, whole
from spiketime.ear.cochlea import default_cf_hz
from spiketime.ear.nerve import Draw, Nerve
from spiketime.ear.presets import USUAL_NERVE, nerve_named
from spiketime.ear.stream import checked_sound
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import Stereo, ears_of
from spiketime.spikes.copies import in_trials, noted
from spiketime.spikes.joining import in_succession, stack
from spiketime.spikes.provenance import table_of
from spiketime.spikes.spikes import Spikes

_VALUES_A_PIECE = 4e6  # of the drive. It is kept for the expected engine if it makes one piece
_BYTES_A_SPIKE = 64
_USUAL_RATE_HZ = 100


def nerve_spikes(
    sound: Sound | Stereo,
    cf_hz: ArrayLike | None = None,
    *,
    nerve: str | Nerve = USUAL_NERVE,
    fibres: int = 100,
    trials: int = 1,
    seed: int = 1,
) -> Spikes:
    """Play a sound to an auditory nerve, and return its spikes.

    Parameters
    ----------
    sound : Sound or Stereo
    cf_hz : float or array_like, optional
        The centre frequencies. By default 60, from 80 Hz to 5 kHz.
    nerve : {"meddis", "active", "zilany"} or Nerve
        The papers' `PoissonNerve`; the realistic `ActiveNerve`; that of Bruce, Erfani & Zilany
        (2018), which needs an extra; or one with your own settings, or of your own class.
    fibres : int
        At each CF.
    trials : int
        How often the sound is played.
    seed : int
        The same seed gives the same spikes.

    Returns
    -------
    Spikes
        With a channel for each trial and CF, and the columns `trial`, counted from 0, and `cf_hz`.
        A pair gives channels for each ear, and the column `ear`. No circuit carries a spike from
        one trial into another.

    Examples
    --------
    >>> from spiketime import tone
    >>> spikes = nerve_spikes(tone(1000), [500, 1000], nerve="active", fibres=30, trials=4)
    >>> spikes.n_channels, spikes.select(cf_hz=1000, trial=0).n_cells
    (8, 30)
    """
    ears = [sound.left, sound.right] if isinstance(sound, Stereo) else [checked_sound(sound)]
    cfs = default_cf_hz(sound.rate_hz) if cf_hz is None else row("cf_hz", cf_hz, "Hz", above=0)
    seed = whole("seed", seed, at_least=0)
    draw = Draw(cfs, whole("fibres", fibres), seed, whole("trials", trials))
    n_channels = draw.trials * len(cfs)
    check_room(len(ears) * n_channels * draw.fibres, sound.duration_s)

    n_pieces = min(math.ceil(n_channels * len(ears[0]) / _VALUES_A_PIECE), len(ears[0]))
    heard = [
        drawn(nerve_named(nerve), ear, own, n_pieces, keep_origins=n_pieces == 1)
        for ear, own in zip(ears, _by_ear(draw), strict=False)
    ]
    return _labelled(heard, draw)


def two_ear_stream(nerve: Nerve, pieces: Iterable[Sound | Stereo], draw: Draw) -> Iterator[Spikes]:
    """Yield a pair's spikes piece by piece, as `nerve_spikes` labels them. One sound is both."""
    lefts, rights = itertools.tee(map(ears_of, pieces))
    ears = (each[0] for each in lefts), (each[-1] for each in rights)
    for heard in zip(*map(nerve.stream_trials, ears, _by_ear(draw)), strict=True):
        yield _labelled(heard, draw)


def _by_ear(draw: Draw) -> list[Draw]:
    """Give each ear fibres of its own."""
    return [draw, draw._replace(seed=[*np.ravel(draw.seed).tolist(), 1])]


def _labelled(heard: Sequence[Spikes], draw: Draw) -> Spikes:
    """Join the spikes of one ear or two."""
    trial = np.tile(np.arange(draw.trials).repeat(len(draw.cf_hz)), len(heard))
    spikes = in_trials(stack(heard), trial)
    columns = {"trial": trial.repeat(draw.fibres), "cf_hz": table_of(spikes)["cf_hz"]}
    if len(heard) == 2:
        columns["ear"] = np.repeat(["left", "right"], heard[0].n_cells)
    facts = dict.fromkeys(spikes.columns, "fact")  # a fibre's type, say, is no condition
    return noted(spikes, roles=facts).with_columns(**columns)


def drawn(
    nerve: Nerve, sound: Sound, draw: Draw, n_pieces: int, keep_origins: bool = False
) -> Spikes:
    """Return a whole sound's spikes. It is heard in pieces, which bounds the drive's memory."""
    pieces = (Sound(pascals, sound.rate_hz) for pascals in np.array_split(sound.pascals, n_pieces))
    return in_succession(nerve.stream_trials(pieces, draw), keep_origins)


def check_room(n_fibres: int, duration_s: float) -> None:
    """Refuse more spikes than the memory holds."""
    needed = _BYTES_A_SPIKE * n_fibres * (1 + _USUAL_RATE_HZ * duration_s)
    fits_in_memory(f"{n_fibres:,} fibres", needed, "Use fewer fibres or channels, or less time.")
