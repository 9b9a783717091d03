"""A calibrated sound."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.checks import fits_in_memory, number, numbers, settle
from spiketime._base.notebook import player, shown
from spiketime.errors import InputError

REFERENCE_PA = 20e-6  # 0 dB SPL
MAX_LEVEL_DB = 194.0  # one atmosphere
BLOCK_SAMPLES = 1 << 16
_PLAYED_SAMPLES = 3_000_000  # more would bloat a notebook


def rms_pa(level_db: ArrayLike) -> Floats:
    """Return the root-mean-square pressure of a level in dB SPL."""
    return REFERENCE_PA * 10 ** (numbers("level_db", level_db, at_most=MAX_LEVEL_DB) / 20)


def sample_times_s(duration_s: float, rate_hz: float) -> Floats:
    """Return the time of each sample of a sound that is yet to be made."""
    rate_hz = number("rate_hz", rate_hz, "Hz", above=0)
    duration_s = number("duration_s", duration_s, "s", at_least=1 / rate_hz)
    fits_in_memory(f"A sound of {duration_s:g} s", 32 * duration_s * rate_hz, "Shorten it.")
    return np.arange(round(duration_s * rate_hz)) / rate_hz


def below_nyquist(what: str, frequency_hz: ArrayLike, rate_hz: float) -> None:
    """Refuse a frequency that the sample rate cannot carry."""
    highest_hz = float(np.max(np.asarray(frequency_hz)))
    if highest_hz >= rate_hz / 2:
        raise InputError(
            f"{what} at {highest_hz:g} Hz is not below the Nyquist frequency, {rate_hz / 2:g} Hz. "
            f"Lower it, or use a sample rate above {2 * highest_hz:g} Hz."
        )


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Sound:
    """One channel of sound pressure.

    Parameters
    ----------
    pascals : array_like, shape (samples,)
        The pressure. It is copied to floats and not rescaled, whatever its type.
    rate_hz : float
        Samples per second.

    Examples
    --------
    >>> round(Sound([0.02, -0.02], 8000).level_db, 6)
    60.0
    """

    pascals: Floats
    rate_hz: float

    def __init__(self, pascals: ArrayLike, rate_hz: float) -> None:
        samples = np.array(numbers("pascals", pascals, "Pa"))
        if samples.ndim == 2 and 1 in samples.shape:
            samples = samples.ravel()
        if samples.ndim != 1 or not samples.size:
            raise InputError(
                f"pascals has shape {samples.shape}. Give one channel with at least one sample, "
                "such as one column of a stereo array."
            )
        samples.flags.writeable = False
        settle(self, pascals=samples, rate_hz=number("rate_hz", rate_hz, "Hz", above=0))

    def __len__(self) -> int:
        return len(self.pascals)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Sound)
            and self.rate_hz == other.rate_hz
            and np.array_equal(self.pascals, other.pascals)
        )

    def __repr__(self) -> str:
        return f"<Sound: {self.duration_s:g} s at {self.rate_hz:g} Hz, {self.level_db:.1f} dB SPL>"

    def _repr_html_(self) -> str:
        playable = 3000 <= self.rate_hz <= 192_000 and len(self) <= _PLAYED_SAMPLES
        return shown(self, player(self.pascals, self.rate_hz) if playable else "")

    @property
    def duration_s(self) -> float:
        """How long the sound lasts."""
        return len(self) / self.rate_hz

    @property
    def time_s(self) -> Floats:
        """The time of each sample."""
        return np.arange(len(self)) / self.rate_hz

    @property
    def level_db(self) -> float:
        """The overall level in dB SPL; minus infinity for silence."""
        with np.errstate(divide="ignore"):
            return float(10 * np.log10(np.mean(self.pascals**2) / REFERENCE_PA**2))

    def blocks(self) -> Iterator[Floats]:
        """Yield the pressure block after block, as an `AudioFile` does."""
        for start in range(0, len(self), BLOCK_SAMPLES):
            yield self.pascals[start : start + BLOCK_SAMPLES]

    def at_level(self, level_db: float) -> Sound:
        """Return the sound scaled to an overall level in dB SPL. Silence stays silent."""
        wanted_pa = rms_pa(number("level_db", level_db))
        now_pa = np.sqrt(np.mean(self.pascals**2))
        return Sound(self.pascals * (wanted_pa / now_pa), self.rate_hz) if now_pa else self

    def ramped(self, ramp_s: float) -> Sound:
        """Return the sound with a raised-cosine ramp of `ramp_s` inside each end."""
        ramp_s = number("ramp_s", ramp_s, "s", at_least=0, at_most=self.duration_s / 2)
        if not ramp_s:
            return self
        to_nearer_end_s = np.minimum(self.time_s, self.time_s[::-1])
        gain = np.sin(np.pi / 2 * np.minimum(to_nearer_end_s / ramp_s, 1)) ** 2
        return Sound(self.pascals * gain, self.rate_hz)

    def resampled(self, rate_hz: float) -> Sound:
        """Return the sound at another rate, without what lies above the new Nyquist frequency."""
        rate_hz = number("rate_hz", rate_hz, "Hz", above=0)
        if rate_hz == self.rate_hz:
            return self
        from scipy.signal import resample_poly

        ratio = rate_ratio(self.rate_hz, rate_hz)
        return Sound(resample_poly(self.pascals, ratio.numerator, ratio.denominator), rate_hz)


def rate_ratio(from_hz: float, to_hz: float) -> Fraction:
    """Return the ratio of two sample rates, to a part in 100,000 at worst."""
    if to_hz < from_hz:
        return 1 / rate_ratio(to_hz, from_hz)
    return Fraction(to_hz / from_hz).limit_denominator(100_000)
