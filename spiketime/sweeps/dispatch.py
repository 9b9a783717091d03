"""Feeding points to workers a few batches at a time, so that memory stays flat."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from typing import NamedTuple

from spiketime.errors import InputError, SpiketimeError
from spiketime.sweeps.file import Sweep
from spiketime.sweeps.measures import NAMING, Point
from spiketime.sweeps.workers import Batch, Cluster, Local, Outcome

_BATCH_S = 0.25
_MOST_POINTS = 256
_DIED = "Its worker died, even when it ran alone. It may have run out of memory."


class Task(NamedTuple):
    """A point that is yet to be measured."""

    place: int  # in the flattened grid
    point: Point
    digest: bytes


def dispatched(
    sweep: Sweep, tasks: Iterator[Task], workers: Local | Cluster
) -> Iterator[list[tuple[Task, Outcome]]]:
    """Yield finished batches, in any order.

    When a worker dies, nobody knows which point killed it. So all that were under way are run
    again one at a time, and only one that kills a worker then counts as failed.
    """
    running: dict[Future, list[Task]] = {}
    suspects: deque[Task] = deque()
    size = 1
    on_trial = None

    def submit(batch: list[Task]) -> Future:
        points = [(task.point, int.from_bytes(task.digest[:7])) for task in batch]
        named = {x.get(key) for x, _ in points for key in NAMING}
        parts = {name: each for name, each in sweep.parts.items() if name in named}
        future = workers.submit(Batch(sweep.measure, points, parts))
        running[future] = batch
        return future

    while True:
        if suspects and not running:
            on_trial = submit([suspects.popleft()])
        while not suspects and on_trial not in running and len(running) < 2 * workers.slots:
            if not (batch := list(itertools.islice(tasks, size))):
                break
            submit(batch)
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            batch = running.pop(future)
            try:
                outcomes, seconds = future.result()
            except workers.lost:
                if future is on_trial:
                    yield [(batch[0], (None, _DIED))]
                else:
                    suspects.extend(batch)
                continue
            except SpiketimeError:
                raise
            except (Exception, CancelledError) as error:
                raise InputError(
                    f"The workers failed with {error!r}. Check that they are up and have "
                    "spiketime, and run the same command again: finished points are kept."
                ) from error
            fitting = int(_BATCH_S * len(batch) / (seconds + 1e-6))
            size = max(1, min(fitting, 2 * size, _MOST_POINTS))
            yield list(zip(batch, outcomes, strict=True))
