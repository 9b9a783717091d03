"""SPINET, the spatial pitch network of Cohen, Grossberg & Wyse (1995), Eqs. 1-9."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import number, row, settle, whole
from spiketime._compute.kernel import kernel
from spiketime._compute.peaks import peaks
from spiketime._compute.threads import serial_products
from spiketime.ear.compiled import NEGLIGIBLE
from spiketime.ear.erb import erb_hz, erb_space
from spiketime.ear.gammatone import GammatoneBank
from spiketime.errors import InputError
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.model import PitchModel, Thresholds, Timing
from spiketime.sound.audibility import audibility
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import one_ear

RATE_HZ = 16_000.0
LOW_HZ = 50.0
HIGH_HZ = 5000.0
RAMP_S = 5e-3  # of all the paper's sounds
_COCHLEAR_DELAY_S = 8e-3  # a channel's at 500 Hz stands for all
_BLOCK_SAMPLES = 256  # keeps the filters' output in the processor's cache


@dataclass(frozen=True, kw_only=True)
class Spinet(PitchModel):
    """A spectrum, sharpened by lateral inhibition and summed over harmonics.

    The defaults are the paper's. It does not say when the spectrum is read; we assume the last
    sample. Sounds are resampled to its 16 kHz, and their level does not matter.

    Parameters
    ----------
    channels : int
        Gammatone filters from 50 to 5000 Hz (Eqs. 1-3).
    energy_decay : float
        Of each filter's energy, per sample: beta of Eq. 4.
    average_s : float
        The root of the energy is averaged over this long (Eq. 4).
    root : bool
        False leaves the root out, as the paper's words "power spectrum" would.
    bandpass_peak_hz : float
        1 / s of Eq. 5.
    excitation_width, inhibition_width : float
        The two kappas of Eq. 7, as fractions of the filter's bandwidth.
    harmonic_falloff : float
        M of Eq. 9: the weight that a harmonic loses with each octave.
    """

    channels: int = 512
    energy_decay: float = 8.637e-3
    average_s: float = 5e-3
    root: bool = True
    bandpass_peak_hz: float = 1000.0
    excitation_width: float = 0.4
    inhibition_width: float = 0.6
    harmonic_falloff: float = 0.15

    # Fitted, as in `Spiking`. Eq. 9 already favours the higher pitch.
    thresholds = Thresholds(floor=0.25, chance=0.03, frame=0.4, octave_bonus=0)

    def __post_init__(self) -> None:
        excitation_width = number("excitation_width", self.excitation_width, above=0)
        settle(
            self,
            channels=whole("channels", self.channels, at_least=4),
            energy_decay=number("energy_decay", self.energy_decay, above=0, at_most=1),
            average_s=number("average_s", self.average_s, "s", at_least=1 / RATE_HZ),
            bandpass_peak_hz=number("bandpass_peak_hz", self.bandpass_peak_hz, "Hz", above=0),
            excitation_width=excitation_width,
            inhibition_width=number(
                "inhibition_width", self.inhibition_width, above=excitation_width
            ),
            harmonic_falloff=number("harmonic_falloff", self.harmonic_falloff, at_least=0),
        )

    @cached_property
    def name(self) -> str:
        """What tables and figures call the model."""
        return "spinet"

    @cached_property
    def rate_hz(self) -> float:
        """The paper's sample rate."""
        return RATE_HZ

    @cached_property
    def cf_hz(self) -> Floats:
        """The filters' centre frequencies."""
        return erb_space(LOW_HZ, HIGH_HZ, self.channels, formula="moore1983")

    @serial_products
    def spectra(self, sound: Sound) -> xr.Dataset:
        """Return the `excitation` Y (Eq. 4; its maximum is 1) and the `contrast` S (Eq. 7)."""
        sound = one_ear(sound)
        pascals = sound.resampled(RATE_HZ).pascals
        if len(pascals) < _average_samples(self):
            raise InputError(
                f"The sound lasts {sound.duration_s:g} s. SPINET needs {self.average_s:g} s."
            )
        excitation = Excitation(self).at(pascals, np.array([len(pascals)]))[0]
        excitation /= excitation.max() or 1
        return xr.Dataset(
            {"excitation": ("cf_hz", excitation), "contrast": ("cf_hz", self._kernel @ excitation)},
            coords={"cf_hz": self.cf_hz},
        )

    def pitch_function(self, sound: Sound, pitch_hz: ArrayLike | None = None) -> xr.DataArray:
        """Return the strength P (Eq. 8) of each pitch; by default 50-5000 Hz in steps of 0.1 %."""
        sound = one_ear(sound)
        pitches = pitch_grid(LOW_HZ, HIGH_HZ) if pitch_hz is None else pitch_hz
        pitches = row("pitch_hz", pitches, "Hz", at_least=1)
        contrast = self.spectra(sound)["contrast"].values
        strength = self._harmonic_sum(contrast[None], pitches)[0]
        return xr.DataArray(strength, coords={"pitch_hz": pitches}, name="strength")

    def partial_hz(self, sound: Sound, near_hz: float, within_hz: float) -> float:
        """Return the positive peak of S nearest to a frequency; NaN if none is `within_hz`."""
        sound = one_ear(sound)
        near_hz = number("near_hz", near_hz, "Hz")
        within_hz = number("within_hz", within_hz, "Hz")
        positions_hz, heights = peaks(self.cf_hz, self.spectra(sound)["contrast"].values)
        close_hz = positions_hz[(heights > 0) & (abs(positions_hz - near_hz) <= within_hz)]
        if not close_hz.size or audibility(sound).is_inaudible:
            return np.nan
        return float(close_hz[abs(close_hz - near_hz).argmin()])

    def pitches_hz(self, low_hz: float, high_hz: float) -> Floats:
        """Return pitches 0.1 % apart, to 1 % beyond the range."""
        return pitch_grid(low_hz * 0.99, high_hz * 1.01)

    def listen(self, pieces: Iterable[Sound], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        """Yield the strength P of each pitch at the end of each bin. Loud moments weigh more."""
        excitation = Excitation(self)
        hop = round(BIN_S * RATE_HZ)
        for piece in pieces:
            spectra = excitation.at(piece.pascals, np.arange(hop, len(piece) + 1, hop))
            strengths = self._harmonic_sum(spectra @ self._kernel.T, pitches_hz)
            yield Evidence(pitches_hz, np.ascontiguousarray(strengths), scale=spectra.max(axis=1))

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        """A spectrum is late by the cochlea's delay and its own smoothing."""
        smoothing_s = 1 / (self.energy_decay * RATE_HZ) + self.average_s / 2
        return Timing(
            shortest_s=max(0.025, self.average_s),  # the length of the paper's sounds
            latency_s=_COCHLEAR_DELAY_S + smoothing_s - BIN_S / 2,  # it is read at the bin's end
        )

    def candidates(self, function: Evidence) -> tuple[Floats, Floats, Floats]:
        """P is high for noise too, so strength is how far a peak stands above its own octave."""
        hz, heights = peaks(function.pitches_hz, function.by_pitch)
        low, high = np.searchsorted(function.pitches_hz, [hz / np.sqrt(2), hz * np.sqrt(2)])
        totals = np.append(0, np.cumsum(function.by_pitch))
        octave_means = (totals[high] - totals[low]) / (high - low)
        return hz, heights, np.maximum(1 - octave_means / heights, 0)

    @cached_property
    def _kernel(self) -> Floats:
        """The on-centre off-surround weights; each row sums to 0, so a flat spectrum vanishes."""
        distance = (self.cf_hz - self.cf_hz[:, None]) / _b_hz(self)[:, None]
        centre, surround = (
            (1 + (distance / width) ** 2) ** -4
            for width in (self.excitation_width, self.inhibition_width)
        )
        return centre / centre.sum(1, keepdims=True) - surround / surround.sum(1, keepdims=True)

    def _harmonic_sum(self, contrasts: Floats, pitches_hz: Floats) -> Floats:
        """Return P for each row of S."""
        from scipy.interpolate import CubicSpline

        ranks = np.arange(1, HIGH_HZ // pitches_hz.min() + 1)
        weights = np.maximum(1 - self.harmonic_falloff * np.log2(ranks), 0)
        harmonics_hz = pitches_hz[:, None] * ranks
        pitch, rank = np.nonzero(
            (harmonics_hz >= LOW_HZ) & (harmonics_hz <= HIGH_HZ) & (weights > 0)
        )
        harmonics_hz = harmonics_hz[pitch, rank]
        above = np.searchsorted(self.cf_hz, harmonics_hz, "right")
        channel = np.minimum(above, self.channels - 1) - 1
        # Straight lines between channels would pull every peak towards a channel.
        cubics = np.ascontiguousarray(CubicSpline(self.cf_hz, contrasts.T).c)
        strength = np.zeros((len(pitches_hz), len(contrasts)))
        _sum_harmonics(
            cubics, channel, harmonics_hz - self.cf_hz[channel], weights[rank], pitch, strength
        )
        return strength.T


class Excitation:
    """Eqs. 1-5 and their state, for a sound at 16 kHz that may come in pieces."""

    def __init__(self, model: Spinet) -> None:
        self._model = model
        self._bank = GammatoneBank(model.cf_hz, _b_hz(model), RATE_HZ)
        self._energy = np.zeros(model.channels)
        self._recent = np.zeros((_average_samples(model), model.channels))
        self._samples_done = 0
        scaled = model.cf_hz / model.bandpass_peak_hz
        self._bandpass = scaled * np.exp(-scaled)

    def at(self, pascals: Floats, ends: Ints) -> Floats:
        """Take the next piece; return the unscaled Y after each of `ends` samples of it."""
        spectra = np.empty((len(ends), self._model.channels))
        decay = np.exp(-self._model.energy_decay)
        start = 0
        for index, end in enumerate([*ends, len(pascals)]):
            for first in range(start, end, _BLOCK_SAMPLES):
                motion = self._bank.process(pascals[first : min(first + _BLOCK_SAMPLES, end)])
                _track_energy(motion, decay, self._energy, self._recent, self._samples_done)
                self._samples_done += len(motion)
            start = end
            if index < len(ends):
                recent = np.sqrt(self._recent) if self._model.root else self._recent
                spectra[index] = self._bandpass * recent.mean(axis=0)
        return spectra


def _average_samples(model: Spinet) -> int:
    return round(model.average_s * RATE_HZ)


def _b_hz(model: Spinet) -> Floats:
    return erb_hz(model.cf_hz, formula="moore1983") / 0.982


def pitch_grid(low_hz: float, high_hz: float) -> Floats:
    """Return pitches 0.1 % apart: the paper's 200 are too coarse for its own pitch shifts."""
    return np.geomspace(low_hz, high_hz, max(3, round(np.log(high_hz / low_hz) / 1e-3) + 1))


@kernel(fastmath={"contract"})
def _track_energy(motion: Floats, decay: float, energy: Floats, recent: Floats, done: int) -> None:
    for n in range(len(motion)):
        now = motion[n]
        slot = recent[(done + n) % len(recent)]
        for c in range(len(energy)):
            value = decay * energy[c] + (1 - decay) * now[c] * now[c]
            energy[c] = slot[c] = value if value > NEGLIGIBLE else 0.0


@kernel(fastmath={"contract"})
def _sum_harmonics(
    cubics: Floats, channel: Ints, above_hz: Floats, weight: Floats, pitch: Ints, strength: Floats
) -> None:
    for k in range(len(channel)):
        i = channel[k]
        x = above_hz[k]
        total = strength[pitch[k]]
        a = cubics[0, i]
        b = cubics[1, i]
        c = cubics[2, i]
        d = cubics[3, i]
        for n in range(len(total)):
            total[n] += weight[k] * max(((a[n] * x + b[n]) * x + c[n]) * x + d[n], 0.0)
