"""The stimuli, and which of their parts listeners hear as one source.

Every component is equalised for the model's pre-emphasis, and set to its working level.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

import spiketime as st

from ..kit import REFERENCE_PA, Floats

# The paper's sample rate, range and pre-emphasis.
RATE_HZ = 8000.0
LOW_HZ = 100.0
HIGH_HZ = 2000.0
PRE_EMPHASIS = 0.95
LEVEL_DB = 60.0  # at which the model works, after the pre-emphasis

Span = tuple[int, int]  # in ms
Course = tuple[Sequence[float], Sequence[float]]  # ms and Hz, joined evenly in log frequency
_RAMP_S = 5e-3
_AFTER_MS = 150


@dataclass(frozen=True)
class Scene:
    """Tones that follow `courses` during `spans`, bursts of `noise`, and the percept."""

    title: str
    courses: Sequence[Course]
    spans: Sequence[Sequence[Span]]
    sources: Sequence[Sequence[tuple[int, Span]]]  # each: a course, and when it is judged
    noise: Sequence[Span] = ()

    def frequency_hz(self, course: int, time_s: Floats, factor: float) -> Floats:
        ms, hz = self.courses[course]
        return factor * np.exp(np.interp(1e3 * time_s, ms, np.log(hz)))

    def sound(self, factor: float = 1, seed: int | Sequence[int] = 0) -> st.Sound:
        """Return the sound, with every tone transposed by `factor`."""
        last_ms = max(stop for spans in (*self.spans, self.noise) for _, stop in spans)
        time_s = np.arange(round((last_ms + _AFTER_MS) * RATE_HZ / 1e3)) / RATE_HZ
        hz = np.fft.rfftfreq(len(time_s), 1 / RATE_HZ).astype(np.float64)
        # This gives every channel a tone's mean energy.
        gains = (hz >= LOW_HZ) * (hz <= HIGH_HZ) / np.sqrt(st.erb_hz(hz, formula="moore1983"))
        white = np.random.default_rng(seed).normal(size=len(time_s)) * np.sqrt(RATE_HZ / 2)
        shaped = np.fft.irfft(np.fft.rfft(white) * gains / _emphasis(hz), len(time_s))
        waves = shaped * _gate(time_s, self.noise)
        for course, spans in enumerate(self.spans):
            hz = self.frequency_hz(course, time_s, factor)
            tone = np.sqrt(2) * np.sin(2 * np.pi * np.cumsum(hz) / RATE_HZ) / _emphasis(hz)
            waves += tone * _gate(time_s, spans)
        return st.Sound(REFERENCE_PA * 10 ** (LEVEL_DB / 20) * waves, RATE_HZ)


def _emphasis(hz: Floats) -> Floats:
    return abs(1 - PRE_EMPHASIS * np.exp(-2j * np.pi * hz / RATE_HZ))


def _gate(time_s: Floats, spans: Sequence[Span]) -> Floats:
    gate = np.zeros_like(time_s)
    for start, stop in np.array(spans).reshape(-1, 2) / 1e3:
        inside_s = np.minimum(time_s - start, stop - time_s)
        gate += np.sin(np.pi / 2 * np.clip(inside_s / _RAMP_S, 0, 1)) ** 2
    return gate


def steady(title: str, *sources_hz: Sequence[float]) -> Scene:
    """Return 400 ms of tones, judged over the second half."""
    tones_hz = [hz for source in sources_hz for hz in source]
    sources = [[(tones_hz.index(hz), (200, 400)) for hz in source] for source in sources_hz]
    return Scene(title, [([0], [hz]) for hz in tones_hz], [[(0, 400)]] * len(tones_hz), sources)


_TONE = [([0], [1000])]
_GLIDE = [([0, 500], [950, 1050])]
_TWICE = [[(0, 200), (300, 500)]]
_MIDDLE = [(200, 300)]
_AROUND = [[(0, (100, 200)), (0, (400, 500))]]
_THROUGH = [[*_AROUND[0], (0, (230, 310))]]

_CROSSING = [([0, 400], [600, 1350]), ([0, 400], [1350, 600])]
_BROKEN = [[(0, 170), (230, 400)]] * 2
_BOUNCE = [[(0, (80, 150)), (1, (310, 400))], [(1, (80, 150)), (0, (310, 400))]]

_DIAMOND = [([0, 300, 600], [600, 1350, 600]), ([150, 300, 450], [900, 600, 900])]
_M_AND_V = [[(0, (50, 120)), (0, (530, 600)), (1, (250, 380))], [(0, (250, 380))]]

FIG8 = {
    "a": steady("Two inharmonic tones", [358], [1233]),
    "b": Scene("Tone, silence, tone", _TONE, _TWICE, _AROUND),
    "c": Scene("Tone, noise, tone", _TONE, _TWICE, _THROUGH, _MIDDLE),
    "d": Scene("Glide, noise, glide", _GLIDE, _TWICE, _THROUGH, _MIDDLE),
    "e": Scene("Crossing glides", _CROSSING, [[(0, 400)]] * 2, _BOUNCE),
    "f": Scene("Crossing in silence", _CROSSING, _BROKEN, _BOUNCE),
    "g": Scene("Crossing in noise", _CROSSING, _BROKEN, _BOUNCE, [(170, 230)]),
    "h": Scene("Diamond", _DIAMOND, [[(0, 600)], [(150, 450)]], _M_AND_V),
    "i": Scene(
        "Diamond, forks in noise",
        _DIAMOND,
        [[(0, 125), (175, 425), (475, 600)], [(175, 425)]],
        _M_AND_V,
        [(125, 175), (425, 475)],
    ),
}
STEEP_GLIDE = Scene(
    "The same, twice as steep", [([0, 500], [900, 1100])], _TWICE, _THROUGH, _MIDDLE
)
# Its empty last span makes it as long as (c), and so gives it the same noise.
TONE_THEN_NOISE = Scene(
    "Tone, noise", _TONE, [[(0, 200), (500, 500)]], [[(0, (100, 200))]], _MIDDLE
)
UNBROKEN = Scene("Tone", _TONE, [[(0, 500)]], _AROUND)


def in_silence(scene: Scene) -> Scene:
    return replace(scene, noise=())


def with_mistuned(harmonic: int, mistuning_pct: float, *, apart: bool) -> Scene:
    """Return harmonics 1-4 of 220 Hz, with one mistuned and heard apart or not."""
    others_hz = [220.0 * n for n in range(1, 5) if n != harmonic]
    partial_hz = [220 * harmonic * (1 + mistuning_pct / 100)]
    return steady("", others_hz, partial_hz) if apart else steady("", others_hz + partial_hz)
