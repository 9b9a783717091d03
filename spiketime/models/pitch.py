"""The pitch of a whole sound, under any model."""

import dataclasses
import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.checks import Floats, choice, number, whole
from spiketime._base.notebook import shown
from spiketime._base.settings import flattened
from spiketime.engines.run import Progress
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.models.low_pitch.sacf import Sacf
from spiketime.models.low_pitch.sieve import Sieve
from spiketime.models.low_pitch.spiking import Spiking
from spiketime.models.low_pitch.spinet import Spinet
from spiketime.models.template.periodicity import Periodicity
from spiketime.network.circuit import Circuit
from spiketime.readout import notes
from spiketime.readout.model import BIN_S, PitchModel
from spiketime.sound.editing import Source, pieces
from spiketime.sound.files import AudioFile

MODELS: dict[str, Callable[[], PitchModel]] = {
    "cancellation": lambda: Spiking("cancellation"),
    "coincidence": lambda: Spiking("coincidence"),
    "sacf": Sacf,
    "spinet": Spinet,
    "template": Periodicity,
    "sieve": Sieve,
}
LOW_HZ, HIGH_HZ = 60.0, 2000.0
_SURELY_A_PITCH = 0.8


@dataclass(frozen=True, eq=False, kw_only=True)
class Pitch:
    """What a model hears in a sound.

    Attributes
    ----------
    pitch_hz : float or None
        None if no candidate is strong enough, or the sound is a note that the model cannot place.
    strength : float
        Of the best candidate, from 0 to 1. Each model has its own scale.
    candidates : DataArray
        The strength of every peak over `pitch_hz`: the best first, then by height.
    function : DataArray
        The whole pitch function over `pitch_hz`.
    settings : dict
        The model and all its parameters.
    """

    pitch_hz: float | None
    strength: float
    candidates: xr.DataArray = dataclasses.field(repr=False)
    function: xr.DataArray = dataclasses.field(repr=False)
    settings: dict[str, Any] = dataclasses.field(repr=False)

    def _repr_html_(self) -> str:
        return shown(self, "pitch_function")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pitch) and self.to_dataset().identical(other.to_dataset())

    def to_dataset(self) -> xr.Dataset:
        """Return everything as labelled arrays."""
        return xr.Dataset(
            {
                "heard_hz": np.nan if self.pitch_hz is None else self.pitch_hz,
                "strength": self.strength,
                "candidates": self.candidates.rename(pitch_hz="candidate_hz"),
                "function": self.function,
            },
            attrs=self.settings,
        )

    @classmethod
    def from_dataset(cls, data: xr.Dataset) -> "Pitch":
        """Undo `to_dataset`."""
        return cls(
            pitch_hz=None if data["heard_hz"].isnull() else data["heard_hz"].item(),
            strength=data["strength"].item(),
            candidates=data["candidates"].rename(candidate_hz="pitch_hz"),
            function=data["function"],
            settings={k: x for k, x in data.attrs.items() if k != "kind" and "version" not in k},
        )


def pitch(
    sound: Source,
    model: str | PitchModel | Circuit = "cancellation",
    *,
    low_hz: float = LOW_HZ,
    high_hz: float = HIGH_HZ,
    seed: int = 1,
    progress: Progress | None = None,
) -> Pitch:
    """Return the pitch of a steady sound. For a changing one, use `pitch_track`.

    Parameters
    ----------
    sound : Sound or AudioFile
        At any rate. It goes through in pieces, so an `AudioFile` may be of any length.
    model : str, Spiking, Sacf, Spinet, Periodicity, Sieve or Circuit
        "cancellation", "coincidence", "sacf", "spinet", "template" or "sieve"; a model with your
        own parameters; or a circuit to put in the spiking model.
    low_hz, high_hz : float
        The range of pitches. A steady note outside it gets no pitch, and a warning.
    seed : int
        Fixes the spikes.
    progress : callable, optional
        Called now and then with the fraction done.

    Examples
    --------
    >>> from spiketime import harmonic_complex
    >>> round(pitch(harmonic_complex(200, [3, 4, 5])).pitch_hz)
    200
    """
    hearing = Hearing(sound, model, low_hz, high_hz, seed)
    return hearing.read(hearing.summed(hearing.evidence(hearing.full_bins[1], progress)))


def pitches_of_trials(
    sound: Source, model: Spiking, low_hz: float, high_hz: float, *, trials: int, seed: int
) -> Floats:
    """Return the best candidate, however weak, in each of several draws of the spikes."""
    hearing = Hearing(sound, model, low_hz, high_hz, seed)
    samples = hearing.pieces(hearing.full_bins[1])
    totals = hearing.summed(model._listen_often(samples, hearing.pitches_hz, seed, trials))
    return np.array([hearing.best_hz(total) for total in totals])


def best_guess_hz(sound: Source, model: Any, low_hz: float, high_hz: float, seed: int) -> float:
    """Return the best candidate, however weak, or NaN."""
    hearing = Hearing(sound, model, low_hz, high_hz, seed)
    return hearing.best_hz(hearing.summed(hearing.evidence(hearing.full_bins[1], None)))


def model_of(model: str | PitchModel | Circuit) -> PitchModel:
    """Return the model that a name or a circuit stands for."""
    if isinstance(model, Circuit):
        return Spiking(model)
    return model if isinstance(model, PitchModel) else MODELS[choice("model", model, MODELS)]()


