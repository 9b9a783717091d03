"""What a physiologist does to a fibre. Every sound finds the fibre at rest."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

import spiketime as st

from ..kit import Floats

Fibre = Callable[[st.Sound], Floats]  # from a sound to the firing rate at each of its samples

RATE_HZ = 50_000
CRITERION_HZ = 15.0  # a threshold is where the rate has risen by this much
LEVELS_DB: Floats = np.linspace(-10, 100, 23)
_TONE_S = 0.05
_ONSET_S = 0.01  # left out of a tone's rate and locking
_QUIETEST_DB, _LOUDEST_DB = -30.0, 120.0
_MASKER_S, _PROBE_S = 0.1, 0.015
_PROBE_DB = 20  # above threshold
_LATENCY_S = 0.002


class Response(NamedTuple):
    """What tones evoke, one value a level."""

    rate_hz: Floats
    vector_strength: Floats


@lru_cache(maxsize=4096)
def _unit_tone(hz: float, duration_s: float, ramp_s: float) -> Floats:
    return st.tone(hz, level_db=0, duration_s=duration_s, ramp_s=ramp_s, rate_hz=RATE_HZ).pascals


def tone(hz: float, level_db: float, duration_s: float = _TONE_S, ramp_s: float = 0.0025) -> Floats:
    """Return a tone's samples."""
    return _unit_tone(hz, duration_s, ramp_s) * 10 ** (level_db / 20)


def steady(fibre: Fibre, pascals: Floats) -> Floats:
    """Return the firing rate, less the onset."""
    return fibre(st.Sound(pascals, RATE_HZ))[round(_ONSET_S * RATE_HZ) :]


def amplitude_at(hz: float, signal: Floats) -> float:
    """Return half the amplitude of one frequency in a signal."""
    window = np.hanning(len(signal))
    turning = np.exp(2j * np.pi * hz * np.arange(len(signal)) / RATE_HZ)
    return float(abs((window * signal) @ turning) / window.sum())


def to_tones(fibre: Fibre, hz: float, levels_db: ArrayLike = LEVELS_DB) -> Response:
    """Return the mean rate and the locking for tones of 50 ms."""
    rates_hz = [steady(fibre, tone(hz, level_db)) for level_db in np.ravel(levels_db)]
    locking = [amplitude_at(hz, each) / max(amplitude_at(0, each), 1e-12) for each in rates_hz]
    return Response(np.mean(rates_hz, axis=1), np.array(locking))


def threshold_db(fibre: Fibre, hz: float, precision_db: float = 0.1) -> float:
    """Return the level at which a tone raises the rate by the criterion; NaN if none does."""
    resting_hz = steady(fibre, tone(hz, _QUIETEST_DB)).mean()

    def excess_hz(level_db: float) -> float:
        return float(steady(fibre, tone(hz, level_db)).mean() - resting_hz - CRITERION_HZ)

    for level_db in np.arange(_QUIETEST_DB + 30, _LOUDEST_DB + 1, 30):
        if excess_hz(level_db) > 0:
            return float(brentq(excess_hz, level_db - 30, level_db, xtol=precision_db))
    return np.nan


def level_reaching(share: float, rates_hz: Floats, levels_db: Floats = LEVELS_DB) -> float:
    """Return the level at which a rate has made this share of its whole rise."""
    rise = np.maximum.accumulate(rates_hz) - rates_hz[0]
    return float(np.interp(share * rise[-1], rise, levels_db))


def q10(frequencies_hz: Floats, thresholds_db: Floats) -> float:
    """Return a tuning curve's best frequency over its width 10 dB above the tip."""
    tip = int(np.nanargmin(thresholds_db))
    above_db = np.nan_to_num(thresholds_db - thresholds_db[tip], nan=_LOUDEST_DB)
    low_hz = np.interp(10, np.maximum.accumulate(above_db[tip::-1]), frequencies_hz[tip::-1])
    high_hz = np.interp(10, np.maximum.accumulate(above_db[tip:]), frequencies_hz[tip:])
    return float(frequencies_hz[tip] / (high_hz - low_hz))


def forward_masking(
    fibre: Fibre, hz: float, least_db: float, maskers_db: Iterable[float], gaps_s: Iterable[float]
) -> Floats:
    """Return the response to a probe over its unmasked response, for each masker and its gap.

    As in Harris & Dallos (1979), a masker lasts 100 ms and its level is above the threshold
    `least_db`. The probe lasts 15 ms, and is 20 dB above that.
    """
    after = np.zeros(round(_LATENCY_S * RATE_HZ))
    probe = tone(hz, least_db + _PROBE_DB, _PROBE_S, 0.001)

    def response(before: Floats) -> float:
        rate_hz = fibre(st.Sound(np.concatenate([before, probe, after]), RATE_HZ))
        return float(rate_hz[-len(probe) :].mean())

    masked = [
        response(np.append(tone(hz, least_db + db, _MASKER_S, 0.001), np.zeros(round(s * RATE_HZ))))
        for db, s in zip(maskers_db, gaps_s, strict=True)
    ]
    return np.array(masked) / response(np.zeros(round(_MASKER_S * RATE_HZ)))


def aligned_locking(fibre: Fibre, hz: float, levels_db: Floats, recorded: Floats) -> Floats:
    """Return the vector strengths at a recorded fibre's levels, shifted to suit its sensitivity."""
    grid_db = np.arange(-20, 121, 7.0)
    ours = to_tones(fibre, hz, grid_db).vector_strength
    shifts_db = np.arange(-40, 20.1, 0.25)[:, None]
    shifted = np.interp(levels_db + shifts_db, grid_db, ours)
    return np.asarray(shifted[((shifted - recorded) ** 2).sum(axis=1).argmin()])
