"""Sharing the trials of many circuits among workers, and putting their answers together."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, is_dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from spiketime._base.aliases import Floats, Progress
from spiketime._base.files import PathLike
from spiketime._base.limits import cores
from spiketime._base.settings import flattened
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.jobs.crew import Crew, crew_of
from spiketime.jobs.dispatch import DIED, Task
from spiketime.jobs.workers import Job, Outcome
from spiketime.search.bench import Entry, forget_spikes

if TYPE_CHECKING:
    from spiketime.search.setting import Setting


class Reading(NamedTuple):
    """What a circuit gave on one block, in per cent of the partial's frequency; NaN is no pitch."""

    shifts_pct: Floats  # (mistunings, trials)
    lone_pct: Floats  # (trials,): the error for a lone tone


class Readings(NamedTuple):
    """What a circuit gave on several blocks."""

    read: str
    output: str  # a digest, which circuits share if they gave the very same valleys
    by_block: list[Reading]


class Staff(NamedTuple):
    """A user's options for where work is done and kept."""

    journal: PathLike | None
    jobs: int | None
    scheduler: Any
    progress: Progress | None


@dataclass
class Lab:
    """A crew at work on one search."""

    crew: Crew
    progress: Progress
    remarks: dict[str, None]  # the workers' warnings, each once
    done: float = 0.0

    def answers(self, jobs: Sequence[tuple[Job, str]], share: float) -> list[Any]:
        """Run jobs, each with its digest. They take a `share` of the progress."""
        answers: list[Any] = [None] * len(jobs)

        def receive(task: Task, outcome: Outcome) -> None:
            answer, remark = outcome
            if answer is None and remark == DIED:
                raise InputError(f"Part of the search failed. {DIED} Use fewer trials or jobs.")
            if answer is None:
                answer, remark = task.job(), ""  # here it raises its own error
            answers[task.place] = answer
            self.remarks[remark] = None
            self.done += share / len(jobs)
            self.progress(min(self.done, 1))

        tasks = (Task(k, job, bytes.fromhex(digest)) for k, (job, digest) in enumerate(jobs))
        self.crew.run(tasks, receive)
        return answers


@contextmanager
def lab_of(setting: Setting, staff: Staff, entries: Sequence[Entry], partial: int) -> Iterator[Lab]:
    """Yield a lab, and then give its warnings. A small task is done in this process."""
    useful = staff.jobs or (cores() if setting.is_much_work(entries) else 0)
    own_part = setting.own_part(partial=partial)
    progress = staff.progress or (lambda fraction: None)
    with crew_of(
        staff.journal, staff.jobs, staff.scheduler, useful=useful, own_part=own_part
    ) as crew:
        lab = Lab(crew, progress, {})
        progress(0)
        try:
            yield lab
        finally:
            forget_spikes()
    progress(1.0)
    for remark in filter(None, lab.remarks):
        warnings.warn(remark, SpiketimeWarning, stacklevel=4)


def digest_of(*parts: object) -> str:
    """Return a digest of all that a job depends on."""

    def plain(part: object) -> object:
        if isinstance(part, Entry):
            return part.circuit.text, part.read, flattened(part.parameters)
        return flattened(part) if is_dataclass(part) else part

    with np.printoptions(floatmode="unique", threshold=2**31):
        return hashlib.sha256(repr([plain(part) for part in parts]).encode()).hexdigest()
