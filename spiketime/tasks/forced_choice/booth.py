"""Making each interval's sound, and playing it to a sense on whichever worker is free."""

from __future__ import annotations

import hashlib
import inspect
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.errors import InputError
from spiketime.jobs.crew import Crew
from spiketime.jobs.dispatch import Task
from spiketime.jobs.workers import Outcome
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import Stereo, amplified, ears_of
from spiketime.tasks.forced_choice.senses import Sense

Stimulus = Callable[..., Sound | Stereo]
REFERENCE = -1  # in place of a value's index
_SHARED, _OWN, _ROVE, _SPIKES = range(4)  # the streams of random numbers


class Interval(NamedTuple):
    """One sound of a trial."""

    trial: int
    place: int  # the index of its value, or REFERENCE


@dataclass
class Booth:
    """It knows the stimulus, and hands out nothing but what the sense made of it."""

    stimulus: Stimulus
    values: Floats
    sense: Sense
    crew: Crew
    rove_db: float
    seed: int
    played: Callable[[], None]  # is told of each sound that has been heard
    remarks: dict[str, None] = field(default_factory=dict)  # the sense's warnings, each once
    n_heard: int = 0
    n_without_pitch: int = 0

    @property
    def is_paired(self) -> bool:
        """Whether a trial's intervals share some draws, so that only they can be compared."""
        return "shared" in also_wanted_by(self.stimulus)

    def block(self, trials: range) -> Floats:
        """Play the reference and then every value: shape (trials, 1 + values, what is seen)."""
        places = [REFERENCE, *range(len(self.values))]
        seen = self.play([Interval(trial, place) for trial in trials for place in places])
        return seen.reshape(len(trials), len(places), -1)

    def play(self, intervals: Sequence[Interval]) -> Floats:
        """Return what is seen of each interval, in a row."""
        rows: dict[int, list[float]] = {}

        def receive(task: Task, outcome: Outcome) -> None:
            seen, remark = outcome
            if seen is None:
                raise InputError(f"{self.sense.name} could not hear the stimulus: {remark}")
            rows[task.place] = seen
            self.remarks |= {remark: None} if remark else {}
            self.played()

        self.crew.run(self._tasks(intervals), receive)
        if len({len(each) for each in rows.values()}) > 1:
            raise InputError(
                f"{self.sense.name} gave more numbers for some sounds than for others. Give every "
                "interval the same sample rate, and the same number of ears."
            )
        seen = np.array([rows[index] for index in range(len(intervals))], dtype=np.float64)
        self.n_heard += len(seen)
        self.n_without_pitch += int(np.isnan(seen[:, 0]).sum())
        return seen

    def _tasks(self, intervals: Sequence[Interval]) -> Iterator[Task]:
        about = self.sense.settings
        for index, interval in enumerate(intervals):
            sound = self._sound(interval)
            seed = int(self._rng(_SPIKES, *interval).integers(2**31))
            job = partial(_seen, self.sense, sound, seed)
            yield Task(index, job, digest_of(about, sound, seed))

    def _sound(self, interval: Interval) -> Sound | Stereo:
        value = None if interval.place == REFERENCE else self.values[interval.place].item()
        offered = {"shared": self._rng(_SHARED, interval.trial), "trial": interval.trial}
        more = {name: offered[name] for name in also_wanted_by(self.stimulus)}
        sound = self.stimulus(value, self._rng(_OWN, *interval), **more)
        if not isinstance(sound, Sound | Stereo):
            raise InputError(
                f"For the value {value}, the stimulus returned a {type(sound).__name__}. Return a "
                "Sound or a Stereo, also for None, which stands for the reference."
            )
        return amplified(sound, self._rng(_ROVE, *interval).uniform(-self.rove_db, self.rove_db))

    def _rng(self, stream: int, trial: int, place: int = REFERENCE) -> np.random.Generator:
        key = stream, trial, place - REFERENCE
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


def _seen(sense: Sense, sound: Sound | Stereo, seed: int) -> list[float]:
    return list(map(float, sense(sound, seed)))


def digest_of(about: object, sound: Sound | Stereo, seed: int) -> bytes:
    """Know a sound by its samples, so that a journal can never answer for an edited stimulus."""
    text = json.dumps([about, seed, sound.rate_hz], sort_keys=True, default=np.ndarray.tolist)
    digest = hashlib.sha256(text.encode())
    for ear in ears_of(sound):
        digest.update(hashlib.sha256(ear.pascals.tobytes()).digest())
    return digest.digest()


def also_wanted_by(stimulus: Stimulus) -> set[str]:
    """Return what a stimulus asks for beside a value and a generator."""
    return {"shared", "trial"} & set(list(inspect.signature(stimulus).parameters)[2:])
