"""Pitch from the whole spiking nerve: an array of one circuit in every channel, summed."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from spiketime._base.checks import Floats, number, settle, whole
from spiketime._base.files import PathLike
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.fibres import DEAD_TIME_S
from spiketime.ear.nerves import OURS, check_nerve, spikes_of
from spiketime.engines.plan import Plan
from spiketime.engines.run import check_engine, summed_counts
from spiketime.errors import CircuitError, InputError
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import conditions_of, with_sweep
from spiketime.readout.model import BIN_S, LagModel
from spiketime.spikes.spikes import Spikes, in_succession

_SATURATED_HZ = 100.0
_NEAR_ZERO_S = 1e-4  # just too long for a spike to fall in its own window
_VALUES_A_PIECE = 3.9e6  # under 32 MB, above which the allocator gives memory back each time
_SMOOTHING_S = 6e-5  # as a standard deviation, the 0.2 ms box of de Cheveigné (1999)


@dataclass(frozen=True)
class Spiking(LagModel):
    """The cancellation model of pitch, or any other circuit in its place.

    Each channel's pooled fibres feed a copy of the circuit for every delay tau, and the counts are
    summed over channels. The pitch function is how far a count lies below (or above) the mean over
    all delays, in units of 100 spikes/s a fibre. The channels are delayed so that all lag the sound
    equally. The nerve's size is assumed.

    Parameters
    ----------
    circuit : Circuit, str or path
    parameters : dict, optional
        Values for the circuit's parameters other than tau.
    engine : {"event", "brian2", "expected"}, optional
        By default "event", or "brian2" for a circuit with a membrane.
    cochlea : Cochlea
        By default 60 channels from 80 Hz to 5 kHz.
    fibres, dead_time_s
        Of each channel.
    dt_s : float
        The step of the ear, the circuit and tau. It must divide 5 ms.
    nerve : {"meddis", "zilany"}
        Ours, or that of `fire_zilany` at the cochlea's CFs.
    """

    circuit: Circuit | PathLike = "cancellation"
    parameters: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    engine: str | None = field(default=None, kw_only=True)
    cochlea: Cochlea = field(default=Cochlea(), kw_only=True)
    fibres: int = field(default=100, kw_only=True)
    dead_time_s: float = field(default=DEAD_TIME_S, kw_only=True)
    dt_s: float = field(default=5e-5, kw_only=True)
    nerve: str = field(default=OURS, kw_only=True)

    _threshold: ClassVar[tuple[float, float]] = (0.05, 0.09)
    _resting: ClassVar[float] = 0.03
    _multiple_within: ClassVar[float] = 0.03

    def __post_init__(self) -> None:
        circuit = load_circuit(self.circuit)
        settle(
            self,
            circuit=circuit,
            engine=self.engine or circuit.quickest_engine,
            fibres=whole("fibres", self.fibres),
            dead_time_s=number("dead_time_s", self.dead_time_s, "s", at_least=0),
            dt_s=number("dt_s", self.dt_s, "s", at_least=1e-6, at_most=2e-4),
        )
        check_engine(str(self.engine))
        check_nerve(self.nerve, self.dead_time_s)
        if abs(BIN_S / self.dt_s - round(BIN_S / self.dt_s)) > 1e-6:
            raise InputError(f"dt_s={self.dt_s:g} does not divide 5 ms. Use 5e-05 or 1e-05, say.")

    @property
    def name(self) -> str:
        return load_circuit(self.circuit).name

    @property
    def rate_hz(self) -> float:
        return round(BIN_S / self.dt_s) / BIN_S

    def _values(self, pitches_hz: Floats) -> dict[str, Any]:
        circuit = load_circuit(self.circuit)
        values = with_sweep(circuit, self.parameters, 1 / pitches_hz)
        try:
            near_zero = {**values, "tau": np.append(values["tau"], _NEAR_ZERO_S)}
            self._history_bins(near_zero)
        except CircuitError:  # so short a delay may be negative in this circuit, or close a loop
            return {**values, "tau": np.append(values["tau"], values["tau"][0])}
        return near_zero

    def _listen(self, pieces: Iterable[Floats], pitches_hz: Floats, seed: int) -> Iterator[Floats]:
        return (rows[0] for rows in self._listen_often(pieces, pitches_hz, seed, 1))

    def _listen_often(
        self, pieces: Iterable[Floats], pitches_hz: Floats, seed: int, trials: int
    ) -> Iterator[Floats]:
        """Yield rows for several nerves behind one ear, shape (trials, bins, columns)."""
        values = self._values(pitches_hz)
        history = self._history_bins(values)
        for index, heard in enumerate(self._spikes(pieces, values, seed, trials)):
            yield self._centred(self._counts(heard, values, seed + index, trials)[:, history:])

    def _spikes(
        self, pieces: Iterable[Floats], values: Mapping[str, Any], seed: int, trials: int
    ) -> Iterator[Spikes]:
        """Yield each piece's spikes, after as many earlier ones as a gate can see."""
        silence = np.zeros(round(self._history_bins(values) * BIN_S * self.rate_hz))
        fired = spikes_of(
            itertools.chain([silence], pieces),
            self.rate_hz,
            self.cochlea,
            nerve=self.nerve,
            fibres=self.fibres,
            dead_time_s=self.dead_time_s,
            seed=seed,
            delays_s=self._tail_s - self.cochlea.stream(self.rate_hz).group_delay_s,
            trials=trials,
        )
        past = next(fired)
        for piece in fired:
            heard = in_succession([past, piece], keep_origins=self.engine == "expected")
            past = heard.between(piece.duration_s)
            yield heard

    def _counts(self, heard: Spikes, values: Mapping[str, Any], seed: int, groups: int) -> Floats:
        """Return the output summed within equal groups of channels: (groups, bins, delays)."""
        grid: dict[str, Any] = {"dt_s": self.dt_s, "bin_s": BIN_S, "seed": seed}
        counts = summed_counts(self.circuit, heard, groups, values, str(self.engine), **grid)
        return counts.transpose(0, 2, 1)

    def _centred(self, counts: Floats) -> Floats:
        """Turn the whole nerve's counts into rows, whose last column is their scale."""
        # The mean follows the input. It goes now, before a track shifts the delays in time.
        rows = counts - counts[..., :-1].mean(axis=-1, keepdims=True)
        scale = len(self._cf_hz) * self.fibres * BIN_S * _SATURATED_HZ
        return np.concatenate([rows, np.full_like(rows[..., :1], scale)], axis=-1)

    def _history_bins(self, values: Mapping[str, Any]) -> int:
        """Return how far back a gate can see, through all the gates before it."""
        circuit = load_circuit(self.circuit)
        plan = Plan(circuit, conditions_of(circuit, values, 1, warn=False), 1.0, dt_s=self.dt_s)
        steps = sum(max(link.last.max() for link in node.links) for node in plan.nodes.values())
        return max(1, math.ceil(steps * self.dt_s / BIN_S))

    def _function(self, evidence: Floats) -> Floats:
        from scipy.ndimage import gaussian_filter1d

        counts, near_zero, scale = np.split(evidence, [-2, -1], axis=-1)
        smooth = gaussian_filter1d(counts, _SMOOTHING_S / self.dt_s, mode="nearest")
        return self._sign * np.concatenate([smooth, near_zero], axis=-1) / scale

    def _latency_s(self, pitches_hz: Floats) -> Floats:
        # A gate compares a spike with one a period earlier.
        return self._tail_s + np.append(0.5 / pitches_hz, [0, 0])

    @property
    def _bins_a_piece(self) -> int:
        values = len(self._cf_hz) * BIN_S * max(self.rate_hz, 4 * self.fibres * _SATURATED_HZ)
        return int(np.clip(_VALUES_A_PIECE / values, 10, 100))

    @property
    def _sign(self) -> int:
        return -1 if load_circuit(self.circuit).read == "minimum" else 1

    @cached_property
    def _cf_hz(self) -> Floats:
        return self.cochlea.stream(self.rate_hz).cf_hz

    @cached_property
    def _tail_s(self) -> float:
        return float(self.cochlea.stream(self.rate_hz).group_delay_s.max())

    def _shortest_s(self, low_hz: float) -> float:
        return 2 * BIN_S + 1 / low_hz

    def _refined_hz(self, pitches_hz: Floats, function: Floats, hz: float) -> float:
        """Fit a parabola to the peak's top quarter: noise moves a broad peak's highest sample."""
        for _ in range(2):  # the second time around the better centre
            centre = abs(pitches_hz - hz).argmin()
            most = min(centre, len(pitches_hz) - 1 - centre)
            steps = np.arange(-most, most + 1)
            low = function[centre + steps] < 0.75 * function[centre]
            steps = steps[abs(steps) < abs(steps[low]).min(initial=most + 1)]
            if len(steps) < 5:
                break
            curvature, slope, _ = np.polyfit(steps, function[centre + steps], 2)
            if abs(slope) < -2 * curvature * steps[-1]:
                hz = 1 / (1 / pitches_hz[centre] - slope / (2 * curvature) / self.rate_hz)
        return float(hz)
