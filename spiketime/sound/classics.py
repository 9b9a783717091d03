"""Classic tonal stimuli of pitch research. Further options are those of `partials`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.checks import choice, number, numbers, row, seed_or_none, whole
from spiketime.errors import InputError
from spiketime.sound.sound import Sound, below_nyquist, rms_pa, sample_times_s
from spiketime.sound.tones import harmonic_complex, partials


class _Timing(TypedDict, total=False):
    phase: str | ArrayLike
    duration_s: float
    ramp_s: float
    seed: int | None


class _Sampling(_Timing, total=False):
    rate_hz: float


class PartialOptions(_Sampling, total=False):
    """The keywords of `partials`."""

    level_db: ArrayLike


_FORMANTS_HZ = {
    "a": (730, 1090, 2440),
    "e": (530, 1840, 2480),
    "i": (270, 2290, 3010),
    "o": (570, 840, 2410),
    "u": (300, 870, 2240),
}
_FORMANT_WIDTH_HZ = 120.0


def am_tone(
    carrier_hz: float,
    modulation_hz: float,
    *,
    depth: float = 1,
    level_db: float = 60,
    **options: Unpack[_Sampling],
) -> Sound:
    """Make a sine carrier of `level_db` with the amplitude ``1 + depth * cos(2 pi f t)``.

    Its two sidebands each have `depth` / 2 of the carrier's amplitude.
    """
    return _three_tones(carrier_hz, modulation_hz, depth, level_db, options)


def qfm_tone(
    carrier_hz: float,
    modulation_hz: float,
    *,
    depth: float = 1,
    level_db: float = 60,
    **options: Unpack[_Sampling],
) -> Sound:
    """Make a quasi-frequency-modulated tone: `am_tone` with its carrier advanced by 90 degrees."""
    options.setdefault("phase", [0, np.pi / 2, 0])
    return _three_tones(carrier_hz, modulation_hz, depth, level_db, options)


def plomp_complex(
    f0_hz: float,
    lowered: int,
    *,
    harmonics: int = 12,
    change_pct: float = 10,
    **options: Unpack[PartialOptions],
) -> Sound:
    """Make Plomp's test of dominance: the first `lowered` harmonics move down, and the rest up.

    The partials are cosines unless `phase` says otherwise.
    """
    ranks = range(1, whole("harmonics", harmonics) + 1)
    lowered = whole("lowered", lowered, at_least=0)
    number("lowered", lowered, at_most=len(ranks))
    moves = {rank: -change_pct if rank <= lowered else change_pct for rank in ranks}
    options.setdefault("phase", "cosine")
    return harmonic_complex(f0_hz, ranks, mistuning_pct=moves, **options)


def chord(
    f0s_hz: ArrayLike, *, harmonics: int | Iterable[int] = 4, **options: Unpack[PartialOptions]
) -> Sound:
    """Make several notes at once. `harmonics` says how many each has: one number, or one a note."""
    notes_hz = row("f0s_hz", f0s_hz, "Hz", above=0)
    counts = list(harmonics) if isinstance(harmonics, Iterable) else [harmonics] * len(notes_hz)
    if len(counts) != len(notes_hz):
        raise InputError(f"harmonics has {len(counts)} values. Give one a note ({len(notes_hz)}).")
    series = [
        hz * np.arange(1, whole("harmonics", n) + 1) for hz, n in zip(notes_hz, counts, strict=True)
    ]
    return partials(np.concatenate(series), **options)


def shepard_tone(
    frequency_hz: float,
    *,
    low_hz: float = 20,
    high_hz: float = 20_000,
    level_db: float = 60,
    rate_hz: float = 100_000,
    **options: Unpack[_Timing],
) -> Sound:
    """Make all the octaves of a frequency, under a raised cosine over log frequency.

    The envelope spans `low_hz` to `high_hz` and peaks at `level_db`. Octaves at or above the
    Nyquist frequency are left out.
    """
    low_hz = number("low_hz", low_hz, "Hz", above=0)
    span = np.log2(number("high_hz", high_hz, "Hz", above=2 * low_hz) / low_hz)
    first = np.log2(number("frequency_hz", frequency_hz, "Hz", above=0) / low_hz) % 1 or 1
    octaves = np.arange(first, span)
    rate_hz = number("rate_hz", rate_hz, "Hz", above=0)
    below_nyquist("The lowest octave", low_hz * 2**first, rate_hz)
    octaves = octaves[low_hz * 2**octaves < rate_hz / 2]
    levels_db = number("level_db", level_db) + 40 * np.log10(np.sin(np.pi * octaves / span))
    return partials(low_hz * 2**octaves, level_db=levels_db, rate_hz=rate_hz, **options)


def glide(
    start_hz: float,
    stop_hz: float,
    *,
    harmonics: Iterable[int] = (1,),
    level_db: float = 60,
    duration_s: float = 0.1,
    rate_hz: float = 100_000,
    ramp_s: float = 0,
) -> Sound:
    """Make sine harmonics, each of `level_db`, whose fundamental moves evenly in log frequency."""
    start_hz = number("start_hz", start_hz, "Hz", above=0)
    stop_hz = number("stop_hz", stop_hz, "Hz", above=0)
    ranks = row("harmonics", [whole("harmonic", rank) for rank in harmonics])
    rate_hz = number("rate_hz", rate_hz, "Hz", above=0)
    below_nyquist("A partial", ranks * max(start_hz, stop_hz), rate_hz)
    time_s = sample_times_s(duration_s, rate_hz)
    growth = np.log(stop_hz / start_hz) * rate_hz / len(time_s)
    cycles = start_hz * (np.expm1(growth * time_s) / growth if growth else time_s)
    waves = sum(np.sin(2 * np.pi * rank * cycles) for rank in ranks)
    return Sound(np.sqrt(2) * rms_pa(number("level_db", level_db)) * waves, rate_hz).ramped(ramp_s)


def voice(
    f0_hz: ArrayLike,
    vowels: str = "a",
    *,
    level_db: float = 60,
    duration_s: float = 1,
    rate_hz: float = 16_000,
    ramp_s: float = 0.01,
    formants_hz: ArrayLike | None = None,
    bandwidths_hz: ArrayLike = _FORMANT_WIDTH_HZ,
    jitter_pct: float = 0,
    phase: str = "sine",
    seed: int | None = None,
) -> Sound:
    """Make a plain synthetic voice: harmonics up to 4 kHz under three formants.

    The values of `f0_hz` and the letters of `vowels` (from "aeiou") are each spread evenly over the
    sound, and it glides between them. The level is overall.

    Parameters
    ----------
    formants_hz : array_like, optional
        Any number, in place of `vowels`; or a row of them for each vowel. By default they are
        Peterson & Barney's (1952) averages for men.
    bandwidths_hz : float or array_like
        Of all formants, or of each. The default is assumed.
    jitter_pct : float
        Each partial is moved at random by up to this much of its frequency, which makes the voice
        inharmonic. The formants stay.
    phase : {"sine", "random"}
    seed : int, optional
        Fixes the jitter and the phases.

    Examples
    --------
    >>> voice(100, formants_hz=[490, 1350, 1690], bandwidths_hz=[90, 110, 170], duration_s=0.2)
    <Sound: 0.2 s at 16000 Hz, 59.8 dB SPL>
    """
    contour_hz = row("f0_hz", f0_hz, "Hz", at_least=20)
    if formants_hz is None:
        formants_hz = [_FORMANTS_HZ[choice("vowel", x, _FORMANTS_HZ)] for x in vowels or [""]]
    elif vowels != "a":
        raise InputError(f"vowels={vowels!r} and formants_hz clash. Give one of them.")
    formants_hz = np.atleast_2d(numbers("formants_hz", formants_hz, "Hz", above=0))
    widths_hz = row("bandwidths_hz", bandwidths_hz, "Hz", above=0)[:, None]
    if (
        formants_hz.ndim > 2
        or not formants_hz.size
        or len(widths_hz) not in (1, formants_hz.shape[1])
    ):
        raise InputError(
            f"formants_hz has shape {formants_hz.shape}, and there are {len(widths_hz)} "
            "bandwidths. Give a row of formants for each vowel, and one bandwidth or one for each."
        )
    jitter = number("jitter_pct", jitter_pct, "%", at_least=0, at_most=50) / 100
    is_random = choice("phase", phase, ("sine", "random")) == "random"
    rng = np.random.default_rng(seed_or_none(seed))
    rate_hz = number("rate_hz", rate_hz, "Hz", above=0)
    below_nyquist("The fundamental", contour_hz, 0.9 * rate_hz)
    n_samples = len(sample_times_s(duration_s, rate_hz))
    top_hz = min(4000, 0.45 * rate_hz)

    def spread(values: Floats) -> Floats:
        return np.interp(np.linspace(0, len(values) - 1, n_samples), range(len(values)), values)

    pitch_hz = spread(contour_hz)
    peaks_hz = np.array([spread(each) for each in formants_hz.T])
    radians = 2 * np.pi * np.cumsum(pitch_hz) / rate_hz
    pascals = np.zeros(n_samples)
    for harmonic in range(1, int(top_hz / contour_hz.min()) + 1):
        rank = harmonic * (1 + jitter * rng.uniform(-1, 1))
        start = is_random * rng.uniform(0, 2 * np.pi)
        hz = rank * pitch_hz
        resonance = 1 / abs(1 - (hz / peaks_hz) ** 2 + 1j * hz * widths_hz / peaks_hz**2)
        fade = np.clip(10 * (1 - hz / top_hz), 0, 1)
        pascals += fade * resonance.prod(axis=0) / rank * np.sin(rank * radians + start)
    return Sound(pascals, rate_hz).at_level(level_db).ramped(ramp_s)


def clicks(
    clicks_hz: float,
    *,
    alternate: bool = False,
    level_db: float = 60,
    duration_s: float = 0.1,
    rate_hz: float = 100_000,
    ramp_s: float = 0,
) -> Sound:
    """Make a train of clicks, `clicks_hz` a second from time 0, at an overall level.

    Each is band-limited, so it falls at its exact time and not on the nearest sample. With
    `alternate` they change sign. A rate under 1 / `duration_s` gives a single click.
    """
    clicks_hz = number("clicks_hz", clicks_hz, "Hz", above=0)
    rate_hz = number("rate_hz", rate_hz, "Hz", above=0)
    below_nyquist("The click rate", clicks_hz, rate_hz)
    time_s = sample_times_s(duration_s, rate_hz)
    pascals = np.zeros(len(time_s))
    for index, at in enumerate(np.arange(0, len(time_s) - 1e-6, rate_hz / clicks_hz)):
        near = np.arange(max(0, int(at) - 31), min(len(time_s), int(at) + 33))
        pulse = np.sinc(near - at) * np.cos(np.pi * (near - at) / 64) ** 2
        pascals[near] += -pulse if alternate and index % 2 else pulse
    return Sound(pascals, rate_hz).at_level(level_db).ramped(ramp_s)


def _three_tones(
    carrier_hz: float, modulation_hz: float, depth: float, level_db: float, options: _Sampling
) -> Sound:
    modulation_hz = number("modulation_hz", modulation_hz, "Hz", above=0)
    carrier_hz = number("carrier_hz", carrier_hz, "Hz", above=modulation_hz)
    side_db = 20 * np.log10(max(number("depth", depth, at_least=0) / 2, 1e-30))
    return partials(
        carrier_hz + modulation_hz * np.array([-1, 0, 1]),
        level_db=number("level_db", level_db) + np.array([side_db, 0, side_db]),
        **options,
    )
