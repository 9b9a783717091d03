"""How the models sit a study: its single trials, and the forced choices of the virtual listener."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from spiketime.errors import InputError, SpiketimeWarning
from spiketime.experiments.listeners import STUDIES
from spiketime.experiments.listeners.measures import (
    INTERVAL_WIDTH,
    LEAST_PCT,
    MOST_PCT,
    Thresholds,
    is_too_easy,
)
from spiketime.experiments.listeners.scoring import error_rate, hit_share, misses
from spiketime.experiments.listeners.trials import Choice, Grid, Trial
from spiketime.harness.entrants import Answer, Seated, answer, gives_pitch, sense_for, settings_for
from spiketime.jobs.crew import Crew
from spiketime.jobs.dispatch import Task
from spiketime.jobs.workers import Outcome
from spiketime.tasks.forced_choice.booth import digest_of
from spiketime.tasks.forced_choice.threshold import LEAST_TRIALS, Test

TRIALS = 20  # at each value of a forced choice
FREE_TRIALS = 4  # in each of its conditions, for the octave errors


class Found(NamedTuple):
    """One model's threshold in one condition; see `Thresholds`."""

    found_pct: float
    scored_pct: float
    log_error: float


def conditions_of(study: str, grid: Grid, seed: int) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield each of a study's conditions, with a seed of its own."""
    columns = [np.array(values) for values in grid.values()]
    for index, values in enumerate(itertools.product(*columns)):
        own_seed = np.random.SeedSequence([seed, STUDIES.index(study), index]).generate_state(1)
        yield int(own_seed[0]), {name: x.item() for name, x in zip(grid, values, strict=True)}


@dataclass(frozen=True)
class Sitting:
    """Some models, and who plays to them. With no crew, single trials are played right here."""

    models: Mapping[str, Seated]
    crew: Crew | None
    quick: bool
    seed: int
    heard: Callable[[int], None]  # is told how many sounds every model has heard

    def ratios(self, study: str, grid: Grid, trial: Callable[..., Trial]) -> list[xr.DataArray]:
        """Return the models' pitches over the true one: held to the trial's range, and free."""
        conditions = list(conditions_of(study, grid, self.seed))
        trials = ((seed, trial(seed, **condition)) for seed, condition in conditions)
        ratios = np.empty((len(conditions), len(self.models), len(Answer._fields)))

        def receive(task: Task, outcome: Outcome) -> None:
            answers, remark = outcome
            if answers is None:
                raise InputError(remark)
            if remark:
                warnings.warn(remark, SpiketimeWarning, stacklevel=1)
            ratios[task.place] = answers
            self.heard(1)

        about = {name: settings_for(name, model) for name, model in self.models.items()}
        tasks = (
            Task(
                index,
                partial(_ratios, self.models, each, seed),
                digest_of([about, each[1:]], each.sound, seed) if self.crew else b"",
            )
            for index, (seed, each) in enumerate(trials)
        )
        if self.crew:
            self.crew.run(tasks, receive)
        else:
            for task in tasks:
                receive(task, (task.job(), ""))
        return self._labelled(ratios, grid)

    def free_trials(
        self, study: str, grid: Grid, trial: Callable[..., Trial], choice: Callable[..., Choice]
    ) -> list[xr.DataArray]:
        """Return `ratios` for a few references of each forced choice; NaN where counts decide."""
        repeated = {**grid, "repeat": range(FREE_TRIALS)}
        _, first = next(conditions_of(study, grid, self.seed))
        if choice(**first).cue == "pitch":
            return self.ratios(study, repeated, lambda seed, repeat, **own: trial(seed, **own))
        count = math.prod(map(len, repeated.values()))
        self.heard(count)
        return self._labelled(np.full((count, len(self.models), 2), np.nan), repeated)

    def thresholds(
        self, study: str, grid: Grid, choice: Callable[..., Choice], free: xr.DataArray
    ) -> Thresholds:
        """Test every model in every condition. `free` has its free answers to single trials."""
        found = []
        for seed, condition in conditions_of(study, grid, self.seed):
            own = choice(**condition)
            found.append([self.found(model, own, seed) for model in self.models.values()])
            self.heard(self.n_sounds(own))
        has_pitch = xr.DataArray(list(map(gives_pitch, self.models.values())), dims="model")
        has_pitch &= own.cue == "pitch"
        return Thresholds(
            *self._labelled(np.array(found), grid),
            hits=hit_share(free, "repeat").where(has_pitch, 1),
            octave_errors_pct=error_rate(misses(free)).where(has_pitch),
        )

    def found(
        self, model: Seated, choice: Choice, seed: int, internal_noise: float | None = None
    ) -> Found:
        """Return one threshold. It is all NaN if the model cannot do such a task."""
        assert self.crew
        low_hz, high_hz = choice.range_hz()
        if choice.cue == "pitch" and low_hz >= getattr(model, "rate_hz", np.inf) / 4:
            return Found(np.nan, MOST_PCT, np.nan)  # no model reads so high a pitch
        if (sense := sense_for(model, choice.cue, low_hz, high_hz)) is None:
            return Found(np.nan, np.nan, np.nan)
        data, _ = self._test(choice, seed).taken_by(sense, self.crew, internal_noise, None)
        found, low, high = (data[name].item() for name in ("threshold", "low", "high"))
        if np.isnan(found):
            return Found(np.nan, LEAST_PCT if is_too_easy(data) else MOST_PCT, np.nan)
        return Found(found, found, np.log10(high / low) / INTERVAL_WIDTH)

    def n_sounds(self, choice: Choice) -> int:
        """Return how many sounds a model hears for one threshold."""
        return self._test(choice, 0).n_sounds

    def _test(self, choice: Choice, seed: int) -> Test:
        trials = LEAST_TRIALS if self.quick else TRIALS
        return Test(choice.stimulus, choice.values, "constant", trials, choice.criterion, 0, seed)

    def _labelled(self, values: np.ndarray, grid: Grid) -> list[xr.DataArray]:
        """Take an array of shape (conditions, models, measures) apart."""
        coords = {"model": list(self.models)} | {name: np.array(x) for name, x in grid.items()}
        shape = (-1, *map(len, coords.values()))
        return [xr.DataArray(each, coords) for each in values.T.reshape(shape)]


def _ratios(models: Mapping[str, Seated], trial: Trial, seed: int) -> list[list[float]]:
    answers = [answer(name, model, trial, seed) for name, model in models.items()]
    ratios: list[list[float]] = (np.array(answers) / trial.true_hz).tolist()
    return ratios
