"""What the observer sees of a sound: some counts, or a model's pitch."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.arguments import taken_by
from spiketime._base.checks import check_names, choice, row, settle, whole
from spiketime._base.settings import Settings, field_names, flattened, not_rerunnable
from spiketime.ear.nerve import Nerve
from spiketime.ear.nerve_spikes import nerve_spikes
from spiketime.ear.presets import ACTIVE_NERVE, nerve_named
from spiketime.engines import plan
from spiketime.engines.run import check_engine, one_trial
from spiketime.errors import InputError
from spiketime.models.binaural import is_binaural_model
from spiketime.models.named import MODELS, is_circuit_file, model_of
from spiketime.models.spiking_network.model import Network, is_whole_model
from spiketime.models.spiking_network.spiking import DT_S, cfs_of, ear_of, escaping
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import list_circuits, load_circuit
from spiketime.network.conditions import conditions_of
from spiketime.readout.hearing import Hearing
from spiketime.readout.model import PitchModel, settings_of
from spiketime.readout.reader import Reader
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import Stereo, in_each_ear
from spiketime.tasks.forced_choice.constants import InternalNoise

RATE = "rate"
CUES = ("counts", "pitch")
_SAMPLES_A_CYCLE = 3.1  # of the highest CF, at the least


class Sense(ABC):
    """It hears a sound, and gives the observer a row of numbers."""

    name: str
    gives_pitch: bool  # so the higher wins, and nothing need be learnt
    is_quick: ClassVar[bool] = False  # other processes would take longer to start than they save

    @abstractmethod
    def __call__(self, sound: Sound | Stereo, seed: int) -> Floats:
        """Return counts, or one pitch in Hz, which is NaN if there is none."""

    @property
    @abstractmethod
    def settings(self) -> Settings:
        """All that its answers depend on, as a result file holds it."""

    @property
    def fitted_noise(self) -> float:
        """The internal noise that was fitted for it, or else 0."""
        return 0.0


@dataclass(frozen=True)
class Rates(Sense):
    """The nerve's count in each channel of each ear. By default it is the network's nerve."""

    cf_hz: Any = None
    nerve: str | Nerve | None = None
    fibres: int | None = None
    name = RATE
    gives_pitch = False
    is_quick = True

    def __post_init__(self) -> None:
        cf_hz = cfs_of(Network()) if self.cf_hz is None else row("cf_hz", self.cf_hz, above=0)
        nerve, draw = ear_of(Network(nerve=self.nerve or ACTIVE_NERVE, cf_hz=cf_hz), 0)
        fibres = draw.fibres if self.fibres is None else whole("fibres", self.fibres)
        # A nerve of the user's own choice is left as it is, with no limit on its tuning.
        settle(self, cf_hz=cf_hz, nerve=self.nerve or nerve, fibres=fibres)

    def __call__(self, sound: Sound | Stereo, seed: int) -> Floats:
        """Return the counts."""
        usual_hz = round(1 / DT_S)
        rate_hz = usual_hz * math.ceil(_SAMPLES_A_CYCLE * self.cf_hz.max() / usual_hz)
        ear: dict[str, Any] = {"nerve": self.nerve, "fibres": self.fibres, "seed": seed}
        sound = in_each_ear(sound, lambda own: own.resampled(rate_hz))
        spikes = nerve_spikes(sound, self.cf_hz, **ear)
        by_fibre = np.bincount(spikes.cells, minlength=spikes.n_cells)
        return by_fibre.reshape(spikes.n_channels, -1).sum(axis=1, dtype=np.float64)

    @property
    def settings(self) -> Settings:
        """Its nerve."""
        return flattened(self)

    @property
    def fitted_noise(self) -> float:
        """That of the network's nerve."""
        return InternalNoise.rate


@dataclass(frozen=True)
class CircuitCounts(Sense):
    """What a circuit's gate `out` passes in each channel."""

    circuit: Circuit
    cf_hz: Any = None
    nerve: str | Nerve = ACTIVE_NERVE
    fibres: int = 100
    parameters: Any = None
    engine: str | None = None
    dt_s: float = plan.DT_S
    gives_pitch = False

    def __post_init__(self) -> None:
        engine = self.engine or self.circuit.quickest_engine
        parameters = dict(self.parameters or {})
        settle(self, name=self.circuit.name, engine=engine, parameters=parameters)
        check_engine(engine)
        nerve_named(self.nerve)
        conditions_of(self.circuit, parameters, 1)

    def __call__(self, sound: Sound | Stereo, seed: int) -> Floats:
        """Return the counts. The wiring is the same on every trial, as a listener's is."""
        spikes = nerve_spikes(sound, self.cf_hz, nerve=self.nerve, fibres=self.fibres, seed=seed)
        result = one_trial(self.circuit, spikes, self.parameters, str(self.engine), self.dt_s, seed)
        return np.ravel(result.counts.values).astype(np.float64)

    @property
    def settings(self) -> Settings:
        """Its circuit and its nerve."""
        return flattened(self)


