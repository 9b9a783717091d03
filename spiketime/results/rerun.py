"""Running a result again from what its file holds."""

from __future__ import annotations

import json
import os
from typing import Any

import numpy as np
import xarray as xr

import spiketime
from spiketime._base.aliases import Progress
from spiketime._base.repeating import REPEATERS, Saved
from spiketime._base.settings import OWN_PART, RERUNNABLE, Settings, flattened, nested
from spiketime.engines.result import Result
from spiketime.errors import InputError
from spiketime.models.template.learning import Template
from spiketime.readout.pitch import Pitch
from spiketime.results.files import load
from spiketime.sound.files import AudioFile, read_sound
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import Stereo
from spiketime.spikes.formats.files import read_source
from spiketime.spikes.spikes import Spikes


def rerun(
    result: Any, *, sound: Sound | Stereo | Spikes | None = None, progress: Progress | None = None
) -> Any:
    """Compute a result again from its own settings, circuits and seed.

    A result that a nerve, model or function of yours went into cannot be: its file says so, with
    `rerunnable` 0 and the name of that `own_part`.

    Parameters
    ----------
    result : path, or what `load` returns
    sound : Sound, Stereo or Spikes, optional
        A result does not hold what a pitch was read from. By default the file that it names is
        read again.
    progress : callable, optional
    """
    if isinstance(result, str | os.PathLike):
        result = load(result)
    settings = nested(_attributes(result))
    if not settings.get(RERUNNABLE, True):
        raise InputError(
            f"This was made with {settings[OWN_PART]}, a nerve, model or function of yours, which "
            "it does not hold. Run your own script again."
        )
    maker = _maker(result, settings)
    getattr(spiketime, maker, None)  # imports it, and the function beside it that repeats it
    if maker not in REPEATERS:
        raise InputError("This holds data, and no run that could be repeated. Give a result.")

    def heard() -> Sound | AudioFile | Stereo | Spikes:
        return _source(settings) if sound is None else sound

    again = REPEATERS[maker](Saved(result, settings, heard, progress))
    if sound is None:
        sources = {name: settings[name] for name in ("audio", "recording") if name in settings}
        _attributes(again).update(flattened(sources))
    return again


def differences(before: Any, after: Any) -> list[str]:
    """Return the names of the arrays that differ by more than another processor's rounding."""
    old, new = (x if isinstance(x, xr.Dataset) else x.to_dataset() for x in (before, after))
    return [
        str(name)
        for name in old.variables
        if name not in new.variables or not _same(old[name].values, new[name].values)
    ]


def _same(old: np.ndarray, new: np.ndarray) -> bool:
    if old.shape != new.shape or old.dtype.kind != "f":
        return np.array_equal(old, new)
    largest = np.nan_to_num(abs(old)).max(initial=0)
    # Some sums are in single precision, and err by a few parts in 1e7 of their largest term.
    return np.allclose(old, new, rtol=0, atol=1e-6 * largest, equal_nan=True)


def _attributes(result: object) -> Settings:
    if isinstance(result, Pitch):
        return result.settings
    return getattr(result.matrix if isinstance(result, Template) else result, "attrs", {})


def _maker(result: object, settings: Settings) -> str:
    """Return the public name of what made a result. In format 1, three makers leave no name."""
    if isinstance(result, Result):
        return "run"
    if isinstance(result, Template):
        return "learn_template"
    return "reproduce" if "experiment" in settings else str(settings.get("made_by"))


def _source(settings: Settings) -> AudioFile | Stereo | Spikes:
    if "recording" in settings:
        return read_source(**json.loads(settings["recording"]))
    if "audio" not in settings:
        kind = "Spikes" if settings.get("from_spikes") else "a Sound"
        raise InputError(f"This was made from {kind}, which it does not hold. Give it as sound=.")
    audio = settings["audio"]
    if audio["channel"] == "both":
        return read_sound(audio["file"], level_db=audio.get("level_db"), channel="both")
    return AudioFile(audio["file"], level_db=audio.get("level_db"), channel=audio["channel"])
