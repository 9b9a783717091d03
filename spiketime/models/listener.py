"""The joint between a model and the tasks on a partial.

A model that writes `hear_partial` gets a `ModelListener`. Ours that have more to tell subclass
that, and return it from their `as_listener`.
"""

from __future__ import annotations

import dataclasses
import itertools
import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats, Progress
from spiketime._base.checks import number
from spiketime._base.settings import field_names
from spiketime._compute.means import mean_and_sem
from spiketime.engines.result import Result
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.network.circuit import Circuit
from spiketime.network.conditions import Parameters
from spiketime.readout.evidence import BIN_S, summed
from spiketime.readout.hearing import Hearing
from spiketime.readout.model import settings_of
from spiketime.readout.reader import HIGH_HZ, LOW_HZ
from spiketime.sound.files import whole_sound
from spiketime.sound.mistuned import (
    MistunedComplex,
    draw_of,
    is_its_own,
    key_of,
    partial_audibility,
)
from spiketime.sound.sound import Sound

TRIALS = 5  # of hearing out
_SAME_PARTIAL_PCT = 4.0  # under half the gap between the tenth harmonic and the next
_BEYOND_THE_CHANNELS = 1.1

# From a circuit and its parameters to the error, in Hz, on a trial's partial and on a lone tone.
Judge = Callable[[Circuit, Parameters], tuple[float, float]]


@dataclass(frozen=True)
class Block:
    """A stimulus at some mistunings, and the draws of its spikes."""

    stimulus: MistunedComplex
    mistunings_pct: tuple[float, ...]
    trials: int
    seed: int


class Cue(NamedTuple):
    """What a listener is told to attend to. With neither, it is whatever stands out."""

    harmonic: int | None = None
    near_hz: float | None = None

    def hz(self, low_pitch_hz: float) -> float | None:
        """Return where to listen; NaN for a harmonic of a sound that has no pitch."""
        return self.harmonic * low_pitch_hz if self.harmonic else self.near_hz


class Answer(NamedTuple):
    """What a model heard in one trial of a shift curve. NaN is nothing."""

    partial_hz: float
    low_pitch_hz: float
    detail: Any = None  # for its listener's `details`


class Look(NamedTuple):
    """One trial of a shift curve, inside the circuit."""

    taus_s: Floats
    output: Floats
    true_s: float
    read_s: float  # NaN if the output has no valley or peak
    gate: Result | None  # None if the model did not attend to the partial
    start_s: float = 0


class Listener(ABC):
    """Whatever answers the tasks on a partial."""

    # Assumed. Gates of few fibres need a longer sound than the paper's 100 ms, as listeners had.
    usual_stimulus: ClassVar[Mapping[str, Any]] = {"duration_s": 0.4, "ramp_s": 0.02}

    @property
    @abstractmethod
    def name(self) -> str:
        """What tables and figures call the model."""

    @property
    @abstractmethod
    def keywords(self) -> dict[str, Any]:
        """All of the model's settings, by name."""

    @property
    def options(self) -> list[str]:
        """Those that bear on a partial's pitch, for commands and sweeps."""
        return list(self.keywords)

    @property
    def is_random(self) -> bool:
        """Whether its answers vary from trial to trial."""
        return True

    def stimulus(self, **fields: Any) -> MistunedComplex:
        """Return a complex, with this listener's defaults, unless it could not be judged."""
        return MistunedComplex(**{**self.usual_stimulus, **fields})

    @abstractmethod
    def shifts(self, block: Block, compare: bool, progress: Progress | None) -> xr.Dataset:
        """Return `trial_shift_pct`, any `low_pitch_hz`, and the model's settings and details."""

    def check_look(self) -> None:
        """Refuse, unless `look` can be had."""
        raise InputError(f"{self.name} cannot show a trial's spikes. Use paper or population.")

    def look(self, curve: xr.Dataset, mistuning_pct: float) -> Look:
        """Run a curve's first trial at one mistuning again, and keep the circuit's spikes."""
        raise NotImplementedError


