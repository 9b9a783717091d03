"""A pitch-matching experiment, for a person or a model: its trials, sounds and points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.checks import number, settle, whole
from spiketime.errors import InputError
from spiketime.models.listener import Block
from spiketime.models.named import listener_of
from spiketime.readout.model import PitchModel
from spiketime.sound.editing import join, silence
from spiketime.sound.mistuned import MistunedComplex, checked_mistunings, draw_of, is_its_own
from spiketime.sound.sound import Sound, rms_pa
from spiketime.sound.tones import tone

_RATE_HZ = 48_000.0
_PRACTICE_PCT = 8.0
_PRACTICE_DB = 10.0  # by which the partial is louder in practice, to show what to listen for
_START_PCT = (3.0, 8.0)  # the tone starts between these distances from the partial
_MOST_TRIALS = 10_000


@dataclass(frozen=True, kw_only=True)
class PitchMatching:
    """An experiment in which a listener tunes a pure tone to the pitch of a mistuned partial.

    The task is Hartmann & Doty's (1996). The timing, the rove and the starting points are ours.
    `spiketime app` runs it in a browser, and you can run it on calibrated equipment of your own.

    Parameters
    ----------
    partial, f0_hz, n_partials, level_db, duration_s, ramp_s
        As in `MistunedComplex`. The tone has a partial's level, and the complex's duration.
    pause_s : float
        Between the complex and the tone.
    mistuning_pct : sequence of float
    repeats : int
        Of each mistuning. Every block of trials has each once, in a random order.
    practice : int
        How many trials come first and do not count. Their partial is 8 % off and 10 dB louder.
    rove_pct : float
        F0 varies by up to this either way from trial to trial, so that memory is no help.
    seed : int
        Fixes the order, the rove and the starting points.

    Examples
    --------
    >>> experiment = PitchMatching(mistuning_pct=[-4, 4], repeats=2, practice=0)
    >>> trials = experiment.trials()
    >>> experiment.points(trials.partial_hz).shift_pct.values
    array([0., 0.])
    """

    partial: int = 4
    f0_hz: float = 200.0
    n_partials: int = 16
    level_db: float = 50.0
    duration_s: float = 0.4
    ramp_s: float = 0.02
    pause_s: float = 0.3
    mistuning_pct: Sequence[float] = (-8, -4, -2, 2, 4, 8)
    repeats: int = 3
    practice: int = 2
    rove_pct: float = 5.0
    seed: int = 1

    def __post_init__(self) -> None:
        settle(
            self,
            f0_hz=number("f0_hz", self.f0_hz, "Hz", above=0),
            level_db=number("level_db", self.level_db),
            ramp_s=number("ramp_s", self.ramp_s, "s", at_least=0.002),  # or it would click
            pause_s=number("pause_s", self.pause_s, "s", at_least=0.01),
            mistuning_pct=tuple(checked_mistunings(self.mistuning_pct).tolist()),
            repeats=whole("repeats", self.repeats),
            practice=whole("practice", self.practice, at_least=0),
            rove_pct=number("rove_pct", self.rove_pct, at_least=0, at_most=25),
            seed=whole("seed", self.seed, at_least=0),
        )
        if len(self) > _MOST_TRIALS:
            raise InputError(f"That makes {len(self):,} trials. Use at most {_MOST_TRIALS:,}.")
        highest = self._complex(self.f0_hz * (1 + self.rove_pct / 100), is_practice=True)
        highest.sound(max(self.mistuning_pct))  # refuses what could not be played

    def __len__(self) -> int:
        return self.practice + self.repeats * len(self.mistuning_pct)

    @property
    def peak_pa(self) -> float:
        """A pressure that no trial's sound exceeds, by which all can be scaled alike."""
        amplitudes = self.n_partials - 1 + 10 ** (_PRACTICE_DB / 20)
        return float(np.sqrt(2) * rms_pa(self.level_db) * amplitudes)

    def trials(self) -> xr.Dataset:
        """Return each trial's `mistuning_pct`, `f0_hz`, `partial_hz`, `start_hz` and `practice`."""
        random = np.random.default_rng(self.seed)
        blocks = [random.permutation(self.mistuning_pct) for _ in range(self.repeats)]
        practice_pct = _PRACTICE_PCT * (-1) ** np.arange(self.practice)
        mistuning_pct = np.concatenate([practice_pct, *blocks])
        f0_hz = self.f0_hz * (1 + random.uniform(-1, 1, len(self)) * self.rove_pct / 100)
        partial_hz = self.partial * f0_hz * (1 + mistuning_pct / 100)
        start_pct = random.uniform(*_START_PCT, len(self)) * random.choice([-1, 1], len(self))
        columns = {
            "mistuning_pct": mistuning_pct,
            "f0_hz": f0_hz,
            "partial_hz": partial_hz,
            "start_hz": partial_hz * (1 + start_pct / 100),
            "practice": np.arange(len(self)) < self.practice,
        }
        return xr.Dataset({name: ("trial", values) for name, values in columns.items()})

    def sound(self, trial: int, tone_hz: float) -> Sound:
        """Return what is played in a trial, counted from 0: the complex, a pause, and the tone."""
        if whole("trial", trial, at_least=0) >= len(self):
            raise InputError(f"There is no trial {trial}. Give 0 to {len(self) - 1}.")
        own = self.trials().isel(trial=trial)
        tones = self._complex(own["f0_hz"].item(), own["practice"].item())
        return join(
            tones.sound(own["mistuning_pct"].item()),
            silence(duration_s=self.pause_s, rate_hz=_RATE_HZ),
            tone(
                tone_hz,
                level_db=self.level_db,
                duration_s=self.duration_s,
                ramp_s=self.ramp_s,
                rate_hz=_RATE_HZ,
            ),
        )

    def matches(self, model: str | PitchModel) -> Floats:
        """Let a model sit the same trials as a person, and return its match in each, for `points`.

        The model is any that `mistuned` takes. It is told where the partial would be if in tune.
        """
        listener = listener_of(model)
        match_hz = np.empty(len(self))
        for index, own in enumerate(self.trials().to_dataframe().itertuples()):
            tones = listener.stimulus(**vars(self._complex(own.f0_hz, own.practice)))
            block = Block(tones, (own.mistuning_pct,), trials=1, seed=draw_of(self.seed, index))
            shift_pct = listener.shifts(block, False, None)["trial_shift_pct"].item()
            match_hz[index] = own.partial_hz + shift_pct / 100 * tones.nominal_hz
        return match_hz

    def points(self, match_hz: ArrayLike) -> xr.Dataset:
        """Turn a match for each trial into points, as `write_points` and `fit_k` take them.

        Practice does not count. Nor does a NaN, for a partial that was not heard, or a match that
        lies nearer to another harmonic. `matches` is the number that counted. There is a `sem_pct`
        only if every mistuning's matches vary.
        """
        match_hz = np.asarray(match_hz, float)
        if match_hz.shape != (len(self),):
            raise InputError(f"Got {match_hz.size} matches. Give {len(self)}, with NaN for none.")
        trials = self.trials().to_dataframe()
        error_hz = match_hz - trials["partial_hz"]
        trials["shift_pct"] = 100 * error_hz / (self.partial * trials["f0_hz"])
        others = np.setdiff1d(np.arange(1, self.n_partials + 1), self.partial)
        others_hz = np.outer(trials["f0_hz"], others)

        counted = trials[
            is_its_own(match_hz, trials["partial_hz"], others_hz) & ~trials["practice"]
        ]
        table = counted.groupby("mistuning_pct")["shift_pct"].agg(
            shift_pct="mean", sem_pct="sem", matches="count"
        )
        if not (table["sem_pct"] > 0).all():
            del table["sem_pct"]
        table = table.reset_index().assign(partial=self.partial)
        return xr.Dataset({name: ("point", table[name].to_numpy()) for name in table})

    def _complex(self, f0_hz: float, is_practice: bool) -> MistunedComplex:
        return MistunedComplex(
            partial=self.partial,
            f0_hz=f0_hz,
            n_partials=self.n_partials,
            level_db=self.level_db,
            partial_level_db=self.level_db + (_PRACTICE_DB if is_practice else 0),
            duration_s=self.duration_s,
            ramp_s=self.ramp_s,
            rate_hz=_RATE_HZ,
        )
