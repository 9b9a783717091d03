"""What a pitch model hands to the read-outs."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from spiketime._base.aliases import Floats

BIN_S = 5e-3


@dataclass(frozen=True, eq=False)
class Evidence:
    """A model's evidence for each pitch, in bins of 5 ms. Bins add up, so it is not normalised.

    A sum over bins is an Evidence too, without the first axis; so is the pitch function that
    `PitchModel.function` makes of that. ``evidence[index]`` picks along the first axis.

    Attributes
    ----------
    pitches_hz : ndarray, shape (pitches,)
        The pitches that the model tries.
    by_pitch : ndarray, shape (bins, pitches)
        Higher for a likelier pitch.
    scale : ndarray, shape (bins,), optional
        What `by_pitch` would be for the clearest pitch there is, such as the bin's energy. By
        default 1.
    zero_lag : ndarray, shape (bins,), optional
        For a model that compares lags: the value at a lag near 0.
    by_channel : ndarray, shape (bins, channels, pitches), optional
        For a model that weighs its channels only once it has heard them.
    """

    pitches_hz: Floats
    by_pitch: Floats
    scale: Floats | None = None
    zero_lag: Floats | None = None
    by_channel: Floats | None = None

    def __len__(self) -> int:
        return len(self.by_pitch)

    def __getitem__(self, index: int | slice | np.ndarray) -> Evidence:
        parts = (self.by_pitch, self.scale, self.zero_lag, self.by_channel)
        picked: list[Any] = [None if part is None else part[index] for part in parts]
        return Evidence(self.pitches_hz, *picked)


def combined(function: Callable[..., Floats], first: Evidence, *others: Evidence) -> Evidence:
    """Apply a function to each part of the evidence, with the same part of any others."""

    def part(name: str) -> Floats | None:
        parts = [getattr(each, name) for each in (first, *others)]
        return None if parts[0] is None else function(*parts)

    by_pitch = function(first.by_pitch, *(each.by_pitch for each in others))
    return Evidence(first.pitches_hz, by_pitch, part("scale"), part("zero_lag"), part("by_channel"))


def joined(*pieces: Evidence) -> Evidence:
    """Return the bins of several pieces, one after another."""
    return combined(lambda *parts: np.concatenate(parts), *pieces)


def summed(pieces: Iterable[Evidence], first_bin: int) -> Evidence:
    """Add up all bins from `first_bin` on."""
    total = None
    done = 0
    for piece in pieces:
        own = combined(lambda part: part.sum(axis=0), piece[max(first_bin - done, 0) :])
        total = own if total is None else combined(np.add, total, own)
        done += len(piece)
    assert total is not None
    return total
