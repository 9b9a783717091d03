"""Whether an ear could hear a sound at all.

Some models scale their input, and a small nerve makes chance peaks even at rest, so a model's own
strength does not settle that. This is a read-out of the waveform, which only ever withholds.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from spiketime._base.aliases import Floats
from spiketime.errors import SpiketimeWarning
from spiketime.sound.editing import Source, pieces
from spiketime.sound.sound import REFERENCE_PA

_HOP_S = 0.02  # half a window
_HOPS_A_PIECE = 25
_HIGHEST_KHZ = 12.0  # above this the threshold is held level, since cats and children hear there
# These two are assumed.
_KEEN_DB = 5.0  # how far below the usual threshold a keen listener still hears
_FAINT_DB = 20.0  # within this of threshold, a nerve may still be at rest


def threshold_db(hz: Any) -> Any:
    """Return the threshold of hearing in quiet, in dB SPL, by Terhardt's (1979) formula."""
    khz = np.clip(hz / 1000, 0.005, _HIGHEST_KHZ)
    return 3.64 * khz**-0.8 - 6.5 * np.exp(-0.6 * (khz - 3.3) ** 2) + 1e-3 * khz**4


@dataclass(frozen=True)
class Audibility:
    """A level above the normal threshold, or one for each frame, and the ear's audiogram.

    The sound may be heard where the loss is least, and may be missed where it is most.
    """

    above_db: Any
    losses_db: Sequence[float] = (0.0,)

    @property
    def is_inaudible(self) -> Any:
        """Whether no part of this ear can hear it."""
        return self.above_db - min(self.losses_db) < -_KEEN_DB

    @property
    def is_faint(self) -> Any:
        """Whether it may leave the nerve at rest."""
        return self.above_db - max(self.losses_db) < _FAINT_DB

    def explanation(self, subject: str = "the sound") -> str:
        """Say what is wrong with a faint level, and what to do."""
        above_db = float(np.max(self.above_db))
        side = "below" if above_db < 0 else "above"
        fact = (
            f"{subject} is too faint, at {abs(above_db):.0f} dB {side} the normal threshold of "
            "hearing"
        )
        if (most_db := max(self.losses_db)) > 0:
            return (
                f"{fact}, for an ear with a loss of up to {most_db:g} dB. Raise its level, or "
                "lessen the loss."
            )
        return f"{fact}. Raise its level."

    def warn_if_inaudible(self) -> bool:
        """Return whether none of it can be heard, and say so unless it is plain silence."""
        is_inaudible = bool(np.all(self.is_inaudible))
        if is_inaudible and np.max(self.above_db) > -math.inf:
            warnings.warn(f"No pitch: {self.explanation()}", SpiketimeWarning, stacklevel=3)
        return is_inaudible


def audibility(sound: Source, losses_db: Sequence[float] = (0.0,)) -> Audibility:
    """Return that of a sound's loudest moment, or of the first that is not faint."""
    loudest_db = -math.inf
    for levels_db in _levels_db(sound):
        loudest_db = max(loudest_db, levels_db.max())
        if not Audibility(loudest_db, losses_db).is_faint:
            break
    return Audibility(loudest_db, losses_db)


def audibility_near(
    sound: Source, time_s: Floats, reach_s: float, losses_db: Sequence[float] = (0.0,)
) -> Audibility:
    """Return that of the loudest moment within reach of each time."""
    from scipy.ndimage import maximum_filter1d

    levels_db = np.concatenate(list(_levels_db(sound)))
    nearby_db = maximum_filter1d(levels_db, 2 * math.ceil(reach_s / _HOP_S) + 1, mode="nearest")
    hops = np.rint(time_s * sound.rate_hz / _hop(sound)).astype(int)
    return Audibility(nearby_db[hops.clip(0, len(nearby_db) - 1)], losses_db)


def _hop(sound: Source) -> int:
    return fft.next_fast_len(math.ceil(_HOP_S * sound.rate_hz), real=True)


def _levels_db(sound: Source) -> Iterator[Floats]:
    """Yield the level at each hop: the sum over frequency of the power over that at threshold."""
    hop = _hop(sound)
    taper = np.hanning(2 * hop + 2)[1:-1]
    at_threshold = 10 ** (threshold_db(fft.rfftfreq(2 * hop, 1 / sound.rate_hz)) / 10)
    weights = 1 / (at_threshold * REFERENCE_PA**2 * hop * (taper @ taper))
    n_hops = math.ceil(sound.duration_s * sound.rate_hz / hop) + 1
    past = np.zeros(hop)
    for piece in pieces(sound, sound.rate_hz, _HOPS_A_PIECE * hop, n_hops * hop):
        windows = sliding_window_view(np.concatenate([past, piece]), 2 * hop)[::hop]
        past = piece[-hop:]
        spectra = fft.rfft(windows * taper)
        with np.errstate(divide="ignore"):
            levels_db = 10 * np.log10((spectra.real**2 + spectra.imag**2) @ weights)
        yield levels_db