@dataclass(frozen=True)
class ModelSense(Sense):
    """A pitch model's pitch, or else its counts: the network's `escape`, or another's evidence."""

    model: PitchModel
    gives_pitch: bool
    low_hz: float
    high_hz: float
    read_cf_hz: Any = None  # the network's channels that are counted

    def __post_init__(self) -> None:
        settle(self, name=self.model.name)
        Reader(self.model, self.low_hz, self.high_hz)

    def __call__(self, sound: Sound | Stereo, seed: int) -> Floats:
        """Return the pitch, however weak, or the counts."""
        hearing = Hearing(sound, self.model, self.low_hz, self.high_hz, seed)
        if self.gives_pitch:
            is_heard = not hearing.audibility.is_inaudible  # some models scale their input
            return np.array([hearing.reader.best_hz(hearing.total()) if is_heard else np.nan])
        if isinstance(self.model, Network):
            pieces = hearing.pieces(hearing.full_bins.stop)
            return escaping(self.model, pieces, seed, self.read_cf_hz)
        return hearing.total().by_pitch

    @property
    def settings(self) -> Settings:
        """Its model, and what is read."""
        read = {name: getattr(self, name) for name in field_names(self) if name != "model"}
        return settings_of(self.model) | flattened(read)

    @property
    def fitted_noise(self) -> float:
        """That of the model's class, so a rewired network is the same listener."""
        return getattr(InternalNoise, type(self.model).__name__.lower(), 0.0)


@dataclass(frozen=True)
class FunctionSense(Sense):
    """A user's function of a sound. It is given `seed`, `low_hz` and `high_hz` if it has them."""

    function: Callable[..., Any]
    gives_pitch: bool
    low_hz: float
    high_hz: float
    is_quick = True

    def __post_init__(self) -> None:
        settle(self, name=getattr(self.function, "__name__", "function"))

    def __call__(self, sound: Sound | Stereo, seed: int) -> Floats:
        """Return what the function does."""
        offered = {"seed": seed, "low_hz": self.low_hz, "high_hz": self.high_hz}
        seen = self.function(sound, **taken_by(self.function, offered))
        if not self.gives_pitch:
            return row(f"What {self.name} returned", np.ravel(seen))
        pitch_hz = np.array(getattr(seen, "pitch_hz", seen), dtype=np.float64).reshape(1)
        return np.where(np.isfinite(pitch_hz) & (pitch_hz > 0), pitch_hz, np.nan)

    @property
    def settings(self) -> Settings:
        """Only its name."""
        return not_rerunnable(self.name)


def sense_of(model: Any, cue: str, low_hz: float, high_hz: float, **settings: Any) -> Sense:
    """Return the sense for anything that `threshold` takes as a model, with that one's settings."""
    gives_pitch = choice("cue", cue, CUES) == "pitch"
    if isinstance(model, str) and not is_circuit_file(model):
        choice("model", model, dict.fromkeys([RATE, *MODELS, *list_circuits()]))
    if isinstance(model, str) and model == RATE:
        check_names(settings, field_names(Rates))
        return Rates(**settings)
    if callable(model) and not isinstance(model, type):
        if settings:
            raise InputError(f"A function has no setting {next(iter(settings))}. Drop it.")
        return FunctionSense(model, gives_pitch, low_hz, high_hz)

    if isinstance(model, Circuit) or is_circuit_file(model) or model in list_circuits():
        model = load_circuit(model)
        has_a_value = {*model.defaults, *(settings.get("parameters") or ())}
        tries_every_delay = model.uses("tau") and "tau" not in has_a_value
        is_asked_its_pitch = gives_pitch and is_binaural_model(model)
        if not (tries_every_delay or is_whole_model(model) or is_asked_its_pitch):
            check_names(settings, field_names(CircuitCounts)[1:])
            return CircuitCounts(model, **settings)

    model = model_of(model)
    check_names(settings, field_names(model))
    read_cf_hz = None
    if isinstance(model, Network) and not gives_pitch and "cf_hz" in settings:
        # Its period cells need the whole cochlea, so only the counting is limited.
        read_cf_hz = row("cf_hz", settings.pop("cf_hz"), above=0)
    return ModelSense(model_of(model, **settings), gives_pitch, low_hz, high_hz, read_cf_hz)
