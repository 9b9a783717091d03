"""What every Brian2 network of ours offers, to the engine and to a user who extends it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable

import brian2

from spiketime._base.aliases import Progress
from spiketime.engines.result import Result
from spiketime.errors import InputError


class Simulation(ABC):
    """Brian2 objects that are ready to run. `CircuitNetwork` describes the attributes."""

    network: brian2.Network
    duration: brian2.Quantity
    clock: brian2.Clock
    groups: dict[str, brian2.Group]
    cells: dict[str, brian2.Group]
    monitors: dict[str, brian2.SpikeMonitor]
    lags_s: dict[str, float]

    @abstractmethod
    def result(self) -> Result:
        """Read the network, once it has run."""

    def run(self, progress: Progress | None = None) -> None:
        """Run for the whole duration."""
        reports = {}
        if progress:
            reports["report"] = lambda elapsed, fraction, start, duration: progress(fraction)
            reports["report_period"] = 0.2 * brian2.second
        try:
            self.network.run(self.duration, namespace={}, **reports)
        except Exception:
            abandon(self.network.sorted_objects)
            raise

    @property
    def finished(self) -> bool:
        """Whether the network has run for its whole duration."""
        return bool(self.network.t >= self.duration - self.clock.dt / 2)


def abandon(objects: Iterable[brian2.BrianObject]) -> None:
    """Keep Brian2 from warning of each of these that it never ran."""
    for each in objects:
        each._network = "abandoned"  # noqa: SLF001


class CircuitNetwork:
    """A circuit as Brian2 objects. Add to `network`, run it for `duration`, then ask `result`.

    Attributes
    ----------
    network : brian2.Network
    duration : brian2.Quantity
        How long to run: the spikes' duration, and the lags.
    clock : brian2.Clock
    groups : dict of brian2.NeuronGroup
        For "nerve" and each gate: a neuron for each channel and each swept value that the gate
        depends on, the last varying fastest. It fires once in a step that passes; `arrived` then
        holds that step's number of spikes, and `passed` their running total.
    cells : dict
        For "nerve", the SpikeGeneratorGroup: neuron i is cell i, and further neurons carry a
        cell's extra spikes within one step. For a gate with a membrane, the NeuronGroup with one
        cell a fibre for each neuron of its group.
    monitors : dict of brian2.SpikeMonitor
        One for each gate. They keep times only with ``record=True``.
    lags_s : dict of float
        How late each group fires: 0 unless a window reaches into the future.

    Notes
    -----
    A network's `groups` are its gates' own cells, trial after trial. An ideal gate's `passing`
    holds the step's number of spikes.
    """

    def __init__(self, built: Simulation) -> None:
        self._built = built
        self.network = built.network
        self.duration = built.duration
        self.monitors = built.monitors
        self.clock = built.clock
        self.cells = built.cells
        self.groups = built.groups
        self.lags_s = built.lags_s

    @property
    def finished(self) -> bool:
        """Whether the network has run for its whole duration."""
        return self._built.finished

    def result(self) -> Result:
        """Read the counts from the network, once it has run."""
        if not self.finished:
            raise InputError("The network has not run to its end. Call network.run(duration).")
        return self._built.result()
