"""Streams in any sound: bringing it to the model's level, and making each stream audible."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from scipy import ndimage

from spiketime._base.aliases import Floats, Progress
from spiketime._base.checks import choice, fits_in_memory
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import rebuilt
from spiketime.ear.resynthesis import masked
from spiketime.errors import InputError
from spiketime.models.artstream.model import HIGH_HZ, Artstream, activity_of
from spiketime.models.artstream.periphery import RATE_HZ, WORKING_ENERGY, Periphery
from spiketime.models.separation import Separation
from spiketime.sound.audibility import audibility
from spiketime.sound.files import whole_sound
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import one_ear

LEVELLING = ("local", "overall", "none")
RANGE_DB = 20.0  # below the strongest component, within which "local" lifts the others
SHORTEST_S = 0.05  # a resonance takes about this long to form
_HOP = 40
_HOP_S = _HOP / RATE_HZ
_STEADY_S = 0.035
_REACH_S = 0.15
_REACH_ERBS = 1.2
_SLUGGISH_S = 0.01  # how far the spectral layer lags the energy
_ACTIVE = 0.02  # spectral activity that counts as present


def streams(
    sound: Sound,
    model: Artstream | str = "harmonic",
    *,
    levelling: str = "local",
    progress: Progress | None = None,
) -> Separation:
    """Split a sound into streams with ARTSTREAM.

    Parameters
    ----------
    sound : Sound
        At any rate. Only 100-2000 Hz is heard, and only that is in the streams.
    model : Artstream or {"harmonic", "minimal", "printed"}
    levelling : {"local", "overall", "none"}
        The model works only within a few dB, so by default every spectral peak within 20 dB of the
        strongest is brought to its working level. "overall" applies one gain, which brings the
        strongest there. Both are ours.

    Returns
    -------
    Separation
        `data` is that of `Artstream.activity`, with the `gain_db` that was applied, and each
        stream's `pitch_hz` (NaN while it is empty) and `mask`.

    Examples
    --------
    >>> from spiketime import partials
    >>> found = streams(partials([358, 1233], duration_s=0.4, ramp_s=0.005))
    >>> sorted(found.data.pitch_hz.sel(time_s=0.3).values.round(-1).tolist())
    [350.0, 1240.0]
    """
    model = model if isinstance(model, Artstream) else Artstream.named(model)
    if not isinstance(sound := one_ear(sound), Sound):
        raise InputError(f"Got a {type(sound).__name__}. Give a Sound, as from read_sound(path).")
    if sound.duration_s < SHORTEST_S:
        raise InputError(
            f"The sound is too short: it lasts {1e3 * sound.duration_s:.3g} ms. Streams need at "
            f"least {1e3 * SHORTEST_S:g} ms."
        )
    needed = 50 * len(sound) + 2e4 * model.streams * model.channels * sound.duration_s
    fits_in_memory(f"Streams of {sound.duration_s:g} s", needed, "Cut the sound, or use fewer.")
    report = progress or (lambda fraction: None)
    periphery = Periphery(model.cf_hz, model.aligned)
    lags_s = periphery.lags_s + _SLUGGISH_S
    energies = partial(periphery.energies, sound, _HOP, lags_s.max())
    gains = _gains(energies(), model, choice("levelling", levelling, LEVELLING))

    def levelled() -> Iterator[Floats]:
        done = 0
        for energy in energies():
            yield energy * gains[(done + np.arange(len(energy))) // _HOP]
            done += len(energy)

    data = activity_of(model, levelled(), _HOP, sound.duration_s, lambda x: report(x / 2))
    is_present = (data["spectrum"].max("cf_hz") > _ACTIVE) & (data["pitch"].max("node_hz") > 0)
    is_present &= not audibility(sound).warn_if_inaudible()  # levelling lifts any sound
    data = data.assign(
        gain_db=(("cf_hz", "time_s"), 10 * np.log10(gains.T, dtype=np.float32)),
        pitch_hz=data["pitch"].idxmax("node_hz").where(is_present),
        mask=(data["spectrum"].dims, _masks(data, model, lags_s)),
    ).assign_attrs(made_by="streams", levelling=levelling)
    sift = partial(_sifted, periphery, data)
    return Separation(sift(sound, lambda fraction: report(0.5 + fraction / 2)), data, sift)


@repeats(streams)
def _streams_again(saved: Saved) -> xr.Dataset:
    model = rebuilt(Artstream, saved.settings)
    sound = whole_sound(saved.sound())
    return streams(sound, model, progress=saved.progress, **saved.picked("levelling")).data


def _sifted(
    periphery: Periphery, data: xr.Dataset, sound: Sound, progress: Progress | None = None
) -> tuple[Sound, ...]:
    """Put any sound through the masks of a result."""
    slow = sound.resampled(RATE_HZ) if sound.rate_hz <= 2 * HIGH_HZ else sound
    parts = masked(slow, periphery.cochlea, data["time_s"].values, data["mask"].values, progress)
    return tuple(
        Sound(part.resampled(sound.rate_hz).pascals[: len(sound)], sound.rate_hz) for part in parts
    )


def _channels_an_erb(model: Artstream) -> float:
    return (model.channels - 1) / 17.8


def _gains(energies: Iterator[Floats], model: Artstream, levelling: str) -> Floats:
    """Return the factor on the energy in each hop and channel."""
    hops = (x.reshape(-1, _HOP, x.shape[1]) for x in energies)
    energy = np.concatenate([each.mean(axis=1) for each in hops])
    steady = ndimage.uniform_filter1d(energy, round(_STEADY_S / _HOP_S), axis=0, mode="constant")
    if levelling == "none" or steady.max() < 1e-20:
        return np.ones_like(energy)
    strongest = steady.max(axis=1)
    typical = np.median(strongest[strongest >= strongest.max() / 10])
    if levelling == "overall":
        return np.full_like(energy, WORKING_ENERGY / typical)
    reach = np.array([_REACH_S / _HOP_S, _REACH_ERBS * _channels_an_erb(model)])
    nearby = ndimage.maximum_filter(steady, 2 * reach.round().astype(int) + 1)
    return WORKING_ENERGY / np.maximum(nearby, typical / 10 ** (RANGE_DB / 10))


def _masks(data: xr.Dataset, model: Artstream, lags_s: Floats) -> np.ndarray:
    """Share each channel among the streams, at the time of the sound that caused the activity."""
    # The layer holds only a component's peak, whereas its sound is in the whole skirt.
    held = ndimage.gaussian_filter1d(
        data["spectrum"].values.clip(0), _channels_an_erb(model) / 2, axis=1, mode="constant"
    )
    shares = held / (held.sum(axis=0) + _ACTIVE / 10)
    frames = np.arange(shares.shape[2])
    lags = np.rint(lags_s / _HOP_S).astype(int)
    return np.take_along_axis(shares, np.minimum(frames + lags[:, None], frames[-1])[None], axis=2)
