"""Streams in any sound: bringing it to the model's level, and making each stream audible."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy import ndimage

from spiketime._base.checks import Floats, choice, fits_in_memory
from spiketime.ear.resynthesis import masked
from spiketime.engines.run import Progress
from spiketime.errors import InputError
from spiketime.models.artstream.model import HIGH_HZ, RATE_HZ, WORKING_ENERGY, Artstream
from spiketime.models.separation import Separation
from spiketime.sound.sound import Sound

LEVELLING = ("local", "overall", "none")
RANGE_DB = 20.0  # below the strongest component, within which "local" lifts the others
SHORTEST_S = 0.05  # a resonance takes about this long to form
_HOP = 40
_HOP_S = _HOP / RATE_HZ
_STEADY_S, _REACH_S, _REACH_ERBS = 0.035, 0.15, 1.2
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
    if not isinstance(sound, Sound):
        raise InputError(f"Got a {type(sound).__name__}. Give a Sound, as from read_sound(path).")
    if sound.duration_s < SHORTEST_S:
        raise InputError(
            f"The sound is too short: it lasts {1e3 * sound.duration_s:.3g} ms. Streams need at "
            f"least {1e3 * SHORTEST_S:g} ms."
        )
    needed = 50 * len(sound) + 2e4 * model.streams * model.channels * sound.duration_s
    fits_in_memory(f"Streams of {sound.duration_s:g} s", needed, "Cut the sound, or use fewer.")
    report = progress or (lambda fraction: None)
    tail_s = np.add(*model._lags_s).max() + _SLUGGISH_S
    gains = _gains(sound, model, choice("levelling", levelling, LEVELLING), tail_s)

    def levelled() -> Iterator[Floats]:
        done = 0
        for energy in model._energies(sound, _HOP, tail_s):
            yield energy * gains[(done + np.arange(len(energy))) // _HOP]
            done += len(energy)

    data = model._activity(levelled(), _HOP, sound.duration_s, lambda x: report(x / 2))
    present = data["spectrum"].max("cf_hz") > _ACTIVE
    data = data.assign(
        gain_db=(("cf_hz", "time_s"), 10 * np.log10(gains.T, dtype=np.float32)),
        pitch_hz=data["pitch"]
        .idxmax("node_hz")
        .where(present & (data["pitch"].max("node_hz") > 0)),
        mask=(data["spectrum"].dims, _masks(data, model)),
    ).assign_attrs(made_by="streams", levelling=levelling)
    return Separation(sift(sound, model, data, lambda x: report(0.5 + x / 2)), data)


def sift(
    sound: Sound, model: Artstream, data: xr.Dataset, progress: Progress | None = None
) -> tuple[Sound, ...]:
    """Put any sound through the masks of a result."""
    slow = sound.resampled(RATE_HZ) if sound.rate_hz <= 2 * HIGH_HZ else sound
    parts = masked(slow, model._cochlea, data["time_s"].values, data["mask"].values, progress)
    return tuple(
        Sound(part.resampled(sound.rate_hz).pascals[: len(sound)], sound.rate_hz) for part in parts
    )


def _channels_an_erb(model: Artstream) -> float:
    return (model.channels - 1) / 17.8


def _gains(sound: Sound, model: Artstream, levelling: str, tail_s: float) -> Floats:
    """Return the factor on the energy in each hop and channel."""
    hops = (x.reshape(-1, _HOP, x.shape[1]) for x in model._energies(sound, _HOP, tail_s))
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


def _masks(data: xr.Dataset, model: Artstream) -> np.ndarray:
    """Share each channel among the streams, at the time of the sound that caused the activity."""
    # The layer holds only a component's peak, whereas its sound is in the whole skirt.
    held = ndimage.gaussian_filter1d(
        data["spectrum"].values.clip(0), _channels_an_erb(model) / 2, axis=1, mode="constant"
    )
    shares = held / (held.sum(axis=0) + _ACTIVE / 10)
    frames = np.arange(shares.shape[2])
    lags = np.rint((np.add(*model._lags_s) + _SLUGGISH_S) / _HOP_S).astype(int)
    return np.take_along_axis(shares, np.minimum(frames + lags[:, None], frames[-1])[None], axis=2)
