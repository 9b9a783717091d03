"""Sounds made of sinusoids."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.checks import choice, number, numbers, row, seed_or_none, whole
from spiketime.errors import InputError
from spiketime.sound.sound import Sound, below_nyquist, rms_pa, sample_times_s

PHASES = ("sine", "cosine", "alternating", "random", "schroeder+", "schroeder-")


def partials(
    frequencies_hz: ArrayLike,
    *,
    level_db: ArrayLike = 60,
    phase: str | ArrayLike = "sine",
    duration_s: float = 0.1,
    rate_hz: float = 100_000,
    ramp_s: float = 0,
    seed: int | None = None,
) -> Sound:
    """Make a sum of sinusoids.

    Parameters
    ----------
    frequencies_hz : array_like
        Each above 0 and below the Nyquist frequency.
    level_db : float or array_like
        The level of *each* partial in dB SPL, before the ramps. For an overall level, call
        `Sound.at_level` on the result.
    phase : str, float or array_like
        "sine", "cosine", "alternating" (odd partials sine, even ones cosine), "random",
        "schroeder+" or "schroeder-"; or starting phases in radians, where 0 is a sine.
    duration_s, rate_hz : float
        The length, ramps included, and the sample rate.
    ramp_s : float
        The length of a raised-cosine ramp at each end.
    seed : int, optional
        Fixes random phases.
    """
    frequencies = row("frequencies_hz", frequencies_hz, "Hz", above=0)
    rate_hz = number("rate_hz", rate_hz, "Hz", above=0)
    below_nyquist("A partial", frequencies, rate_hz)
    ranks = np.arange(1, len(frequencies) + 1)
    amplitudes_pa = np.sqrt(2) * _one_each("level_db", rms_pa(level_db), len(ranks))
    phases_rad = _phases_rad(phase, ranks, seed)

    time_s = sample_times_s(duration_s, rate_hz)
    pascals = np.zeros_like(time_s)
    for hz, amplitude_pa, phase_rad in zip(frequencies, amplitudes_pa, phases_rad, strict=True):
        pascals += amplitude_pa * np.sin(2 * np.pi * hz * time_s + phase_rad)
    return Sound(pascals, rate_hz).ramped(ramp_s)


def tone(
    frequency_hz: float,
    *,
    level_db: float = 60,
    phase: str | float = "sine",
    duration_s: float = 0.1,
    rate_hz: float = 100_000,
    ramp_s: float = 0,
    seed: int | None = None,
) -> Sound:
    """Make a pure tone. The options are those of `partials`.

    Examples
    --------
    >>> tone(1000, level_db=60)
    <Sound: 0.1 s at 100000 Hz, 60.0 dB SPL>
    """
    return partials(
        number("frequency_hz", frequency_hz, "Hz", above=0),
        level_db=level_db,
        phase=phase,
        duration_s=duration_s,
        rate_hz=rate_hz,
        ramp_s=ramp_s,
        seed=seed,
    )


def harmonic_complex(
    f0_hz: float,
    harmonics: Iterable[int],
    *,
    level_db: ArrayLike = 60,
    mistuning_pct: Mapping[int, float] | None = None,
    shift_hz: float = 0,
    stretch_pct: float = 0,
    phase: str | ArrayLike = "sine",
    duration_s: float = 0.1,
    rate_hz: float = 100_000,
    ramp_s: float = 0,
    seed: int | None = None,
) -> Sound:
    """Make harmonics of a fundamental, in tune or not.

    Parameters
    ----------
    f0_hz : float
        The fundamental frequency.
    harmonics : iterable of int
        The harmonic numbers, such as ``range(1, 17)``.
    level_db : float or array_like
        The level of *each* partial in dB SPL.
    mistuning_pct : dict, optional
        Harmonic number to its mistuning, in per cent of its own frequency.
    shift_hz : float
        Added to every partial.
    stretch_pct : float
        By how much each gap between successive harmonics exceeds the gap below it. The first gap
        stays `f0_hz`.
    phase, duration_s, rate_hz, ramp_s, seed
        As in `partials`; named phases follow the harmonic numbers.

    Examples
    --------
    >>> harmonic_complex(200, range(1, 11), level_db=40)
    <Sound: 0.1 s at 100000 Hz, 50.0 dB SPL>
    """
    f0_hz = number("f0_hz", f0_hz, "Hz", above=0)
    if not isinstance(harmonics, Iterable):
        raise InputError(f"harmonics={harmonics!r} is no list. Give one, such as range(1, 11).")
    ranks = [whole("harmonic", rank) for rank in harmonics]
    if not ranks or len(set(ranks)) < len(ranks):
        raise InputError(f"harmonics={ranks} is empty or repeats one. List each harmonic once.")

    positions = stretched(ranks, stretch_pct)
    for rank, pct in (mistuning_pct or {}).items():
        if rank not in ranks:
            raise InputError(f"mistuning_pct names harmonic {rank!r}. Choose from {ranks}.")
        positions[ranks.index(rank)] *= 1 + number("mistuning_pct", pct, above=-100) / 100
    return partials(
        f0_hz * positions + number("shift_hz", shift_hz, "Hz"),
        level_db=level_db,
        phase=_phases_rad(phase, np.array(ranks), seed),
        duration_s=duration_s,
        rate_hz=rate_hz,
        ramp_s=ramp_s,
    )


def stretched(ranks: ArrayLike, stretch_pct: float) -> Floats:
    """Return frequencies in units of F0, where each gap exceeds the one below by so much."""
    positions = np.array(ranks, dtype=np.float64)
    if growth := number("stretch_pct", stretch_pct, above=-100) / 100:
        return 1 + np.expm1((positions - 1) * np.log1p(growth)) / growth
    return positions


def _phases_rad(phase: str | ArrayLike, ranks: np.ndarray, seed: int | None) -> Floats:
    if not isinstance(phase, str):
        return _one_each("phase", numbers("phase", phase), len(ranks))
    schroeder = np.pi * ranks * (ranks + 1) / len(ranks)
    return {
        "sine": np.zeros(len(ranks)),
        "cosine": np.full(len(ranks), np.pi / 2),
        "alternating": np.where(ranks % 2, 0, np.pi / 2),
        "random": np.random.default_rng(seed_or_none(seed)).uniform(0, 2 * np.pi, len(ranks)),
        "schroeder+": schroeder,
        "schroeder-": -schroeder,
    }[choice("phase", phase, PHASES)]


def _one_each(name: str, values: Floats, count: int) -> Floats:
    if values.shape not in ((), (count,)):
        raise InputError(f"{name} has {values.size} values. Give one, or one a partial ({count}).")
    return np.broadcast_to(values, count)
