"""The active ear as a scientist describes it."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.checks import choice, number, row, settle
from spiketime._base.settings import CLASS, Settings, as_setting, restores
from spiketime.ear.active.constants import CONSTANTS, Q10S, SPECIES
from spiketime.ear.active.stream import ActiveStream, Blueprint, blueprint
from spiketime.ear.cochlea import brief_repr, default_cf_hz
from spiketime.ear.stream import checked_sound
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import one_ear

MOST_SPONTANEOUS_HZ = 200.0
USUAL_SPONTANEOUS_HZ = 50.0
_LOWEST_CF_HZ = 20.0
_HIGHEST_CF = 0.45  # of the sample rate; what lies above cannot be interpolated
_LEAST_LOSS_DB = -20.0  # audiometers go down to -10 or -20 dB HL
_MOST_LOSS_DB = 120.0

Audiogram = tuple[tuple[float, float], ...]  # pairs of Hz and dB, by rising frequency


@dataclass(frozen=True, init=False, repr=False)
class ActiveCochlea:
    """A middle ear, filters that compress and suppress, and hair cells whose synapses adapt.

    Give it to an `ActiveNerve` for spikes. docs/nerve.md gives its stages, and how well it follows
    recorded fibres.

    Parameters
    ----------
    cf_hz : array_like, optional
        As in `Cochlea`. None may lie above 0.45 of the sample rate.
    species : {"human", "cat", "chinchilla"}
        Gives the middle ear, the tuning, and the limit of phase locking.
    spontaneous_hz : float or array_like
        The fibres' rate in silence, from 0 to 200 spikes/s: one, or one a CF. The drive is a
        little higher, by what 1 ms of refractoriness takes away. Fibres with a lower rate have a
        higher threshold and a wider range.
    q10 : float or array_like, optional
        The CF over the bandwidth 10 dB above threshold, in a healthy ear, from 1 to 40: one, or
        one a CF. By default the species' own.
    loss_db : float or dict
        How far thresholds are raised: one number, or an audiogram such as ``{1000: 10, 4000: 50}``.
        That is joined by straight lines over log frequency, and level beyond its ends. A loss also
        broadens the tuning and takes compression away. A negative one, down to -20 dB, only lowers
        the thresholds.

    Examples
    --------
    >>> from spiketime import silence
    >>> drive = ActiveCochlea([1000], spontaneous_hz=5).drive(silence(duration_s=0.1))
    >>> round(float(drive.mean()), 1)
    5.0
    """

    cf_hz: tuple[float, ...] | None
    species: str
    spontaneous_hz: float | tuple[float, ...]
    q10: float | tuple[float, ...] | None
    loss_db: float | Audiogram

    def __init__(
        self,
        cf_hz: ArrayLike | None = None,
        *,
        species: str = "human",
        spontaneous_hz: ArrayLike = USUAL_SPONTANEOUS_HZ,
        q10: ArrayLike | None = None,
        loss_db: float | Mapping[float, float] | Audiogram = 0,
    ) -> None:
        if cf_hz is not None:
            cf_hz = tuple(row("cf_hz", cf_hz, "Hz", at_least=_LOWEST_CF_HZ).tolist())
        settle(self, cf_hz=cf_hz, species=choice("species", species, SPECIES))
        rates = row("spontaneous_hz", spontaneous_hz, "Hz", at_least=0, at_most=MOST_SPONTANEOUS_HZ)
        settle(self, spontaneous_hz=self._one_or_each("spontaneous_hz", rates))
        if q10 is not None:
            q10 = self._one_or_each("q10", row("q10", q10, at_least=Q10S[0], at_most=Q10S[1]))
        settle(self, q10=q10, loss_db=_loss(loss_db))

    def __repr__(self) -> str:
        return brief_repr(self)

    def drive(self, sound: Sound) -> xr.DataArray:
        """Return the firing rate before refractoriness, in spikes/s, over (cf_hz, time_s)."""
        sound = checked_sound(one_ear(sound))
        return self.stream(sound.rate_hz).drive(sound)

    def motion(self, sound: Sound) -> xr.DataArray:
        """Return the filters' output over (cf_hz, time_s), in pascals.

        A faint tone at CF comes out at about the pressure that the middle ear passes.
        """
        sound = checked_sound(one_ear(sound))
        return self.stream(sound.rate_hz).motion(sound)

    def stream(self, rate_hz: float) -> ActiveStream:
        """Return a cochlea at rest that takes a sound in pieces and keeps its state between."""
        return ActiveStream(designed(self, number("rate_hz", rate_hz, "Hz", above=0)))

    def at(self, cf_hz: ArrayLike) -> ActiveCochlea:
        """Return the same ear with other channels."""
        wanted = tuple(row("cf_hz", cf_hz, "Hz").tolist())
        for name in ("q10", "spontaneous_hz"):
            if isinstance(getattr(self, name), tuple) and wanted != self.cf_hz:
                raise InputError(
                    f"This cochlea has a {name} for each of its own CFs, but is asked for others. "
                    f"Give it one {name}, or give the model the same cf_hz."
                )
        return replace(self, cf_hz=wanted)

    def _one_or_each(self, name: str, values: Floats) -> float | tuple[float, ...]:
        if len(values) == 1:
            return float(values[0])
        if len(values) != len(self.cf_hz or ()):
            raise InputError(f"{name} has {len(values)} values. Give one, or one a cf_hz.")
        return tuple(values.tolist())


@lru_cache(maxsize=32)
def designed(cochlea: ActiveCochlea, rate_hz: float, mix_hz: tuple[float, ...] = ()) -> Blueprint:
    """Return the ear for a sample rate, with its own synapses or one for each rate of a mix."""
    cf_hz = np.array(cochlea.cf_hz or default_cf_hz(rate_hz))
    if cf_hz.max() > _HIGHEST_CF * rate_hz * (1 + 1e-9):
        raise InputError(
            f"A channel at {cf_hz.max():g} Hz is too high for a sample rate of {rate_hz:g} Hz. "
            f"Resample the sound to {np.ceil(cf_hz.max() / _HIGHEST_CF):g} Hz or more."
        )
    species = SPECIES[cochlea.species]
    for_each = np.ones(len(cf_hz))
    if isinstance(cochlea.loss_db, tuple):
        audiogram_hz, audiogram_db = np.transpose(cochlea.loss_db)
        loss_db = np.interp(np.log(cf_hz), np.log(audiogram_hz), audiogram_db)
    else:
        loss_db = cochlea.loss_db * for_each
    return blueprint(
        cf_hz=cf_hz,
        q10=species.q10(cf_hz) if cochlea.q10 is None else for_each * cochlea.q10,
        loss_db=loss_db,
        spontaneous_hz=np.array([for_each * hz for hz in mix_hz or [cochlea.spontaneous_hz]]),
        species=species,
        constants=CONSTANTS,
        rate_hz=rate_hz,
    )


def _loss(loss_db: object) -> float | Audiogram:
    decibels = partial(number, at_least=_LEAST_LOSS_DB, at_most=_MOST_LOSS_DB)
    if not isinstance(loss_db, Mapping | tuple | list | np.ndarray):
        return decibels("loss_db", loss_db)
    try:
        points = list(dict(loss_db).items())
    except (TypeError, ValueError):
        points = []
    if not points:
        raise InputError(
            f"loss_db={loss_db!r} names no frequency. Give one number, or an audiogram such as "
            "{1000: 10, 4000: 50}."
        )
    frequencies_hz = [number("A frequency of loss_db", hz, "Hz", above=0) for hz, _ in points]
    if min(frequencies_hz) < _LOWEST_CF_HZ:
        frequencies_hz = _checked_for_khz(frequencies_hz)
    losses_db = [decibels(f"loss_db at {hz} Hz", db) for hz, db in points]
    return tuple(sorted(zip(frequencies_hz, losses_db, strict=True)))


def _checked_for_khz(frequencies: list[float]) -> list[float]:
    """Warn of frequencies below all hearing. If none lies above, they can only be in kHz."""
    is_in_khz = max(frequencies) <= _LOWEST_CF_HZ
    warnings.warn(
        f"loss_db names {min(frequencies):g} Hz, which is below all hearing. The audiogram is read "
        f"in {'kHz' if is_in_khz else 'Hz'}. Give it in Hz, as in {{1000: 10, 4000: 50}}.",
        SpiketimeWarning,
        stacklevel=4,
    )
    return [1000 * each for each in frequencies] if is_in_khz else frequencies


@as_setting.register
def _as_setting(cochlea: ActiveCochlea) -> Settings:
    """Record an audiogram as two rows, since a file's attribute cannot be a table."""
    settings = {CLASS: "ActiveCochlea", **vars(cochlea)}
    if isinstance(cochlea.loss_db, tuple):
        settings["loss_at_hz"], settings["loss_db"] = np.transpose(cochlea.loss_db)
    return settings


@restores(ActiveCochlea)
def _restored(settings: Settings) -> ActiveCochlea:
    settings = {name: value for name, value in settings.items() if name != CLASS}
    if "loss_at_hz" in settings:
        rows = np.atleast_1d(settings.pop("loss_at_hz"), settings["loss_db"])
        settings["loss_db"] = dict(zip(*rows, strict=True))
    return ActiveCochlea(**settings)
