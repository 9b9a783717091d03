"""The model's parameters, and its way from a sound to the layers' activity."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats, Progress
from spiketime._base.checks import choice, fits_in_memory, number, numbers, settle, whole
from spiketime._base.settings import Settings, flattened
from spiketime._compute.threads import serial_products
from spiketime.ear.erb import erb_place, erb_space
from spiketime.errors import InputError
from spiketime.models.artstream import layers
from spiketime.models.artstream.periphery import RATE_HZ, Periphery
from spiketime.sound.editing import Source
from spiketime.sound.stereo import one_ear

LOW_HZ = 100.0
HIGH_HZ = 2000.0

_PRINTED = {
    "rivalry_width": 1.0,
    "feedback": 3.0,
    "sieve_width": 0.2,
    "spectral_threshold": 0.005,
    "pitch_excitation": 5000.0,
    "pitch_rivalry": 300.0,
    "aligned": False,
}
SETS: dict[str, Settings] = {
    "printed": _PRINTED,
    "minimal": _PRINTED | {"rivalry_width": 0.45, "feedback": 2.4},
    "harmonic": {},
    # Fitted to all the percepts at once, by benchmarks/fit_artstream.py.
    "joint": {
        "channels": 119,
        "feedback": 7.05,
        "mismatch": 4.02,
        "rivalry": 1080.0,
        "rivalry_width": 1.2,
        "surround_width": 1.51,
        "sieve_width": 1.69,
        "spectral_threshold": 0.0028,
        "pitch_excitation": 683.0,
        "pitch_rivalry": 13.6,
        "substeps": 2,
    },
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
            name = field.name
            value = getattr(self, field.name)
            if field.type == "int":
                fewest = 2 if name == "channels" else 1
                settle(self, **{name: whole(name, value, at_least=fewest)})
            elif field.type == "float":
                least = 0.01 if name.endswith("_width") else 0
                settle(self, **{name: number(name, value, at_least=least)})

    @classmethod
    def named(cls, name: str, **changes: Any) -> Artstream:
        """Return the set "printed", "minimal", "harmonic" or "joint", with any changes."""
        return cls(**SETS[choice("parameter set", name, SETS)] | changes)

    @cached_property
    def cf_hz(self) -> Floats:
        """The channels' centre frequencies, which are also the pitch nodes'."""
        return erb_space(LOW_HZ, HIGH_HZ, self.channels, formula="moore1983")

    def activity(
        self, sound: Source, *, hop_s: float = 1e-3, given_hz: ArrayLike = (), given_s: float = 1e6
    ) -> xr.Dataset:
        """Run the model on a sound as it is; `streams` sets the level first.

        Returns the `energy` e over (cf_hz, time_s); each `stream`'s `spectrum` S and `pitch` P,
        which go negative where inhibited; and its `summation` T. To see what the spectral layers
        do with the right pitches, `given_hz` holds the first streams' pitch layers at those,
        for the first `given_s`.
        """
        sound = one_ear(sound)
        hop = round(number("hop_s", hop_s, "s", at_least=1 / RATE_HZ, at_most=0.1) * RATE_HZ)
        energies = Periphery(self.cf_hz, self.aligned).energies(sound, hop)
        pitches_hz = numbers("given_hz", given_hz, "Hz", at_least=LOW_HZ, at_most=HIGH_HZ).ravel()
        if len(pitches_hz) > self.streams:
            raise InputError(f"given_hz has {len(pitches_hz)} pitches. Give up to {self.streams}.")
        held_s = number("given_s", given_s, "s", at_least=0, at_most=1e6)
        return activity_of(self, energies, hop, sound.duration_s, None, (pitches_hz, held_s))

    def channel_of(self, frequency_hz: ArrayLike) -> Floats:
        """Return where frequencies lie among the channels, counted from 0, in fractions of one."""
        low, high = erb_place([LOW_HZ, HIGH_HZ], formula="moore1983")
        place = erb_place(frequency_hz, formula="moore1983")
        return (self.channels - 1) * (place - low) / (high - low)


def _weights(model: Artstream, given_hz: ArrayLike, given_s: float) -> layers.Weights:
    def gaussian(distance: Floats, width: float) -> Floats:
        weights = np.exp(-0.5 * (distance / width) ** 2) / (width * np.sqrt(2 * np.pi))
        return np.where(weights > 1e-30, weights, 0)  # subnormal numbers are slow

    index = np.arange(model.channels, dtype=np.float64)
    apart = index[:, None] - index
    # Eq. 14 as printed gives the fundamental no weight, which we take for a misprint.
    ranks = np.arange(1, 11)
    places = model.channel_of(model.cf_hz[:, None] * ranks)
    holes = gaussian(places[..., None] - index, model.sieve_width)
    sieve = np.einsum("k,pkf->pf", 1 - 0.3 * np.log2(ranks), holes)
    return layers.Weights(
        centre=500 * gaussian(apart, 0.2),
        surround=450 * gaussian(apart, model.surround_width) * (apart != 0),
        rivalry=model.rivalry * gaussian(apart, model.rivalry_width),
        down=model.feedback * sieve,
        up=np.ascontiguousarray(model.pitch_excitation * sieve.T),
        mismatch=model.mismatch,
        threshold=model.spectral_threshold,
        pitch_rivalry=model.pitch_rivalry,
        given=1.0 * (index == model.channel_of(given_hz).round()[:, None]),
        given_samples=round(given_s * RATE_HZ),
    )


@serial_products
def activity_of(
    model: Artstream,
    energies: Iterable[Floats],
    hop: int,
    duration_s: float,
    progress: Progress | None,
    given: tuple[ArrayLike, float] = ((), 0),
) -> xr.Dataset:
    """Run the layers on pieces of energy, and keep their state after every `hop` samples."""
    fits_in_memory(
        f"{model.streams} streams of {duration_s:g} s",
        32 * model.channels * (model.streams * duration_s * RATE_HZ / hop + 10 * model.channels),
        "Use a shorter sound, or fewer streams.",
    )
    network = layers.Layers(_weights(model, *given), model.streams, model.substeps, RATE_HZ)
    parts = []
    done = 0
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
            "stream": np.arange(1, model.streams + 1),
            "cf_hz": model.cf_hz,
            "node_hz": model.cf_hz,
            "time_s": np.arange(hop, done + 1, hop) / RATE_HZ,
        },
        attrs=flattened(model),
    )
