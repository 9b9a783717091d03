"""De Cheveigné's (1999) procedure: its settings, and the stimulus, ear and read-out they give."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import fits_in_memory, number, numbers, settle, whole
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.fibres import DEAD_TIME_S
from spiketime.ear.nerve import Nerve
from spiketime.ear.poisson import PoissonNerve
from spiketime.ear.presets import USUAL_NERVE, name_of, nerve_of
from spiketime.engines.plan import DT_S
from spiketime.errors import InputError
from spiketime.models.partial.channel import Channel, ScaledChannel
from spiketime.models.partial.reading import ValleyReader
from spiketime.models.partial.stimulus import ComplexSettings, MistunedComplex, draw_of, key_of
from spiketime.sound.sound import Sound
from spiketime.spikes.copies import in_trials
from spiketime.spikes.joining import stack
from spiketime.spikes.spikes import Spikes


class PartialSettings(ComplexSettings, total=False):
    """The fields of `MistunedPartial`, as keywords."""

    cf_hz: float | None
    hair_cell: str
    power: float
    mean_drive_hz: float
    fibres: int
    dead_time_s: float
    discard_s: float
    dt_s: float
    tau_stride: int
    smoothing_s: float
    valley: int
    nerve: str | Nerve


@dataclass(frozen=True, kw_only=True)
class MistunedPartial(MistunedComplex):
    """The settings of `mistuned`, and its steps one by one. Defaults are the paper's unless marked.

    The stimulus has the fields of `MistunedComplex`. T0 is always the period of `f0_hz`.

    Parameters
    ----------
    cf_hz : float, optional
        Of the one channel that is used. By default the partial's frequency when in tune.
    hair_cell : {"high", "medium"}
    power : float
        The hair cell's output is raised to this, to sharpen it.
    mean_drive_hz : float
        The output is then scaled to this mean over the time that is kept.
    fibres, dead_time_s
        The pooled fibres.
    discard_s : float
        Spikes before this are dropped.
    dt_s : float
        The longest time step. It is shortened until T0 is a whole number of steps, since a
        rounded T0 acts like a mistuning.
    tau_stride : int
        tau advances by this many steps.
    smoothing_s : float
        The counts are averaged over this much of tau. We cap it at a third of the partial's
        period, which matters above 1.7 kHz.
    valley : int
        Read the pitch from the valley at this multiple of the period.
    nerve : {"meddis", "active", "zilany"} or Nerve
        The paper's, an `ActiveNerve`, that of `fire_zilany`, or yours. Only the first is sharpened
        and scaled.
    """

    cf_hz: float | None = None
    hair_cell: str = "high"
    power: float = 1.0
    mean_drive_hz: float = 200.0
    fibres: int = 100
    dead_time_s: float = DEAD_TIME_S
    discard_s: float = 0.02
    dt_s: float = DT_S
    tau_stride: int = 1
    smoothing_s: float = 2e-4
    valley: int = 1
    nerve: str | Nerve = USUAL_NERVE

    def __post_init__(self) -> None:
        super().__post_init__()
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
        is_scaled = isinstance(channel_of(self), ScaledChannel)
        for name in ("hair_cell", "power", "mean_drive_hz"):
            if not is_scaled and getattr(self, name) != getattr(MistunedPartial, name):
                raise InputError(
                    f"{name} has no effect on the {name_of(self.nerve)} nerve. Leave it alone."
                )
        needed_s = self.discard_s + 2 * max(1 / self.f0_hz, self.valley / self.nominal_hz)
        if self.duration_s < needed_s:
            raise InputError(
                f"duration_s={self.duration_s:g} leaves under two periods after the first "
                f"{self.discard_s:g} s are dropped. Use at least {needed_s:.3g} s."
            )
        if self.dt_s * self.tau_stride * self.nominal_hz > 0.1 * (1 + 1e-9):
            raise InputError(
                f"dt_s={self.dt_s:g} is too coarse for a partial at {self.nominal_hz:g} Hz. "
                f"Use at most {0.1 / self.nominal_hz / self.tau_stride:.2g} s."
            )

    @property
    def step_s(self) -> float:
        """The time step in use."""
        period_s = 1 / self.f0_hz
        return period_s / math.ceil(period_s / self.dt_s - 1e-9)

    def drive_hz(self, sound: Sound) -> Floats:
        """Return the drive of the paper's own fibres."""
        channel = channel_of(replace(self, nerve=USUAL_NERVE))
        assert isinstance(channel, ScaledChannel)
        return channel.drive_hz(sound)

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
        check_room(self, len(mistunings_pct) * trials)
        channel = channel_of(self)
        trains = []
        for mistuning_pct in numbers("mistunings_pct", mistunings_pct):
            key = [*key_of(seed, mistuning_pct), alone]
            if not self.is_random:
                trains.append(channel.trials(self.sound(mistuning_pct, alone=alone), trials, key))
                continue
            for trial in range(trials):
                sound = self.sound(mistuning_pct, alone=alone, seed=draw_of(seed, trial))
                trains.append(channel.trials(sound, 1, [*key, trial]))
        kept = stack([spikes.between(self.discard_s) for spikes in trains])
        return in_trials(kept, np.arange(kept.n_channels))

    def taus_s(self, mistunings_pct: Sequence[float] | Floats) -> Floats:
        """Return delays that cover the sweeps of all the mistunings."""
        return self._reader.taus_s(self.frequency_hz(mistunings_pct))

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
        true_hz = self.frequency_hz(mistunings_pct)
        valleys = counts if extremum == "minimum" else -counts
        heard_hz, at_edge = self._reader.heard_hz(valleys, numbers("taus_s", taus_s, "s"), true_hz)
        return 100 * (heard_hz - true_hz[:, None]) / self.nominal_hz, at_edge

    @property
    def _reader(self) -> ValleyReader:
        return ValleyReader(
            valley=self.valley,
            stride_s=self.step_s * self.tau_stride,
            box_s=min(self.smoothing_s, 1 / self.nominal_hz / 3),
        )


def channel_of(model: MistunedPartial) -> Channel:
    """Return the procedure's ear. Only a Poisson nerve has a drive to sharpen and scale."""
    cf_hz = model.cf_hz or model.nominal_hz
    nerve = nerve_of(model.nerve, Cochlea(cf_hz, hair_cell=model.hair_cell), model.dead_time_s)
    if not isinstance(nerve, PoissonNerve):
        return Channel(nerve=nerve, cf_hz=cf_hz, fibres=model.fibres)
    return ScaledChannel(
        nerve=nerve,
        cf_hz=cf_hz,
        fibres=model.fibres,
        power=model.power,
        mean_drive_hz=model.mean_drive_hz,
        settled_s=model.discard_s,
    )


def check_room(model: MistunedPartial, trials: int) -> None:
    """Refuse more trials than the memory holds."""
    total = trials * model.fibres * model.mean_drive_hz * (model.lead_s + model.duration_s)
    fits_in_memory(f"{total:.3g} spikes", 64 * total, "Use fewer trials or fibres.")
