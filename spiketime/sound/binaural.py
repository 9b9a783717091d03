"""Sounds that differ between the ears."""

from __future__ import annotations

from typing import Unpack

import numpy as np
from scipy import fft

from spiketime._base.aliases import Floats
from spiketime._base.checks import number, seed_or_none
from spiketime.errors import InputError
from spiketime.sound.noise import NoiseOptions, noise
from spiketime.sound.sound import Sound, below_nyquist
from spiketime.sound.stereo import Stereo

_MOST_ILD_DB = 200


def interaural(
    sound: Sound | Stereo, *, itd_s: float = 0, ild_db: float = 0, phase: float = 0
) -> Stereo:
    """Play a sound to both ears, with differences between them. Above 0, each favours the right.

    Parameters
    ----------
    sound : Sound or Stereo
        A pair keeps the differences that it has.
    itd_s : float
        The right ear leads by so much, which need not be whole samples. The later ear begins with
        silence and loses its end, so ramp the result if the onsets are to be the same.
    ild_db : float
        The right ear gains half of this, and the left loses half.
    phase : float
        In radians, by which each frequency leads in the right ear. Pi inverts it there.

    Examples
    --------
    >>> from spiketime import tone
    >>> interaural(tone(500), ild_db=10)
    <Stereo: 0.1 s at 100000 Hz, 55.0 and 65.0 dB SPL>
    """
    pair = sound if isinstance(sound, Stereo) else Stereo(sound, sound)
    itd_s = number("itd_s", itd_s, "s")
    if abs(itd_s) >= pair.duration_s:
        raise InputError(
            f"itd_s={itd_s:g} outlasts the sound's {pair.duration_s:g} s. Give it in seconds."
        )
    ild_db = number("ild_db", ild_db, "dB", at_least=-_MOST_ILD_DB, at_most=_MOST_ILD_DB)
    gain = 10 ** (ild_db / 40)
    left = _shifted(pair.left, max(itd_s, 0), 0) / gain
    right = _shifted(pair.right, max(-itd_s, 0), number("phase", phase, "rad")) * gain
    return Stereo(Sound(left, pair.rate_hz), Sound(right, pair.rate_hz))


def correlated_noise(correlation: float, **options: Unpack[NoiseOptions]) -> Stereo:
    """Make noise whose two ears have exactly this `correlation`, from -1 to 1, before any ramps.

    The options are those of `noise`, and each ear has the level.

    Examples
    --------
    >>> pair = correlated_noise(0.5, seed=1)
    >>> float(np.corrcoef(pair.left.pascals, pair.right.pascals)[0, 1].round(2))
    0.5
    """
    correlation = number("correlation", correlation, at_least=-1, at_most=1)
    ramp_s = options.pop("ramp_s", 0)
    seeds = np.random.default_rng(seed_or_none(options.pop("seed", None))).integers(2**32, size=2)
    left, other = (noise(**options | {"seed": int(seed)}) for seed in seeds)
    # Two finite noises correlate a little by chance, and that part is taken out.
    by_chance = (other.pascals @ left.pascals) / (left.pascals @ left.pascals)
    unrelated = Sound(other.pascals - by_chance * left.pascals, left.rate_hz)
    unrelated = unrelated.at_level(left.level_db)
    right = correlation * left.pascals + np.sqrt(1 - correlation**2) * unrelated.pascals
    return Stereo(left, Sound(right, left.rate_hz)).ramped(ramp_s)


def huggins(
    frequency_hz: float, *, width_pct: float = 16, **options: Unpack[NoiseOptions]
) -> Stereo:
    """Make noise that has a faint pitch in two ears, and none in either (Cramer & Huggins 1958).

    The ears are alike, except that the phase between them turns through a whole cycle within a
    band of `width_pct` per cent around `frequency_hz`. The options are those of `noise`.

    Examples
    --------
    >>> huggins(600, duration_s=0.5, seed=1)
    <Stereo: 0.5 s at 100000 Hz, 60.0 and 60.0 dB SPL>
    """
    frequency_hz = number("frequency_hz", frequency_hz, "Hz", above=0)
    width_hz = frequency_hz * number("width_pct", width_pct, "%", above=0, at_most=100) / 100
    ramp_s = options.pop("ramp_s", 0)
    left = noise(**options)
    below_nyquist("The band", frequency_hz, left.rate_hz)
    if not options.get("low_hz", 0) < frequency_hz < (options.get("high_hz") or np.inf):
        raise InputError(f"The noise does not reach {frequency_hz:g} Hz. Widen its band.")
    if width_hz * left.duration_s < 1:
        raise InputError(
            f"A band of {width_hz:g} Hz needs {1 / width_hz:.2g} s or more. Lengthen duration_s."
        )
    hz = fft.rfftfreq(len(left), 1 / left.rate_hz)
    cycles = np.clip(0.5 + (hz - frequency_hz) / width_hz, 0, 1)
    right = fft.irfft(fft.rfft(left.pascals) * np.exp(2j * np.pi * cycles), len(left))
    return Stereo(left, Sound(right, left.rate_hz)).ramped(ramp_s)


def _shifted(sound: Sound, delay_s: float, phase: float) -> Floats:
    """Return the pressure, delayed, and with the phase of each frequency advanced."""
    if not delay_s and not phase % np.pi:
        return np.asarray(np.cos(phase) * sound.pascals)
    n_padded = fft.next_fast_len(2 * len(sound), real=True)  # so that the end does not wrap round
    hz = fft.rfftfreq(n_padded, 1 / sound.rate_hz)
    turn = np.exp(1j * (phase - 2 * np.pi * hz * delay_s))
    return np.asarray(fft.irfft(fft.rfft(sound.pascals, n_padded) * turn, n_padded)[: len(sound)])
