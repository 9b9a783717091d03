"""The spiking part: pools of fibres, and what a circuit passes of them at each delay."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import check_names, number, whole
from spiketime._base.files import PathLike
from spiketime._base.settings import Settings, field_names
from spiketime.ear.nerve import Draw
from spiketime.engines.run import summed
from spiketime.errors import CircuitError, InputError
from spiketime.models.channels import fired_ahead
from spiketime.models.low_pitch.recorded import pools_of
from spiketime.models.low_pitch.spiking import Spiking, arrays_of
from spiketime.models.voices.constants import OWN
from spiketime.network.circuit import OUT, Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.readout.evidence import BIN_S
from spiketime.readout.hearing import Hearing
from spiketime.sound.editing import Source
from spiketime.spikes.copies import altered
from spiketime.spikes.spikes import Spikes

PLAIN, USUAL_CIRCUIT = "cancellation", "three-pathway"
LOW_HZ, HIGH_HZ = 80.0, 400.0
_BINS_AT_ONCE = 200


def spiking_with(circuit: Circuit | PathLike, settings: Settings) -> Spiking:
    """Return the model that holds a user's circuit, nerve and pools."""
    check_names(settings, field_names(Spiking)[1:])
    return Spiking(circuit, **settings)


@dataclass(frozen=True)
class Gates:
    """A model's circuit, which takes the first voice's period as T0, and the plain array."""

    model: Spiking
    longest_s: float  # of the periods
    seed: int

    def __post_init__(self) -> None:
        circuit = self._circuit
        if not circuit.uses("T0") or circuit.uses("tau") == bool(circuit.gates[OUT].axes):
            raise CircuitError(
                f"{circuit.name} cannot part two voices: it needs a delay T0, and either tau or an "
                "array `out` over a delay. Begin from cascade, three-pathway or sorting."
            )
        if taken := {"T0", "tau"} & self.model.parameters.keys():
            raise InputError(f"{taken.pop()} is found from the spikes. Leave it out.")
        if self.model.engine == "expected":
            raise InputError("Two voices need real spikes. Use the event or brian2 engine.")
        if self._axis_s is not None and self._axis_s.max() < self.delays_s[-1]:
            raise CircuitError(
                f"{circuit.name} has delays up to {1e3 * self._axis_s.max():g} ms, and this range "
                f"needs {1e3 * self.delays_s[-1]:.3g}. Lengthen its axis, or raise low_hz."
            )

    @cached_property
    def delays_s(self) -> Floats:
        """Every step up to two periods, since each valley is set against one a period later."""
        steps = math.ceil(2 * self.longest_s / self.model.dt_s) + 8
        return self.model.dt_s * np.arange(1, steps + 1)

    @property
    def history_bins(self) -> int:
        """How far back the second veto sees, through the first."""
        return math.ceil((self.longest_s + self.delays_s[-1]) / BIN_S)

    def depths(self, spikes: Spikes, t0_s: float | None, groups: int = 1) -> Floats:
        """Return the valleys after the history, as peaks: shape (groups, delays, bins).

        Without `t0_s`, the circuit is the plain cancellation array.
        """
        model = self.model
        circuit, values = self._plain, {}
        if t0_s is not None:
            circuit = self._circuit
            values = {**self._usual_veto(spikes), **model.parameters, "T0": t0_s}
        if circuit.uses("tau"):
            values["tau"] = self.delays_s
        grid = {"dt_s": model.dt_s, "bin_s": BIN_S, "seed": self.seed}
        counts = summed(circuit, spikes, values, str(model.engine), groups, **grid)
        if t0_s is not None and self._axis_s is not None:
            counts = counts[:, abs(self._axis_s - self.delays_s[:, None]).argmin(axis=1)]
        return (-1.0 if circuit.read == "minimum" else 1.0) * counts[..., self.history_bins :]

    def _usual_veto(self, spikes: Spikes) -> dict[str, float]:
        """The first voice needs a strong veto, so a smaller pool gets a wider window."""
        if "window0" not in self._circuit.parameters:
            return {}
        window_s = min(OWN.veto_fibre_s / spikes.cells_per_channel, OWN.widest_veto_s)
        steps = 2 * math.floor(window_s / self.model.dt_s / 2) + 1  # odd, to centre it on T0
        return {"window0": steps * self.model.dt_s}

    @cached_property
    def _circuit(self) -> Circuit:
        return load_circuit(self.model.circuit)

    @cached_property
    def _plain(self) -> Circuit:
        return load_circuit(PLAIN)

    @cached_property
    def _axis_s(self) -> Floats | None:
        axes = self._circuit.gates[OUT].axes
        return np.array(self._circuit.axes[axes[0]].values) if axes else None


