"""What the studies' stimuli share. They follow Saddler et al.'s (2021) re-creations."""

import inspect
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import spiketime as st

from ..kit import REFERENCE_PA, Floats

Grid = dict[str, ArrayLike]  # the values of each condition

RATE_HZ = 32_000
DURATION_S = 0.15
RAMP_S = 0.01  # assumed
HELD_OCTAVES = 0.5
FREE_OCTAVES = 1.5
NOISE_FITTED_UP_TO_HZ = 1000  # internal noise was fitted on pure tones up to here, and no others
TWO_DOWN_ONE_UP = 0.77  # the d' of 70.7 % right
_INAUDIBLE_DB = -20
_STEPS_PCT = 0.03 * 3.0 ** np.arange(7)
_BASE_ROVE_PCT = 0.4  # half the step between the network's period cells, so that none is favoured


class Trial(NamedTuple):
    """A sound, its true pitch, and the range that a model is held to.

    With `hear_out`, the true pitch is that of one partial, and the range that of the low pitch.
    """

    sound: st.Sound
    true_hz: float
    centre_hz: float
    octaves: float = HELD_OCTAVES
    hear_out: bool = False


class Choice(NamedTuple):
    """How the virtual listener is tested in one condition. The names are those of `threshold`."""

    stimulus: Callable[..., st.Sound]
    values: ArrayLike
    cue: str
    criterion: float
    centre_hz: float  # of the range that a model is held to

    def range_hz(self, octaves: float = HELD_OCTAVES) -> Floats:
        return self.centre_hz * 2.0 ** np.array([-octaves, octaves])


def higher_or_lower(trial: Callable[..., Trial], criterion: float = TWO_DOWN_ONE_UP) -> Choice:
    """Ask which of two trials is higher. One that takes `step_pct` is told their distance."""
    takes_step = "step_pct" in inspect.signature(trial).parameters

    def stimulus(
        step_pct: float | None, rng: np.random.Generator, shared: np.random.Generator
    ) -> st.Sound:
        base = 1 + shared.uniform(-_BASE_ROVE_PCT, _BASE_ROVE_PCT) / 100
        offset_pct = base * (100 + (step_pct or 0)) - 100
        step = {"step_pct": step_pct or 0} if takes_step else {}
        return trial(int(rng.integers(2**31)), offset_pct=offset_pct, **step).sound

    return Choice(stimulus, _STEPS_PCT, "pitch", criterion, trial(0).centre_hz)


def spread(count: int, pct: float) -> Floats:
    """Return percentages spaced evenly within `pct` either side of 0."""
    return np.linspace(-pct, pct, 2 * count + 1, dtype=np.float64)[1::2]


def ranks_of(f0_hz: float) -> np.ndarray:
    return np.arange(1, int(0.49 * RATE_HZ / f0_hz))


def butterworth_db(hz: ArrayLike, low_hz: float, high_hz: float, order: int) -> Floats:
    """Return the gain of a high-pass and a low-pass filter in a row."""
    hz = np.asarray(hz)
    return -10 * np.log10((1 + (low_hz / hz) ** (2 * order)) * (1 + (hz / high_hz) ** (2 * order)))


def shaped_complex(
    f0_hz: float, levels_db: Floats, phase: str, seed: int, **options: float
) -> st.Sound:
    """Make harmonics 1, 2 and so on at these levels."""
    audible = levels_db > _INAUDIBLE_DB
    return st.harmonic_complex(
        f0_hz,
        np.flatnonzero(audible) + 1,
        level_db=levels_db[audible],
        phase=phase,
        seed=seed,
        duration_s=DURATION_S,
        rate_hz=RATE_HZ,
        ramp_s=RAMP_S,
        **options,  # type: ignore[arg-type]
    )


def in_noise(sound: st.Sound, seed: int) -> st.Sound:
    """Add noise of 15 dB SPL a hertz up to 600 Hz, which falls by 2 dB an octave above."""
    noise = shaped_noise(sound, lambda hz: 15 - 2 * np.log2(np.maximum(hz / 600, 1)), seed)
    return st.mix(sound, noise)


def shaped_noise(like: st.Sound, density_db: Callable[[np.ndarray], Floats], seed: int) -> st.Sound:
    """Make noise as long as a sound, with a level in each hertz that depends on frequency."""
    gains = REFERENCE_PA * 10 ** (density_db(np.fft.rfftfreq(len(like), 1 / like.rate_hz)) / 20)
    white = np.random.default_rng([seed, 1]).normal(size=len(like)) * np.sqrt(like.rate_hz / 2)
    noise = np.fft.irfft(np.fft.rfft(white) * gains, len(like))
    return st.Sound(noise, like.rate_hz).ramped(RAMP_S)


def pure_tone(seed: int, centre_hz: float, offset_pct: float, level_db: float) -> Trial:
    """Make a trial of 200 ms with 20 ms ramps, in quiet, from a random phase."""
    true_hz = centre_hz * (1 + offset_pct / 100)
    phase = np.random.default_rng(seed).uniform(0, 2 * np.pi)
    sound = st.partials(
        [true_hz], level_db=level_db, phase=phase, duration_s=0.2, rate_hz=RATE_HZ, ramp_s=0.02
    )
    return Trial(sound, true_hz, centre_hz)
