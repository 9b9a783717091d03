"""De Cheveigné's (1999) procedure on one stimulus: one channel's spikes, and reading a valley."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats
from spiketime._base.checks import fits_in_memory, number, numbers, settle, whole
from spiketime._base.constants import published
from spiketime._base.settings import RERUNNABLE, Settings, field_names, nested, rebuilt
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.fibres import DEAD_TIME_S, Fibres, Seed
from spiketime.ear.nerve import Nerve, fired
from spiketime.ear.presets import USUAL_NERVE, name_of
from spiketime.engines.plan import DT_S
from spiketime.errors import InputError
from spiketime.models.partial.reading import ValleyReader, circuit_values, step_within
from spiketime.network.circuit import Circuit
from spiketime.network.conditions import Parameters
from spiketime.sound.mistuned import MistunedComplex, draw_of, key_of, stimulus_in
from spiketime.sound.sound import Sound
from spiketime.spikes.copies import in_trials
from spiketime.spikes.joining import stack
from spiketime.spikes.spikes import Spikes
from spiketime.superseded.ears import nerve_with

THE_PAPER = "de Cheveigné (1999)"


@dataclass(frozen=True)
class Procedure:
    """The paper's steps for a stimulus. `mistuned` describes the settings."""

    tones: MistunedComplex
    _: KW_ONLY
    cf_hz: float | None = None
    hair_cell: str = "high"
    power: float = published(1.0, "The hair cell's output is raised to this", by=THE_PAPER)
    mean_drive_hz: float = published(200.0, "It is then scaled to this mean", by=THE_PAPER)
    fibres: int = published(100, "The fibres that a gate pools", by=THE_PAPER)
    dead_time_s: float = published(DEAD_TIME_S, "Their dead time", by=THE_PAPER)
    discard_s: float = published(0.02, "Spikes before this are dropped", by=THE_PAPER)
    dt_s: float = published(DT_S, "The longest time step", by=THE_PAPER)
    tau_stride: int = 1
    smoothing_s: float = published(2e-4, "The counts are averaged over so much tau", by=THE_PAPER)
    valley: int = 1
    nerve: str | Nerve = USUAL_NERVE

    def __post_init__(self) -> None:
        for name in ("fibres", "tau_stride", "valley"):
            settle(self, **{name: whole(name, getattr(self, name))})
        if self.cf_hz is not None:
            settle(self, cf_hz=number("cf_hz", self.cf_hz, "Hz", above=0))
        for name in ("dead_time_s", "discard_s", "smoothing_s"):
            settle(self, **{name: number(name, getattr(self, name), "s", at_least=0)})
        settle(
            self,
            mean_drive_hz=number("mean_drive_hz", self.mean_drive_hz, "Hz", above=0),
            power=number("power", self.power, above=0, at_most=32),
            dt_s=number("dt_s", self.dt_s, "s", above=0),
        )
        tones = self.tones
        idle = (
            [] if self.ear.poisson_drive(self._cfs, tones.rate_hz) else ["power", "mean_drive_hz"]
        )
        if self.nerve != USUAL_NERVE:  # any other has a cochlea of its own
            idle.append("hair_cell")
        for name in idle:
            if getattr(self, name) != getattr(Procedure, name):
                raise InputError(
                    f"{name} has no effect on the {name_of(self.nerve)} nerve. Leave it alone."
                )
        needed_s = self.discard_s + 2 * max(1 / tones.f0_hz, self.valley / tones.nominal_hz)
        if tones.duration_s < needed_s:
            raise InputError(
                f"duration_s={tones.duration_s:g} leaves under two periods after the first "
                f"{self.discard_s:g} s are dropped. Use at least {needed_s:.3g} s."
            )
        if self.dt_s * self.tau_stride * tones.nominal_hz > 0.1 * (1 + 1e-9):
            raise InputError(
                f"dt_s={self.dt_s:g} is too coarse for a partial at {tones.nominal_hz:g} Hz. "
                f"Use at most {0.1 / tones.nominal_hz / self.tau_stride:.2g} s."
            )

    @property
    def settings(self) -> Settings:
        """All but the stimulus, by name."""
        return {name: getattr(self, name) for name in PROCEDURE_FIELDS}

    @property
    def channel_hz(self) -> float:
        """The CF of the one channel."""
        return self.cf_hz or self.tones.nominal_hz

    @cached_property
    def ear(self) -> Nerve:
        """The nerve that `nerve`, `hair_cell` and `dead_time_s` come to."""
        return nerve_with(self.nerve, Cochlea(hair_cell=self.hair_cell), self.dead_time_s)

    @property
    def step_s(self) -> float:
        """The time step in use."""
        return step_within(1 / self.tones.f0_hz, self.dt_s)

    def drive_hz(self, sound: Sound) -> Floats:
        """Return a Poisson nerve's drive, sharpened, and scaled to a fixed mean."""
        drive = self.ear.poisson_drive(self._cfs, sound.rate_hz)
        assert drive
        sharpened = drive.cochlea.drive_hz(sound.pascals)[0] ** self.power
        mean = sharpened[round(self.discard_s * sound.rate_hz) :].mean()
        return sharpened * (self.mean_drive_hz / (mean or 1))

    def check_room(self, trials: int) -> None:
        """Refuse more trials than the memory holds."""
        duration_s = self.tones.lead_s + self.tones.duration_s
        total = trials * self.fibres * self.mean_drive_hz * duration_s
        fits_in_memory(f"{total:.3g} spikes", 64 * total, "Use fewer trials or fibres.")

    def spikes(
        self,
        mistunings_pct: Sequence[float] | Floats,
        *,
        trials: int,
        seed: int,
        alone: bool = False,
    ) -> Spikes:
        """Return the spikes that are kept, with a channel for each mistuning and trial.

        A trial's spikes depend on its seed, mistuning and number alone, not on what else is run.
        """
        self.check_room(len(mistunings_pct) * trials)
        tones = self.tones
        trains = []
        for mistuning_pct in numbers("mistunings_pct", mistunings_pct):
            key = [*key_of(seed, mistuning_pct), alone]
            if not tones.is_random:
                trains.append(self._draws(tones.sound(mistuning_pct, alone=alone), trials, key))
                continue
            for trial in range(trials):
                sound = tones.sound(mistuning_pct, alone=alone, seed=draw_of(seed, trial))
                trains.append(self._draws(sound, 1, [*key, trial]))
        kept = stack([spikes.between(self.discard_s) for spikes in trains])
        return in_trials(kept, np.arange(kept.n_channels))

    def taus_s(self, mistunings_pct: Sequence[float] | Floats) -> Floats:
        """Return delays that cover the sweeps of all the mistunings."""
        return self._reader.taus_s(self.tones.frequency_hz(mistunings_pct))

    def values(
        self, circuit: Circuit, mistunings_pct: Sequence[float] | Floats, parameters: Parameters
    ) -> dict[str, Any]:
        """Return a circuit's checked values, with those delays, and T0 at the complex's period."""
        taus_s = self.taus_s(mistunings_pct)
        return circuit_values(circuit, taus_s, 1 / self.tones.f0_hz, parameters)

    def smoothed(self, counts: np.ndarray, taus_s: Floats) -> tuple[Floats, Floats]:
        """Average the last axis over a box; return the boxes' centres and the means."""
        return self._reader.smoothed(counts, numbers("taus_s", taus_s, "s"))

    def read(
        self, counts: np.ndarray, taus_s: Floats, mistunings_pct: Floats, extremum: str
    ) -> tuple[Floats, np.ndarray]:
        """Read counts of shape (mistunings, trials, taus).

        Returns the shifts in per cent of the nominal frequency (NaN where the counts are flat),
        and whether the extremum lay at an end of the sweep.
        """
        true_hz = self.tones.frequency_hz(mistunings_pct)
        valleys = counts if extremum == "minimum" else -counts
        heard_hz, at_edge = self._reader.heard_hz(valleys, numbers("taus_s", taus_s, "s"), true_hz)
        return 100 * (heard_hz - true_hz[:, None]) / self.tones.nominal_hz, at_edge

    def _draws(self, sound: Sound, count: int, seed: Seed) -> Spikes:
        """Return so many independent draws, side by side as channels."""
        if drive := self.ear.poisson_drive(self._cfs, sound.rate_hz):
            cells = Fibres(count, self.fibres, drive.dead_time_s, sound.rate_hz, seed)
            return cells.fire(np.broadcast_to(self.drive_hz(sound), (count, len(sound))))
        own_seed = int(np.random.default_rng(seed).integers(2**32))
        return fired(self.ear, sound, self._cfs.repeat(count), self.fibres, own_seed)

    @property
    def _cfs(self) -> Floats:
        return np.array([self.channel_hz])

    @property
    def _reader(self) -> ValleyReader:
        return ValleyReader(
            valley=self.valley,
            stride_s=self.step_s * self.tau_stride,
            box_s=min(self.smoothing_s, 1 / self.tones.nominal_hz / 3),
        )


PROCEDURE_FIELDS = field_names(Procedure)[1:]


def procedure_in(result: xr.Dataset) -> Procedure:
    """Return the procedure that a result came from, but for a user's own nerve."""
    names = [x for x in PROCEDURE_FIELDS if x != "nerve" or result.attrs.get(RERUNNABLE, True)]
    own = {key: x for key, x in result.attrs.items() if key.partition(".")[0] in names}
    return rebuilt(Procedure, nested(own) | {"tones": stimulus_in(result)})
