"""Gaussian noises. Each is stationary from its first sample, and its level is overall."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypedDict, Unpack

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import choice, number, seed_or_none, whole
from spiketime.errors import InputError
from spiketime.sound.sound import Sound, below_nyquist, sample_times_s

_PINK_FLOOR_HZ = 20.0  # pink noise is cut below hearing, where most of its power would lie


class _Carrier(TypedDict, total=False):
    colour: str
    low_hz: float
    high_hz: float | None
    duration_s: float
    rate_hz: float
    seed: int | None


class NoiseOptions(_Carrier, total=False):
    """The keywords of `noise`."""

    level_db: float
    ramp_s: float


def noise(
    *,
    colour: str = "white",
    low_hz: float = 0,
    high_hz: float | None = None,
    level_db: float = 60,
    duration_s: float = 0.1,
    rate_hz: float = 100_000,
    ramp_s: float = 0,
    seed: int | None = None,
) -> Sound:
    """Make white or pink noise, or a band of either.

    Parameters
    ----------
    colour : {"white", "pink"}
        Equal power per hertz, or per octave from 20 Hz up.
    low_hz, high_hz : float
        The edges of the band; by default 0 and the Nyquist frequency.
    level_db : float
        The overall level in dB SPL, before the ramps.
    duration_s, rate_hz, ramp_s, seed
        As in `partials`.
    """
    return _shaped(
        np.ones_like, 0, colour, low_hz, high_hz, level_db, duration_s, rate_hz, ramp_s, seed
    )


def rippled_noise(
    delay_s: float, *, gain: float = 1, iterations: int = 1, **options: Unpack[NoiseOptions]
) -> Sound:
    """Make noise to which a delayed copy is added, once or over and over ("add-same").

    A `gain` of 1 gives the pitch 1 / `delay_s` ("cos+"), and -1 an ambiguous one ("cos-"). More
    `iterations` give iterated rippled noise. The other options are those of `noise`.
    """
    delay_s = number("delay_s", delay_s, "s", above=0)
    gain = number("gain", gain, at_least=-1, at_most=1)
    iterations = whole("iterations", iterations)

    def response(hz: Floats) -> np.ndarray:
        return ((1 + gain * np.exp(-2j * np.pi * hz * delay_s)) / 2) ** iterations

    return _shaped(response, iterations * delay_s, **options)


def comb_noise(delay_s: float, *, gain: float = 0.9, **options: Unpack[NoiseOptions]) -> Sound:
    """Make noise that is fed back through a delay, which gives sharp spectral peaks.

    A negative `gain` puts the peaks midway between the harmonics of 1 / `delay_s`. The other
    options are those of `noise`.
    """
    delay_s = number("delay_s", delay_s, "s", above=0)
    gain = number("gain", gain, at_least=-0.999, at_most=0.999)

    def response(hz: Floats) -> np.ndarray:
        return 1 / (1 - gain * np.exp(-2j * np.pi * hz * delay_s))

    return _shaped(response, 7 * delay_s / (1 - abs(gain)), **options)  # rings down by 60 dB


def am_noise(
    modulation_hz: float,
    *,
    depth: float = 1,
    modulation_phase: float = 0,
    level_db: float = 60,
    ramp_s: float = 0,
    **options: Unpack[_Carrier],
) -> Sound:
    """Make noise whose amplitude is ``1 + depth * sin(2 pi modulation_hz t + modulation_phase)``.

    The other options are those of `noise`.
    """
    carrier = noise(**options)
    modulation_hz = number("modulation_hz", modulation_hz, "Hz", above=0)
    below_nyquist("The modulation", modulation_hz, carrier.rate_hz)
    angle = 2 * np.pi * modulation_hz * carrier.time_s + number("phase", modulation_phase)
    envelope = 1 + number("depth", depth, at_least=0, at_most=1) * np.sin(angle)
    return Sound(carrier.pascals * envelope, carrier.rate_hz).at_level(level_db).ramped(ramp_s)


def _shaped(
    response: Callable[[Floats], np.ndarray],
    ringing_s: float,
    colour: str = "white",
    low_hz: float = 0,
    high_hz: float | None = None,
    level_db: float = 60,
    duration_s: float = 0.1,
    rate_hz: float = 100_000,
    ramp_s: float = 0,
    seed: int | None = None,
) -> Sound:
    """Filter white noise in the frequency domain, and cut the sound from a longer stretch."""
    rate_hz = number("rate_hz", rate_hz, "Hz", above=0)
    n_samples = len(sample_times_s(duration_s, rate_hz))
    low_hz = number("low_hz", low_hz, "Hz", at_least=0)
    high_hz = rate_hz / 2 if high_hz is None else high_hz
    high_hz = number("high_hz", high_hz, "Hz", above=low_hz, at_most=rate_hz / 2)
    # The stretch is circular. It must outlast the ringing, and resolve a narrow band.
    longer_s = n_samples / rate_hz + max(ringing_s, min(32 / (high_hz - low_hz), 60))
    n_longer = 1 << len(sample_times_s(longer_s, rate_hz)).bit_length()
    hz = np.arange(n_longer // 2 + 1, dtype=np.float64) * rate_hz / n_longer
    gains = response(hz) * ((hz >= low_hz) & (hz <= high_hz) & (hz > 0))
    if choice("colour", colour, ("white", "pink")) == "pink":
        gains = gains * (hz >= _PINK_FLOOR_HZ) / np.sqrt(np.maximum(hz, _PINK_FLOOR_HZ))
    if not gains.any():
        raise InputError(f"No noise is left between {low_hz:g} and {high_hz:g} Hz. Widen the band.")
    white = np.random.default_rng(seed_or_none(seed)).normal(size=n_longer)
    pascals = np.fft.irfft(np.fft.rfft(white) * gains)[:n_samples]
    return Sound(pascals, rate_hz).at_level(level_db).ramped(ramp_s)
