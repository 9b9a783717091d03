"""The tasks that the command line knows by name. Each is also an example of a stimulus."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from numpy.random import Generator

from spiketime.sound.editing import mix
from spiketime.sound.noise import noise
from spiketime.sound.sound import Sound
from spiketime.sound.tones import harmonic_complex, tone
from spiketime.tasks.forced_choice.booth import Stimulus

RAMP_S = 0.01
_HARMONICS = range(1, 13)
_NOISE_TOP_HZ = 10_000
_BASE_ROVE = 0.004  # half the step between period cells, so no trial sits just on one


class NamedTask(NamedTuple):
    """A stimulus, whose keywords are the task's options, and how it is usually played."""

    stimulus: Stimulus
    varied: str
    unit: str
    values: Sequence[float]
    cue: str = "counts"
    rove_db: float = 3.0

    @property
    def value_name(self) -> str:
        """What varies, as an axis is labelled."""
        return f"{self.varied} ({self.unit})" if self.unit else self.varied


def tone_in_noise(
    tone_db: float | None,
    rng: Generator,
    *,
    frequency_hz: float = 1000,
    level_db: float = 60,
    duration_s: float = 0.2,
) -> Sound:
    """A tone in white noise, whose overall level below 10 kHz is `level_db`."""
    masker = noise(high_hz=_NOISE_TOP_HZ, level_db=level_db, duration_s=duration_s, seed=_seed(rng))
    return _with_tone(masker, frequency_hz, tone_db, rng)


def tone_in_harmonics(
    tone_db: float | None,
    rng: Generator,
    *,
    frequency_hz: float = 1100,
    f0_hz: float = 200,
    level_db: float = 50,
    duration_s: float = 0.2,
) -> Sound:
    """A tone among twelve harmonics in random phase, each of `level_db`."""
    masker = harmonic_complex(
        f0_hz, _HARMONICS, level_db=level_db, phase="random", duration_s=duration_s, seed=_seed(rng)
    )
    return _with_tone(masker, frequency_hz, tone_db, rng)


def frequency(
    step_pct: float | None,
    rng: Generator,
    shared: Generator,
    *,
    frequency_hz: float = 500,
    level_db: float = 60,
    duration_s: float = 0.2,
) -> Sound:
    """Which tone is higher?"""
    hz = _stepped(frequency_hz, step_pct, shared)
    own = tone(hz, level_db=level_db, phase="random", duration_s=duration_s, seed=_seed(rng))
    return own.ramped(RAMP_S)


def f0(
    step_pct: float | None,
    rng: Generator,
    shared: Generator,
    *,
    f0_hz: float = 200,
    level_db: float = 50,
    duration_s: float = 0.2,
) -> Sound:
    """Which complex is higher? It has twelve harmonics in random phase, each of `level_db`."""
    hz = _stepped(f0_hz, step_pct, shared)
    own = harmonic_complex(
        hz, _HARMONICS, level_db=level_db, phase="random", duration_s=duration_s, seed=_seed(rng)
    )
    return own.ramped(RAMP_S)


def mistuning(
    mistuning_pct: float | None,
    rng: Generator,
    *,
    partial: int = 4,
    f0_hz: float = 200,
    level_db: float = 60,
    duration_s: float = 0.2,
) -> Sound:
    """Which complex has a partial that is mistuned, up or down? Random phases hide its drift."""
    signed_pct = rng.choice([-1, 1]) * (mistuning_pct or 0)
    own = harmonic_complex(
        f0_hz,
        _HARMONICS,
        mistuning_pct={partial: signed_pct},
        level_db=level_db,
        phase="random",
        duration_s=duration_s,
        seed=_seed(rng),
    )
    return own.ramped(RAMP_S)


def _with_tone(masker: Sound, hz: float, level_db: float | None, rng: Generator) -> Sound:
    if level_db is None:
        return masker.ramped(RAMP_S)
    duration_s = masker.duration_s
    target = tone(hz, level_db=level_db, phase="random", duration_s=duration_s, seed=_seed(rng))
    return mix(masker, target).ramped(RAMP_S)


def _stepped(base_hz: float, step_pct: float | None, shared: Generator) -> float:
    return base_hz * (1 + shared.uniform(-_BASE_ROVE, _BASE_ROVE)) * (1 + (step_pct or 0) / 100)


def _seed(rng: Generator) -> int:
    return int(rng.integers(2**31))


_STEPS_PCT = [0.025, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2]
TASKS = {
    "tone-in-noise": NamedTask(tone_in_noise, "Level of the tone", "dB", range(24, 57, 8)),
    "tone-in-harmonics": NamedTask(tone_in_harmonics, "Level of the tone", "dB", range(28, 57, 7)),
    "frequency": NamedTask(frequency, "Step in frequency", "%", _STEPS_PCT, "pitch"),
    "f0": NamedTask(f0, "Step in F0", "%", _STEPS_PCT, "pitch"),
    "mistuning": NamedTask(mistuning, "Mistuning", "%", [0.125, 0.25, 0.5, 1, 2, 4, 8]),
}
