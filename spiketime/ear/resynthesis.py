"""Turning a masked filterbank back into sound."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import fft

from spiketime._base.aliases import Floats
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.gammatone import GammatoneBank
from spiketime.sound.sound import Sound

_RINGING = 12  # time constants, after which a gammatone has fallen by 40 dB
_SKIRT = 8  # bandwidths from its CF, beyond which it passes under a ten-millionth


def masked(
    sound: Sound,
    cochlea: Cochlea,
    time_s: Floats,
    masks: Floats,
    progress: Callable[[float], None] | None = None,
) -> list[Sound]:
    """Return the sound under each mask of `masks`, shape (sounds, channels, `time_s`).

    Each channel is filtered as if forwards and then backwards, which cancels its delay, and only
    then masked. Masks of all ones give back the sound, within the range of the channels.
    """
    ear = cochlea.stream(sound.rate_hz)
    bank = GammatoneBank(ear.cf_hz, ear.b_hz, sound.rate_hz)
    # A channel passes the power of its bandwidth, and stands for the gap between its neighbours.
    weights = np.gradient(ear.cf_hz) / ear.bandwidth_hz
    tail = round(_RINGING * sound.rate_hz / (2 * np.pi * ear.b_hz.min()))
    length = fft.next_fast_len(len(sound) + tail, real=True)
    times_s = sound.time_s
    spectrum = fft.rfft(sound.pascals, length)
    hz = fft.rfftfreq(length, 1 / sound.rate_hz)
    totals = np.zeros((len(masks), len(sound)))
    for channel, weight in enumerate(weights):  # one at a time, so memory is that of the sound
        near = (
            abs(hz - ear.cf_hz[channel])
            < _SKIRT * np.broadcast_to(ear.b_hz, weights.shape)[channel]
        )
        passed = np.zeros_like(spectrum)
        passed[near] = spectrum[near] * bank.power_gain(channel, hz[near])
        band = weight * fft.irfft(passed, length)[: len(sound)]
        for total, mask in zip(totals, masks, strict=True):
            total += np.interp(times_s, time_s, mask[channel]) * band
        if progress:
            progress((channel + 1) / len(weights))
    return [Sound(total, sound.rate_hz) for total in totals]