@dataclass(frozen=True)
class ModelListener(Listener):
    """A pitch model, which is given the sound and at most a cue."""

    model: Any

    partial_only: ClassVar[tuple[str, ...]] = ()  # settings that leave the low pitch as it is
    volunteers: ClassVar[bool] = False  # the `pitch` command also names a partial that stands out

    @property
    def name(self) -> str:
        """The model's own."""
        return str(self.model.name)

    @property
    def keywords(self) -> dict[str, Any]:
        """The model's fields."""
        return {name: getattr(self.model, name) for name in field_names(self.model)}

    def hear_out(
        self, hearing: Hearing, cue: Cue, trials: int | None, progress: Progress
    ) -> xr.Dataset:
        """Return what the task `hear_out` does, but for the settings."""
        low_pitch_hz = hearing.pitch(hearing.total()).pitch_hz or np.nan
        sound = whole_sound(hearing.sound).resampled(self.model.rate_hz)
        cue_hz = cue.hz(low_pitch_hz)
        heard_hz = np.full(trials or TRIALS, np.nan)
        if not (hearing.audibility.is_inaudible or math.isnan(cue_hz or 0)):
            for index in range(len(heard_hz)):
                heard_hz[index] = self._asked_hz(sound, cue_hz, [hearing.seed, index])
                progress((index + 1) / len(heard_hz))
        return heard_out(heard_hz, low_pitch_hz)

    def one_partial_hz(self, sound: Sound, near_hz: float | None, seed: int) -> float | None:
        """Do a model's `hear_partial` by one trial of a `hear_out` that does not call it."""
        hearing = Hearing(sound, self.model, LOW_HZ, HIGH_HZ, seed)
        hz = self.hear_out(hearing, Cue(near_hz=near_hz), 1, lambda _: None)["partial_hz"].item()
        return None if math.isnan(hz) else hz

    def shifts(self, block: Block, compare: bool, progress: Progress | None) -> xr.Dataset:
        """Ask for one answer after another."""
        tones = block.stimulus
        shape = len(block.mistunings_pct), block.trials
        answers = []
        for pct, index in itertools.product(block.mistunings_pct, range(block.trials)):
            answers.append(self.answer(tones, pct, block.seed, index))
            if progress:
                progress(len(answers) / math.prod(shape))

        shifts_pct = shifts_in(block, [answer.partial_hz for answer in answers])
        if lost := np.isnan(shifts_pct).sum():
            message = f"In {lost} of {shifts_pct.size} trials the partial has no pitch of its own."
            if (level := partial_audibility(tones, self.model.losses_db)).is_faint:
                message += f" {level.explanation('It')}"
            warnings.warn(message, SpiketimeWarning, stacklevel=3)
        low_hz = np.reshape([answer.low_pitch_hz for answer in answers], shape)
        variables = {
            "trial_shift_pct": (("mistuning_pct", "trial"), shifts_pct),
            "found_pct": ("mistuning_pct", 100 * np.isfinite(shifts_pct).mean(axis=1)),
            "low_pitch_hz": (("mistuning_pct", "low_pitch_trial"), low_hz),
        }
        details = self.details(block, [answer.detail for answer in answers])
        return xr.Dataset(variables | details, attrs=settings_of(self.model))

    def answer(self, tones: MistunedComplex, mistuning_pct: float, seed: int, index: int) -> Answer:
        """Play one trial, which depends on its seed, mistuning and number alone."""
        hearing = self.hearing(tones, mistuning_pct, seed, index)
        bins = hearing.bins_after(tones.lead_s)
        total = summed(hearing.evidence(bins.stop), bins.start)
        low_pitch_hz = hearing.reader.forced_hz(total, len(bins) * BIN_S, hearing.audibility)
        if partial_audibility(tones, self.model.losses_db).is_inaudible:
            return Answer(np.nan, low_pitch_hz)
        key = [*key_of(seed, mistuning_pct), index]
        hz = self._asked_hz(whole_sound(hearing.sound), cue_hz(tones, mistuning_pct), key)
        others_hz = list(tones.others_hz(draw_of(seed, index)).values())
        is_found = is_its_own(hz, tones.frequency_hz(mistuning_pct), others_hz)
        return Answer(hz if is_found else np.nan, low_pitch_hz)

    def hearing(
        self, tones: MistunedComplex, mistuning_pct: float, seed: int, index: int
    ) -> Hearing:
        """Return one trial's sound under the model."""
        sound = tones.sound(mistuning_pct, rate_hz=self.model.rate_hz, seed=draw_of(seed, index))
        own_seed = seed_of([*key_of(seed, mistuning_pct), index])
        return Hearing(sound, self.model, lowest_hz(tones), self._highest_hz, own_seed)

    def details(self, block: Block, details: list[Any]) -> dict[str, Any]:
        """Return a shift curve's further variables, from the `detail` of each answer in turn."""
        return {}

    def judge(self, tones: MistunedComplex, mistuning_pct: float, seed: int, index: int) -> Judge:
        """Return what plays one trial with any circuit in the model."""

        def errors_hz(circuit: Circuit, parameters: Parameters) -> tuple[float, float]:
            other = dataclasses.replace(self, model=self.with_circuit(circuit, parameters))
            alone = dataclasses.replace(tones, gap=tones.n_partials)
            in_complex_hz = other.answer(tones, mistuning_pct, seed, index).partial_hz
            alone_hz = other.answer(alone, mistuning_pct, seed, index).partial_hz
            true_hz = float(tones.frequency_hz(mistuning_pct))
            return in_complex_hz - true_hz, alone_hz - true_hz

        return errors_hz

    def with_circuit(self, circuit: Circuit, parameters: Parameters) -> Any:
        """Return the model with another circuit, and further values for its parameters."""
        parameters = {**self.model.parameters, **parameters}
        return dataclasses.replace(self.model, circuit=circuit, parameters=parameters)

    @property
    def _highest_hz(self) -> float:
        return float(min(HIGH_HZ, self.model.rate_hz / 4))

    def _asked_hz(self, sound: Sound, near_hz: float | None, key: Sequence[int]) -> float:
        hz = self.model.hear_partial(sound, near_hz, seed_of(key))
        if hz is None or hz != hz:
            return math.nan
        return number(f"What {self.name}'s hear_partial gave", hz, "Hz", above=0)


