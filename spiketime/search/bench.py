"""Trying many circuits on the same spikes. These functions are the jobs that workers run."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.engines.event import engine as event
from spiketime.engines.plan import Plan
from spiketime.engines.run import plan_of, run
from spiketime.errors import SpiketimeWarning
from spiketime.models.listener import Block, ModelListener
from spiketime.models.partial.doubts import warn_if_unheard
from spiketime.models.partial.procedure import Procedure
from spiketime.network.circuit import Circuit, NegativeSettingError
from spiketime.network.conditions import Parameters
from spiketime.spikes.joining import stack

_latest: dict[Hashable, list[_Channel]] = {}


@dataclass(frozen=True)
class Entry:
    """A circuit, with values for its parameters. With no `read`, the lone tone decides that."""

    circuit: Circuit
    read: str | None
    parameters: Parameters = field(default_factory=dict)


def entry_of(circuit: Circuit) -> Entry:
    """Return a circuit as its file has it."""
    return Entry(circuit, circuit.read if circuit.states_read else None)


def in_papers_model(
    runs: Sequence[tuple[Procedure, Block]], entries: Sequence[Entry], batch: Hashable
) -> list[dict[str, Any]]:
    """Return each entry's `read`, a digest of its `output`, and its `errors_pct` on each block.

    The errors have a row for each mistuning and then for the lone tone, and a column a trial.
    Jobs of one `batch` have the same runs, so a worker makes their spikes only once.
    """
    reads = [entry.read for entry in entries]
    digests = [hashlib.sha256() for _ in entries]
    errors: list[list[Floats]] = [[] for _ in entries]
    if (channels := _latest.get(batch)) is None:
        forget_spikes()
        channels = _latest[batch] = [_Channel(*run) for run in runs]
    for (_, block), channel in zip(runs, channels, strict=True):
        for index, entry in enumerate(entries):
            errors_pct = np.full((len(block.mistunings_pct) + 1, block.trials), np.nan)
            with _unless_negative(block):
                counts = channel.counts(entry)
                read = reads[index] = reads[index] or channel.better_read(counts)
                errors_pct = channel.errors_pct(counts, read)
                digests[index].update(_valleys(counts, read).tobytes())
            errors[index].append(errors_pct)
    return [
        {"read": read or "minimum", "output": digest.hexdigest()}
        | {"errors_pct": [each.tolist() for each in own]}
        for read, digest, own in zip(reads, digests, errors, strict=True)
    ]


def forget_spikes() -> None:
    """Free the spikes that this process kept for its next job."""
    _latest.clear()


def in_a_model(
    listener: ModelListener,
    block: Block,
    mistuning_pct: float,
    index: int,
    entries: Sequence[Entry],
) -> list[list[float]]:
    """Return each entry's error on one trial's partial, and on a lone tone."""
    judge = listener.judge(block.stimulus, mistuning_pct, block.seed, index)
    errors_hz = np.full((len(entries), 2), np.nan)
    for own, entry in zip(errors_hz, entries, strict=True):
        with _unless_negative(block):
            own[:] = judge(replace(entry.circuit, read=str(entry.read)), entry.parameters)
    return [list(own) for own in 100 * errors_hz / block.stimulus.nominal_hz]


@contextmanager
def _unless_negative(block: Block) -> Iterator[None]:
    try:
        yield
    except NegativeSettingError:
        partial = block.stimulus.partial
        message = f"On partial {partial}, some circuits would need a negative delay: they fail."
        warnings.warn(message, SpiketimeWarning, stacklevel=1)


def _valleys(counts: np.ndarray, read: str) -> np.ndarray:
    """Return all of an output that the read-out can see, which a complement shares."""
    changes = (counts - counts[..., :1]).astype(np.int64)
    return changes if read == "minimum" else -changes


class _Channel:
    """The paper's one channel: every mistuning of the complex, and then the partial alone."""

    def __init__(self, procedure: Procedure, block: Block) -> None:
        self._procedure = procedure
        self._block = block
        self._rows_pct = np.array([*block.mistunings_pct, 0], float)
        self._taus_s = procedure.taus_s(self._rows_pct)
        draws: dict[str, Any] = {"trials": block.trials, "seed": block.seed}
        in_complex = procedure.spikes(block.mistunings_pct, **draws)
        self._is_unheard = warn_if_unheard(procedure, in_complex, self._rows_pct[:-1])
        self._spikes = stack([in_complex, procedure.spikes([0], alone=True, **draws)])
        self._digits = event.pack(self._spikes, procedure.step_s)

    def counts(self, entry: Entry) -> np.ndarray:
        """Return the output, shape (rows, trials, delays)."""
        circuit = entry.circuit
        values = self._procedure.values(circuit, self._rows_pct, entry.parameters)
        grid: dict[str, Any] = {"dt_s": self._procedure.step_s, "seed": self._block.seed}
        if circuit.has_membrane or circuit.is_network:
            result = run(circuit, self._spikes, engine=circuit.quickest_engine, **grid, **values)
            counts = result.counts.values
        else:  # the spikes are packed once for all such circuits
            plan = plan_of(circuit, self._spikes, values, **grid)
            assert isinstance(plan, Plan)
            counts = event.count(plan, self._digits)
        return counts.reshape(len(self._rows_pct), self._block.trials, -1)

    def better_read(self, counts: np.ndarray) -> str:
        """Return the extremum that finds the lone tone."""

        def lone_error(read: str) -> float:
            return np.nansum(
                abs(self._procedure.read(counts[-1:], self._taus_s, np.zeros(1), read)[0])
            )

        return min("minimum", "maximum", key=lone_error)

    def errors_pct(self, counts: np.ndarray, read: str) -> Floats:
        """Return the pitch less the true frequency, shape (rows, trials)."""
        errors_pct, at_edge = self._procedure.read(counts, self._taus_s, self._rows_pct, read)
        # An edge is no pitch: a curve cut off there would seem to peak.
        errors_pct[at_edge | self._is_unheard] = np.nan
        return errors_pct
