"""De Cheveigné's (1999) procedure: a mistuned partial's spikes, and reading its pitch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spiketime._base.checks import Floats, choice, fits_in_memory, number, numbers, settle, whole
from spiketime._compute.peaks import vertex
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.fibres import DEAD_TIME_S, Nerve
from spiketime.ear.nerves import OURS, check_nerve
from spiketime.ear.zilany import fire_zilany
from spiketime.engines.plan import DT_S
from spiketime.errors import InputError
from spiketime.sound.sound import MAX_LEVEL_DB, Sound, below_nyquist
from spiketime.sound.tones import PHASES, harmonic_complex
from spiketime.spikes.spikes import Spikes, stack

MISTUNINGS_PCT = (-8, -4, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 8)
SPAN = 0.4  # tau is swept this fraction of a period either side of the valley


@dataclass(frozen=True, kw_only=True)
class MistunedPartial:
    """The stimulus, the nerve and the read-out. Defaults are the paper's unless marked.

    Parameters
    ----------
    partial, f0_hz, n_partials
        Which of how many harmonics of what fundamental is mistuned.
    level_db : float
        Of each partial, in dB SPL. Assumed: the paper gives no level.
    phase : str
        The partials' phases, as in `harmonic_complex`; "random" is one fixed draw.
    inverted : bool
        Reverse the sound's polarity.
    duration_s, rate_hz : float
        Of the sound, which has no ramps.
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
    nerve : {"meddis", "zilany"}
        Ours, or that of `fire_zilany`, whose rate is neither sharpened nor scaled.
    """

    partial: int = 5
    f0_hz: float = 200.0
    n_partials: int = 16
    level_db: float = 40.0
    phase: str = "sine"
    inverted: bool = False
    duration_s: float = 0.1
    rate_hz: float = 100_000.0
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
    nerve: str = OURS

    def __post_init__(self) -> None:
        for name in ("partial", "n_partials", "fibres", "tau_stride", "valley"):
            settle(self, **{name: whole(name, getattr(self, name))})
        for name in ("f0_hz", "rate_hz", "mean_drive_hz", *["cf_hz"] * (self.cf_hz is not None)):
            settle(self, **{name: number(name, getattr(self, name), "Hz", above=0)})
        for name in ("duration_s", "dead_time_s", "discard_s", "smoothing_s"):
            settle(self, **{name: number(name, getattr(self, name), "s", at_least=0)})
        settle(
            self,
            level_db=number("level_db", self.level_db, at_most=MAX_LEVEL_DB),
            power=number("power", self.power, above=0, at_most=32),
            dt_s=number("dt_s", self.dt_s, "s", above=0),
        )
        choice("phase", self.phase, PHASES)
        check_nerve(self.nerve, self.dead_time_s)
        for name in ("hair_cell", "power", "mean_drive_hz"):
            if self.nerve != OURS and getattr(self, name) != getattr(MistunedPartial, name):
                raise InputError(f"{name} has no effect on the {self.nerve} nerve. Leave it alone.")
        for rank in (self.partial, self.n_partials):
            below_nyquist(f"Partial {rank}", rank * self.f0_hz, self.rate_hz)
        if self.partial > self.n_partials:
            raise InputError(
                f"partial={self.partial} is not among the {self.n_partials} partials. "
                "Choose a lower one, or add partials."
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
    def nominal_hz(self) -> float:
        """The partial's frequency when it is in tune."""
        return self.partial * self.f0_hz

    @property
    def step_s(self) -> float:
        """The time step in use."""
        period_s = 1 / self.f0_hz
        return period_s / math.ceil(period_s / self.dt_s - 1e-9)

    def frequency_hz(self, mistuning_pct: ArrayLike) -> Floats:
        """Return the partial's true frequency."""
        return self.nominal_hz * (1 + numbers("mistuning_pct", mistuning_pct) / 100)

    def sound(
        self, mistuning_pct: float, *, alone: bool = False, rate_hz: float | None = None
    ) -> Sound:
        """Return the complex, or the partial `alone`; at a lower rate, the partials that fit."""
        ranks = [self.partial] if alone else range(1, self.n_partials + 1)
        if rate_hz is not None:
            rate_hz = number("rate_hz", rate_hz, "Hz", at_least=0)
        if rate_hz:
            ranks = [n for n in ranks if n == self.partial or n * self.f0_hz < rate_hz / 2]
        sound = harmonic_complex(
            self.f0_hz,
            ranks,
            level_db=self.level_db,
            mistuning_pct={self.partial: mistuning_pct},
            phase=self.phase,
            duration_s=self.duration_s,
            rate_hz=rate_hz or self.rate_hz,
            seed=0,
        )
        return Sound(-sound.pascals, sound.rate_hz) if self.inverted else sound

    def drive_hz(self, sound: Sound) -> Floats:
        """Return the fibres' drive."""
        cochlea = Cochlea(self.cf_hz or self.nominal_hz, hair_cell=self.hair_cell)
        drive = cochlea.stream(sound.rate_hz).drive_hz(sound.pascals)[0] ** self.power
        return drive * (self.mean_drive_hz / drive[round(self.discard_s * sound.rate_hz) :].mean())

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
        trains = []
        self._check_room(len(mistunings_pct) * trials)
        for mistuning_pct in numbers("mistunings_pct", mistunings_pct):
            sound, key = (
                self.sound(mistuning_pct, alone=alone),
                [*key_of(seed, mistuning_pct), alone],
            )
            if self.nerve == OURS:
                nerve = Nerve(trials, self.fibres, self.dead_time_s, self.rate_hz, key)
                spikes = nerve.fire(np.broadcast_to(self.drive_hz(sound), (trials, len(sound))))
            else:
                cf_hz, own = (
                    self.cf_hz or self.nominal_hz,
                    np.random.default_rng(key).integers(2**32),
                )
                spikes = fire_zilany(sound, [cf_hz] * trials, fibres=self.fibres, seed=int(own))
            trains.append(spikes.between(self.discard_s))
        return stack(trains)

    def _check_room(self, trials: int) -> None:
        total = trials * self.fibres * self.mean_drive_hz * self.duration_s
        fits_in_memory(f"{total:.3g} spikes", 64 * total, "Use fewer trials or fibres.")

    def taus_s(self, mistunings_pct: Sequence[float] | Floats) -> Floats:
        """Return delays that cover the sweeps of all the mistunings."""
        stride_s = self.step_s * self.tau_stride
        periods = 1 / self.frequency_hz(mistunings_pct) / stride_s
        first = math.floor((self.valley - SPAN) * periods.min())
        return np.arange(first, math.ceil((self.valley + SPAN) * periods.max()) + 1) * stride_s

    def smoothed(self, counts: np.ndarray, taus_s: Floats) -> tuple[Floats, Floats]:
        """Average the last axis over a box; return the boxes' centres and the means."""
        taus_s = numbers("taus_s", taus_s, "s")
        width_s = min(self.smoothing_s, 1 / self.nominal_hz / 3)
        points = max(1, round(width_s / (taus_s[1] - taus_s[0])))
        totals = np.insert(np.cumsum(counts, axis=-1), 0, 0, axis=-1)
        centres_s = (taus_s[points - 1 :] + taus_s[: len(taus_s) - points + 1]) / 2
        return centres_s, (totals[..., points:] - totals[..., :-points]) / points

    def read(
        self, counts: np.ndarray, taus_s: Floats, mistunings_pct: Floats, extremum: str
    ) -> tuple[Floats, np.ndarray]:
        """Read counts of shape (mistunings, trials, taus).

        Returns the shifts in per cent of the nominal frequency (NaN where the counts are flat),
        and whether the extremum lay at an end of the sweep.
        """
        taus_s = numbers("taus_s", taus_s, "s")
        centres_s, means = self.smoothed(counts if extremum == "minimum" else -counts, taus_s)
        true_hz = self.frequency_hz(mistunings_pct)[:, None]
        # The whole box must lie within the sweep, whose ends are rounded to the grid.
        reach_s = SPAN / true_hz - (centres_s[0] - taus_s[0]) + (taus_s[1] - taus_s[0]) / 2
        swept = (abs(centres_s - self.valley / true_hz) <= reach_s)[:, None]
        padded = np.pad(
            np.where(swept, means, np.inf), [(0, 0), (0, 0), (1, 1)], constant_values=np.inf
        )
        best = padded.argmin(axis=-1)
        around = np.take_along_axis(padded, best[..., None] + np.arange(-1, 2), axis=-1)
        at_edge = np.isinf(around).any(axis=-1)
        flat = np.where(swept, means, -np.inf).max(axis=-1) - around[..., 1] < 1e-9
        offset, _ = vertex(*np.where(at_edge, 0, np.moveaxis(around, -1, 0)))
        period_s = (centres_s[best - 1] + offset * (taus_s[1] - taus_s[0])) / self.valley
        shifts_pct = 100 * (1 / period_s - true_hz) / self.nominal_hz
        return np.where(flat, np.nan, shifts_pct), at_edge & ~flat


def key_of(seed: int, mistuning_pct: float) -> list[int]:
    """Return a NumPy seed that belongs to one mistuning."""
    return [seed, int(np.float64(mistuning_pct + 0.0).view(np.uint64))]  # + 0.0 makes -0.0 into 0.0