def cue_hz(tones: MistunedComplex, mistuning_pct: float) -> float:
    """Return the partial's frequency in tune, unless that would point to one that is added back."""
    return float(tones.frequency_hz(mistuning_pct)) if tones.add_back else tones.nominal_hz


def lowest_hz(tones: MistunedComplex) -> float:
    """Return the lowest pitch that a model tries for a complex."""
    return min(LOW_HZ, 0.75 * tones.f0_hz)


def shifts_in(block: Block, heard_hz: Sequence[float]) -> Floats:
    """Return the shifts of a block's answers, in per cent: shape (mistunings, trials)."""
    true_hz = block.stimulus.frequency_hz(block.mistunings_pct)[:, None]
    return 100 * (np.reshape(heard_hz, (-1, block.trials)) - true_hz) / block.stimulus.nominal_hz


def check_cue(hz: float | None, cf_hz: Floats) -> None:
    """Refuse to listen where there is no channel."""
    if hz and (hz < cf_hz.min() / _BEYOND_THE_CHANNELS or hz > cf_hz.max() * _BEYOND_THE_CHANNELS):
        raise InputError(
            f"No channel lies near {hz:g} Hz. Choose a partial from {cf_hz.min():g} to "
            f"{cf_hz.max():g} Hz."
        )


def agreed(hz: Floats, within_pct: float) -> np.ndarray:
    """Return which trials chose the commonest partial; none, if they are fewer than half."""
    alike = 100 * abs(np.log(hz[:, None] / hz)) <= within_pct
    most = alike[alike.sum(axis=1).argmax()]
    return np.asarray(most & (2 * most.sum() >= len(hz)))


def heard_out(heard_hz: Floats, low_pitch_hz: float) -> xr.Dataset:
    """Sum up the trials that agree on a partial, and give that its rank."""
    data = over_trials(np.where(agreed(heard_hz, _SAME_PARTIAL_PCT), heard_hz, np.nan))
    rank = np.maximum(1, np.round(data["partial_hz"].item() / low_pitch_hz))
    return data.assign(low_pitch_hz=low_pitch_hz, harmonic=rank)


def over_trials(heard_hz: Floats) -> xr.Dataset:
    """Sum up one partial's pitches, which are NaN for the trials that did not find it."""
    mean_hz, sem_hz = mean_and_sem(heard_hz)
    found = np.isfinite(heard_hz).sum()
    return xr.Dataset(
        {
            "partial_hz": mean_hz,
            "partial_sd_hz": sem_hz * np.sqrt(found),
            "partial_sem_hz": sem_hz,
            "trial_partial_hz": ("trial", heard_hz),
            "found_pct": 100 * found / len(heard_hz),
        }
    )


def seed_of(key: Sequence[int]) -> int:
    """Return one number that stands for several."""
    return int(np.random.default_rng(key).integers(2**32))