class Pools:
    """The spikes of a sound or a recording, handed out a stretch at a time."""

    def __init__(
        self, heard: Source | Spikes, model: Spiking, low_hz: float, high_hz: float, seed: int
    ) -> None:
        low_hz = number("low_hz", low_hz, "Hz", at_least=20)
        self.low_hz = low_hz
        self.high_hz = number("high_hz", high_hz, "Hz", above=low_hz, at_most=model.rate_hz / 10)
        self.gates = Gates(model, 1 / low_hz, whole("seed", seed, at_least=0))
        self.hearing = None
        self.latency_s = OWN.latency_s
        if isinstance(heard, Spikes):
            self._recorded = pools_of(heard, model.fibres)
        else:
            self.hearing = Hearing(heard, model, low_hz, high_hz, seed)
            self.latency_s = self.hearing.reader.timing.latency_s
        self.duration_s = heard.duration_s

    def whole(self) -> list[range]:
        """Return the bins that have a full history, in parts that fit the memory."""
        late = round(self.latency_s / BIN_S) if self.hearing else 0
        first = self.gates.history_bins + round(OWN.onset_s / BIN_S)
        stop = math.floor(self.duration_s / BIN_S + 1e-6)
        if stop <= first:
            raise InputError(
                f"It lasts {1e3 * self.duration_s:.3g} ms. Two voices down to {self.low_hz:g} Hz "
                f"need at least {1e3 * BIN_S * (first + 1):g} ms."
            )
        bins = range(first + late, stop + late)
        return [bins[k : k + _BINS_AT_ONCE] for k in range(0, len(bins), _BINS_AT_ONCE)]

    def total(self, t0_s: float | None, groups: int = 1) -> Floats:
        """Return `Gates.depths`, summed over the whole time."""
        parts = (self.gates.depths(each, t0_s, groups) for each in self.stretches(self.whole()))
        return np.asarray(sum(each.sum(axis=-1) for each in parts))

    def stretches(self, spans: list[range]) -> Iterator[Spikes]:
        """Yield the spikes in each span of bins, after their history. Spans must not go back."""
        pieces = iter(self._pieces(spans[-1].stop))
        held = next(pieces)
        for span in spans:
            start_s, stop_s = BIN_S * (span.start - self.gates.history_bins), BIN_S * span.stop
            while held.duration_s < stop_s - 1e-9 and (piece := next(pieces, None)) is not None:
                held = _followed_by(held, piece, start_s)
            own = slice(*held.times_s.searchsorted([start_s, stop_s]))
            times_s = np.minimum(held.times_s[own] - start_s, stop_s - start_s - 1e-9)
            yield altered(held, times_s=times_s, cells=held.cells[own], duration_s=stop_s - start_s)

    def _pieces(self, n_bins: int) -> Iterable[Spikes]:
        """Yield spikes in order of time. The same seed gives the same ones again."""
        if not self.hearing:
            return [self._recorded]
        ear = arrays_of(self.gates.model, 1 / self.gates.delays_s)
        draw = Draw(ear.cf_hz, ear.fibres, self.gates.seed, 1, ear.delays_s)
        fired = ear.nerve.stream_trials(self.hearing.pieces(n_bins), draw)
        return fired_ahead(ear.nerve, map(_in_order, fired))


def _in_order(spikes: Spikes) -> Spikes:
    order = spikes.times_s.argsort()
    return altered(spikes, times_s=spikes.times_s[order], cells=spikes.cells[order])


def _followed_by(held: Spikes, piece: Spikes, oldest_s: float) -> Spikes:
    kept = slice(held.times_s.searchsorted(oldest_s), None)
    return altered(
        held,
        times_s=np.append(held.times_s[kept], held.duration_s + piece.times_s),
        cells=np.append(held.cells[kept], piece.cells),
        duration_s=held.duration_s + piece.duration_s,
    )