class Hearing:
    """One sound under one model: what a whole pitch and a track have in common."""

    def __init__(self, sound: Source, model: Any, low_hz: float, high_hz: float, seed: int) -> None:
        if not hasattr(sound, "blocks"):
            raise InputError(
                f"Got a {type(sound).__name__}. Give Sound(pascals, rate_hz) or AudioFile(path)."
            )
        model = model_of(model)
        self.sound, self.seed = sound, whole("seed", seed, at_least=0)
        self.model: PitchModel = model
        self.low_hz = number("low_hz", low_hz, "Hz", at_least=10)
        self.high_hz = number(
            "high_hz", high_hz, "Hz", above=self.low_hz, at_most=model.rate_hz / 4
        )
        self.pitches_hz = model._pitches_hz(self.low_hz, self.high_hz)

        # The bins that hold nothing but the sound, with a full history.
        first = math.ceil((model._shortest_s(self.low_hz) + model._tail_s) / BIN_S - 1e-6) - 1
        stop = math.floor((sound.duration_s + model._tail_s) / BIN_S + 1e-6)
        if stop <= first:
            needed_ms = math.ceil(1e3 * ((first + 1) * BIN_S - model._tail_s) - 1e-6)
            raise InputError(
                f"The sound is too short: it lasts {1e3 * sound.duration_s:.3g} ms. For pitches "
                f"down to {self.low_hz:g} Hz, {model.name} needs at least {needed_ms} ms."
            )
        self.full_bins = first, stop

    def pieces(self, n_bins: int) -> Iterator[Floats]:
        """Yield that many bins of the sound at the model's rate."""
        each = round(BIN_S * self.model.rate_hz)
        return pieces(
            self.sound, self.model.rate_hz, self.model._bins_a_piece * each, n_bins * each
        )

    def summed(self, evidence: Iterator[Floats]) -> Floats:
        """Add up rows from the first full bin on."""
        total, done = np.zeros(()), 0
        for rows in evidence:
            total = total + rows[..., max(self.full_bins[0] - done, 0) :, :].sum(axis=-2)
            done += rows.shape[-2]
        return total

    def evidence(self, n_bins: int, progress: Progress | None) -> Iterator[Floats]:
        """Yield that many rows in all, piece by piece."""
        done = 0
        for rows in self.model._listen(self.pieces(n_bins), self.pitches_hz, self.seed):
            yield rows
            done += len(rows)
            if progress:
                progress(done / n_bins)

    def candidates(self, function: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the pitch, height and strength of each peak within the range."""
        hz, heights, strengths = self.model._candidates(self.pitches_hz, function)
        inside = notes.is_within(hz, self.low_hz, self.high_hz)
        return hz[inside], heights[inside], strengths[inside]

    def corrected_hz(self, function: Floats, hz: float) -> float:
        """Return `hz`, unless the function plainly shows another pitch within the range."""
        better_hz = self.model._corrected_hz(self.pitches_hz, function, hz)
        return better_hz if notes.is_within(better_hz, self.low_hz, self.high_hz) else hz

    def ranked(self, function: Floats) -> tuple[Floats, Floats]:
        """Return the candidates' pitches and strengths: the best first, then by height."""
        hz, heights, strengths = self.candidates(function)
        order = np.argsort(-heights, kind="stable")
        if hz.size:
            chosen = self.model._choose(hz, heights, function)
            hz[chosen] = self.model._refined_hz(self.pitches_hz, function, hz[chosen])
            order = np.append(chosen, order[order != chosen])
        return hz[order], strengths[order]

    def best_hz(self, evidence: Floats) -> float:
        hz, _ = self.ranked(self.model._function(evidence))
        return float(hz[0]) if hz.size else np.nan

    def read(self, evidence: Floats) -> Pitch:
        """Turn summed rows into a pitch."""
        function = self.model._function(evidence)
        hz, strengths = self.ranked(function)
        if hz.size:
            hz[0] = self.corrected_hz(function, hz[0])
        strength = float(strengths[0]) if hz.size else 0.0
        floor, chance = self.model._threshold
        threshold = floor + chance / math.sqrt((self.full_bins[1] - self.full_bins[0]) * BIN_S)
        heard_hz = float(hz[0]) if strength >= min(threshold, _SURELY_A_PITCH) else None
        if note_hz := notes.rival_hz(self.sound, heard_hz, self.low_hz, self.high_hz):
            why = notes.explanation(note_hz, self.model.name, self.low_hz, self.high_hz)
            warnings.warn(f"No pitch: {why}", SpiketimeWarning, stacklevel=3)
            heard_hz = None
        rising = np.argsort(self.pitches_hz)
        return Pitch(
            pitch_hz=heard_hz,
            strength=strength,
            candidates=xr.DataArray(strengths, {"pitch_hz": hz}, name="candidates"),
            function=xr.DataArray(
                function[rising], {"pitch_hz": self.pitches_hz[rising]}, name="function"
            ),
            settings=self.settings("pitch"),
        )

    def settings(self, made_by: str) -> dict[str, Any]:
        """Return all that a result depends on but the samples, as its file can hold it."""
        search = {"low_hz": self.low_hz, "high_hz": self.high_hz, "seed": self.seed}
        about = {"made_by": made_by, "model": self.model.name, **search}
        audio = {"audio": self.sound} if isinstance(self.sound, AudioFile) else {}
        return flattened(about | audio) | self.model._settings()
