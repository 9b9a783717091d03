"""The harmonic sieve: two pitches at once, and the sound that belongs to each."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
import xarray as xr
from scipy.ndimage import convolve1d, median_filter

from spiketime._base.aliases import Floats, Progress
from spiketime._base.checks import number
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import rebuilt
from spiketime._compute.peaks import peaks
from spiketime._compute.threads import serial_products
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.resynthesis import masked
from spiketime.models.separation import Separation
from spiketime.models.template.early import PER_OCTAVE
from spiketime.models.template.matching import Matcher
from spiketime.models.template.periodicity import Periodicity, matcher_of
from spiketime.readout.evidence import BIN_S
from spiketime.readout.hearing import Hearing
from spiketime.sound.audibility import audibility_near
from spiketime.sound.files import whole_sound
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import one_ear

_HOP_BINS = 4
_STEADYING_FRAMES = 5
_HOLE = 1.0  # channels: the standard deviation by which the sieve's holes are widened
_OUTPUT_Q = 24.0  # of the filters that the sounds are made with


@serial_products
def separate(
    sound: Sound,
    model: Periodicity | None = None,
    *,
    low_hz: float = 80,
    high_hz: float = 500,
    window_s: float = 0.1,
    progress: Progress | None = None,
) -> Separation:
    """Split a mixture of two harmonic sounds by their pitches.

    In each frame, one pitch is found, its template is taken from the spectrum, and the other is
    found in the rest; then each is found again without the other. Every channel is shared out by
    the squares of the two templates. Two sources are always assumed, and their pitches must not
    cross, or lie an octave apart. The one of lower pitch comes first, and the two add up to the
    mixture within the range of the channels. Where nothing is audible, the pitches are NaN.

    Parameters
    ----------
    sound : Sound
    model : Periodicity, optional
    low_hz, high_hz : float
        The range of both pitches.
    window_s : float
        The full length of the Hann window that the spectrum is averaged under.
    progress : callable, optional
    """
    sound = one_ear(sound)
    model = model or Periodicity()
    hearing = Hearing(sound, model, low_hz, high_hz, 0)
    window_s = number("window_s", window_s, "s", at_least=2 * BIN_S)
    half = round(window_s / BIN_S / 2)
    late = round(hearing.reader.timing.latency_s / BIN_S)
    n_bins = math.ceil(sound.duration_s / BIN_S)
    matcher = matcher_of(model)
    spectra = np.vstack(list(matcher.spectra(hearing.pieces(n_bins + late))))[late:]
    spectra = convolve1d(spectra, np.hanning(2 * half + 1) / half, axis=0)[::_HOP_BINS]
    time_s = (np.arange(len(spectra)) * _HOP_BINS + 0.5) * BIN_S

    sieve = _Sieve(matcher, hearing.reader.pitches_hz)
    pitches_hz = np.sort([sieve.pair_hz(spectrum) for spectrum in spectra]).T
    pitches_hz = median_filter(pitches_hz, (1, _STEADYING_FRAMES), mode="mirror")

    low_cf_hz = model.stage.cf_hz[0] / 2
    high_cf_hz = min(model.stage.cf_hz[-1], 0.45 * sound.rate_hz)
    cf_hz = np.geomspace(
        low_cf_hz, high_cf_hz, round(2 * _OUTPUT_Q * np.log2(high_cf_hz / low_cf_hz))
    )
    holes = np.array([[sieve.holes(hz, cf_hz) for hz in track] for track in pitches_hz])
    shares = holes**2 + 1e-6
    masks = np.swapaxes(shares / shares.sum(axis=0), 1, 2)
    level = audibility_near(sound, time_s, window_s / 2)
    level.warn_if_inaudible()
    data = xr.Dataset(
        {
            "pitch_hz": (("source", "time_s"), np.where(level.is_inaudible, np.nan, pitches_hz)),
            "mask": (("source", "mask_cf_hz", "time_s"), masks.astype(np.float32)),
            "spectrum": (("cf_hz", "time_s"), spectra.T.astype(np.float32)),
        },
        {
            "source": ["lower", "higher"],
            "time_s": time_s,
            "cf_hz": model.stage.cf_hz,
            "mask_cf_hz": cf_hz,
        },
        hearing.settings("separate") | {"window_s": window_s},
    )
    return Separation(_sifted(data, sound, progress), data, partial(_sifted, data))


@repeats(separate)
def _separate_again(saved: Saved) -> xr.Dataset:
    model = rebuilt(Periodicity, saved.settings)
    options = saved.picked("low_hz", "high_hz", "window_s")
    return separate(whole_sound(saved.sound()), model, progress=saved.progress, **options).data


@serial_products
def _sifted(data: xr.Dataset, sound: Sound, progress: Progress | None = None) -> tuple[Sound, ...]:
    """Put a sound through the masks of a separation."""
    cf_hz = data["mask_cf_hz"].values
    cochlea = Cochlea(cf_hz, bandwidth_hz=cf_hz / _OUTPUT_Q)
    return tuple(masked(sound, cochlea, data["time_s"].values, data["mask"].values, progress))


class _Sieve:
    """The template as holes, through which one source's harmonics fall."""

    def __init__(self, matcher: Matcher, pitches_hz: Floats) -> None:
        self._cf_hz = matcher.stage.cf_hz
        self._pitches_hz = pitches_hz
        self._matrix = matcher.matrix(pitches_hz)
        self._apart = matcher.apart
        self._weights = matcher.weights
        spread = np.exp(-((self._apart[:, None] - self._apart) ** 2) / (2 * _HOLE**2))
        self._wide = np.minimum(spread @ self._weights, 1)

    def holes(self, pitch_hz: float, cf_hz: Floats) -> Floats:
        """Return the template placed at a pitch."""
        return np.interp(PER_OCTAVE * np.log2(cf_hz / pitch_hz), self._apart, self._weights, 0, 0)

    def pair_hz(self, spectrum: Floats) -> list[float]:
        found = [self._best_hz(spectrum)]
        for _ in range(3):
            apart = PER_OCTAVE * np.log2(self._cf_hz / found[-1])
            left = 1 - np.interp(apart, self._apart, self._wide, 0, 0)
            found.append(self._best_hz(spectrum * left))
        return found[-2:]

    def _best_hz(self, spectrum: Floats) -> float:
        hz, heights = peaks(self._pitches_hz, spectrum @ self._matrix)
        return float(hz[heights.argmax()] if hz.size else self._pitches_hz[0])
