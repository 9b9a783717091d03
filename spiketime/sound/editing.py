"""Putting sounds together, and taking a long one apart."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol, overload

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import number
from spiketime.errors import InputError
from spiketime.sound.sound import Sound, rate_ratio, sample_times_s
from spiketime.sound.stereo import Stereo, ears_of


class Source(Protocol):
    """A `Sound` or an `AudioFile`."""

    @property
    def rate_hz(self) -> float:
        """Samples per second."""

    @property
    def duration_s(self) -> float:
        """How long it lasts."""

    def blocks(self) -> Iterator[Floats]:
        """Yield the pressure, block after block."""


def silence(*, duration_s: float = 0.1, rate_hz: float = 100_000) -> Sound:
    """Make no sound."""
    return Sound(0 * sample_times_s(duration_s, rate_hz), rate_hz)


@overload
def mix(*sounds: Sound) -> Sound: ...  # type: ignore[overload-overlap]


@overload
def mix(*sounds: Sound | Stereo) -> Stereo: ...


def mix(*sounds: Any) -> Sound | Stereo:
    """Add sounds that start together. The result is as long as the longest.

    If any is a `Stereo`, so is the result, and a single sound goes to both its ears.
    """
    if ears := _by_ear(sounds):
        return Stereo(*(mix(*own) for own in ears))
    rate_hz = _common_rate_hz(sounds)
    pascals = np.zeros(max(map(len, sounds)))
    for sound in sounds:
        pascals[: len(sound)] += sound.pascals
    return Sound(pascals, rate_hz)


@overload
def join(*sounds: Sound, gap_s: float = 0) -> Sound: ...  # type: ignore[overload-overlap]


@overload
def join(*sounds: Sound | Stereo, gap_s: float = 0) -> Stereo: ...


def join(*sounds: Any, gap_s: float = 0) -> Sound | Stereo:
    """Play sounds one after another, with `gap_s` of silence between. Pairs are as in `mix`."""
    if ears := _by_ear(sounds):
        return Stereo(*(join(*own, gap_s=gap_s) for own in ears))
    rate_hz = _common_rate_hz(sounds)
    gap = np.zeros(round(number("gap_s", gap_s, "s", at_least=0) * rate_hz))
    parts = [part for sound in sounds for part in (gap, sound.pascals)]
    return Sound(np.concatenate(parts[1:]), rate_hz)


def pieces(source: Source, rate_hz: float, length: int, total: int) -> Iterator[Floats]:
    """Yield `total` samples at another rate, `length` at a time; silence follows the source."""
    blocks = source.blocks() if source.rate_hz == rate_hz else _resampled(source, rate_hz)
    held = np.zeros(0)
    for start in range(0, total, length):
        wanted = min(length, total - start)
        while len(held) < wanted:
            held = np.concatenate([held, next(blocks, np.zeros(wanted))])
        yield held[:wanted]
        held = held[wanted:]


def _resampled(source: Source, rate_hz: float) -> Iterator[Floats]:
    """Resample block by block, with enough overlap to give what `Sound.resampled` gives."""
    from scipy.signal import resample_poly

    up, down = rate_ratio(source.rate_hz, rate_hz).as_integer_ratio()
    # SciPy's filter reaches ten samples of the slower rate. Cuts fall on samples of both rates.
    margin = down * math.ceil(11 * max(up, down) / up / down)
    held = np.zeros(margin)
    for block in source.blocks():
        held = np.concatenate([held, block])
        if (ready := (len(held) - 2 * margin) // down * down) > 0:
            output = resample_poly(held[: ready + 2 * margin], up, down)
            yield output[margin * up // down : (margin + ready) * up // down]
            held = held[ready:]
    yield resample_poly(held, up, down)[margin * up // down :]


def _by_ear(sounds: Sequence[Sound | Stereo]) -> list[list[Sound]]:
    """Return the left ear's sounds and the right's; nothing, if none of them is a pair."""
    if not any(isinstance(sound, Stereo) for sound in sounds):
        return []
    return [[ears_of(sound)[side] for sound in sounds] for side in (0, -1)]


def _common_rate_hz(sounds: Iterable[Sound]) -> float:
    if not all(isinstance(sound, Sound) for sound in sounds):
        raise InputError("Give each Sound as an argument of its own, as in mix(a, b).")
    rates_hz = sorted({sound.rate_hz for sound in sounds})
    if len(rates_hz) != 1:
        raise InputError(f"The sounds' rates are {rates_hz} Hz. Give sounds resampled to one rate.")
    return rates_hz[0]
