"""The model's parameters, and its way from a sound to the layers' activity."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.checks import Floats, choice, fits_in_memory, number, settle, whole
from spiketime._base.settings import flattened
from spiketime.ear.cochlea import B_PER_ERB, Cochlea
from spiketime.ear.delays import ChannelDelays
from spiketime.ear.erb import erb_hz, erb_place, erb_space
from spiketime.engines.run import Progress
from spiketime.errors import InputError
from spiketime.models.artstream import layers
from spiketime.sound.editing import Source, pieces
from spiketime.sound.sound import rms_pa

RATE_HZ = 8000.0
LOW_HZ, HIGH_HZ = 100.0, 2000.0
PRE_EMPHASIS = 0.95
# The paper gives no input scale. The model works where a component has about this energy, and we
# assume that one of 60 dB SPL after the pre-emphasis has it.
WORKING_ENERGY, WORKING_LEVEL_DB = 23.6, 60.0
_WINDOW = np.exp(-0.995 * np.arange(41) / RATE_HZ) / 40  # Eq. 6
_PIECE_SAMPLES = 2000

_PRINTED = {
    "rivalry_width": 1.0,
    "feedback": 3.0,
    "sieve_width": 0.2,
    "spectral_threshold": 0.005,
    "pitch_excitation": 5000.0,
    "pitch_rivalry": 300.0,
    "aligned": False,
}
SETS: dict[str, dict[str, Any]] = {
    "printed": _PRINTED,
    "minimal": _PRINTED | {"rivalry_width": 0.45, "feedback": 2.4},
    "harmonic": {},
}


@dataclass(frozen=True, kw_only=True)
class Artstream:
    """Spectral, pitch and summation layers for each stream (Eqs. 1-21).

    The defaults are the set "harmonic"; `named` gives the others. Fitted values are not the
    author's: the printed one follows in brackets. Widths are standard deviations in channels.

    Parameters
    ----------
    streams, channels : int
        The channels span 100-2000 Hz, and each has a pitch node.
    feedback : float
        F, from a pitch to its harmonics. Fitted (3).
    mismatch : float
        L of Eq. 9, from any pitch to the whole of its stream's spectrum.
    rivalry, rivalry_width : float
        J and sigma_N of Eq. 9, between the streams' spectra. The width is fitted (1).
    surround_width : float
        sigma_E.
    sieve_width : float
        sigma_M. Fitted (0.2).
    spectral_threshold : float
        Gamma. Fitted (0.005).
    pitch_excitation, pitch_rivalry : float
        E of Eq. 19 and J of Eq. 20. Fitted (5000 and 300).
    aligned : bool
        Delay the channels so that all lag the sound equally. Ours: without it the highest partial
        arrives first and takes a stream for itself.
    substeps : int
        Integration steps in a sample of 125 us.
    """

    streams: int = 2
    channels: int = 60
    feedback: float = 7.5
    mismatch: float = 5.0
    rivalry: float = 1000.0
    rivalry_width: float = 0.45
    surround_width: float = 4.0
    sieve_width: float = 1.0
    spectral_threshold: float = 0.001
    pitch_excitation: float = 1200.0
    pitch_rivalry: float = 40.0
    aligned: bool = True
    substeps: int = 4

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            name, value = field.name, getattr(self, field.name)
            if field.type is int:
                settle(self, **{name: whole(name, value, at_least=2 if name == "channels" else 1)})
            elif field.type is float:
                least = 0.01 if name.endswith("_width") else 0
                settle(self, **{name: number(name, value, at_least=least)})

    @classmethod
    def named(cls, name: str, **changes: Any) -> "Artstream":
        """Return the set "printed", "minimal" or "harmonic", with any changes."""
        return cls(**SETS[choice("parameter set", name, SETS)] | changes)

    @cached_property
    def cf_hz(self) -> Floats:
        return erb_space(LOW_HZ, HIGH_HZ, self.channels, formula="moore1983")

    def activity(self, sound: Source, *, hop_s: float = 1e-3) -> xr.Dataset:
        """Run the model on a sound as it is; `streams` sets the level first.

        Returns the `energy` e over (cf_hz, time_s); each `stream`'s `spectrum` S and `pitch` P,
        which go negative where inhibited; and its `summation` T.
        """
        hop = self._hop(hop_s)
        return self._activity(self._energies(sound, hop), hop, sound.duration_s, None)

    @cached_property
    def _cochlea(self) -> Cochlea:
        b_hz = 1.02 * erb_hz(self.cf_hz, formula="moore1983")  # Eq. 4
        return Cochlea(self.cf_hz, bandwidth_hz=b_hz / B_PER_ERB)

    @cached_property
    def _lags_s(self) -> tuple[Floats, Floats]:
        """Each filter's time to its peak response, and the delay that we add."""
        peak_s = np.rint(0.75 * self._cochlea.stream(RATE_HZ).group_delay_s * RATE_HZ) / RATE_HZ
        return peak_s, (peak_s.max() - peak_s) * self.aligned

    def _channel_of(self, frequency_hz: Any) -> Floats:
        low, high = erb_place([LOW_HZ, HIGH_HZ], formula="moore1983")
        place = erb_place(frequency_hz, formula="moore1983")
        return (self.channels - 1) * (place - low) / (high - low)

    def _hop(self, hop_s: float) -> int:
        return round(number("hop_s", hop_s, "s", at_least=1 / RATE_HZ, at_most=0.1) * RATE_HZ)

    def _energies(self, sound: Source, hop: int, tail_s: float = 0) -> Iterator[Floats]:
        """Yield Eqs. 1-6 piece by piece, shape (a whole number of hops, channels)."""
        if not hasattr(sound, "blocks"):
            raise InputError(f"Got a {type(sound).__name__}. Give Sound(pascals, rate_hz).")
        total = hop * math.ceil((sound.duration_s + tail_s) * RATE_HZ / hop - 1e-6)
        scale = np.sqrt(WORKING_ENERGY / _WINDOW.sum()) / rms_pa(WORKING_LEVEL_DB)
        bank, delays = self._cochlea.stream(RATE_HZ), ChannelDelays(self._lags_s[1], RATE_HZ)
        last, motion = np.zeros(1), np.zeros((len(_WINDOW) - 1, self.channels))
        for piece in pieces(sound, RATE_HZ, hop * math.ceil(_PIECE_SAMPLES / hop), total):
            emphasised, last = piece - PRE_EMPHASIS * np.append(last, piece[:-1]), piece[-1:]
            motion = np.vstack([motion[1 - len(_WINDOW) :], bank.motion_pa(scale * emphasised)])
            yield delays.process(layers.energy(motion, _WINDOW).T).T

    def _weights(self) -> layers.Weights:
        def gaussian(distance: Floats, width: float) -> Floats:
            weights = np.exp(-0.5 * (distance / width) ** 2) / (width * np.sqrt(2 * np.pi))
            return np.where(weights > 1e-30, weights, 0)  # subnormal numbers are slow

        index = np.arange(self.channels, dtype=np.float64)
        apart = index[:, None] - index
        # Eq. 14 as printed gives the fundamental no weight, which we take for a misprint.
        ranks = np.arange(1, 11)
        places = self._channel_of(self.cf_hz[:, None] * ranks)
        holes = gaussian(places[..., None] - index, self.sieve_width)
        sieve = np.einsum("k,pkf->pf", 1 - 0.3 * np.log2(ranks), holes)
        return layers.Weights(
            centre=500 * gaussian(apart, 0.2),
            surround=450 * gaussian(apart, self.surround_width) * (apart != 0),
            rivalry=self.rivalry * gaussian(apart, self.rivalry_width),
            down=self.feedback * sieve,
            up=np.ascontiguousarray(self.pitch_excitation * sieve.T),
            mismatch=self.mismatch,
            threshold=self.spectral_threshold,
            pitch_rivalry=self.pitch_rivalry,
        )

    def _activity(
        self, energies: Iterable[Floats], hop: int, duration_s: float, progress: Progress | None
    ) -> xr.Dataset:
        fits_in_memory(
            f"{self.streams} streams of {duration_s:g} s",
            32 * self.channels * (self.streams * duration_s * RATE_HZ / hop + 10 * self.channels),
            "Use a shorter sound, or fewer streams.",
        )
        network = layers.Layers(self._weights(), self.streams, self.substeps, RATE_HZ)
        parts, done = [], 0
        for energy in energies:
            parts.append((energy[hop - 1 :: hop].astype(np.float32), *network.process(energy, hop)))
            done += len(energy)
            if progress:
                progress(min(done / RATE_HZ / duration_s, 1))
        energy, spectrum, pitch, summation = (
            np.moveaxis(np.concatenate(each), 0, -1) for each in zip(*parts, strict=True)
        )
        return xr.Dataset(
            {
                "energy": (("cf_hz", "time_s"), energy),
                "spectrum": (("stream", "cf_hz", "time_s"), spectrum),
                "pitch": (("stream", "node_hz", "time_s"), pitch),
                "summation": (("stream", "time_s"), summation),
            },
            coords={
                "stream": np.arange(1, self.streams + 1),
                "cf_hz": self.cf_hz,
                "node_hz": self.cf_hz,
                "time_s": np.arange(hop, done + 1, hop) / RATE_HZ,
            },
            attrs=flattened(self),
        )
