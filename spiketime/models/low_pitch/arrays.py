"""The spiking part of a spiking model: a nerve, and an array of one circuit in every channel."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.ear.nerve import Draw, Nerve
from spiketime.engines.plan import Plan
from spiketime.engines.run import summed
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.errors import CircuitError
from spiketime.models.channels import fired_ahead
from spiketime.network.circuit import Circuit
from spiketime.network.conditions import Parameters, conditions_of, with_sweep
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.sound.sound import Sound
from spiketime.spikes.copies import altered
from spiketime.spikes.joining import in_succession
from spiketime.spikes.spikes import Spikes

SATURATED_HZ = 100.0  # the most that a fibre goes on firing


@dataclass(frozen=True, kw_only=True, eq=False)
class Arrays:
    """A copy of the circuit for each channel and pitch's period, and one for a delay near 0."""

    pitches_hz: Floats
    nerve: Nerve
    cf_hz: Floats
    fibres: int
    delays_s: Floats  # added to each channel, so that all lag the sound equally
    circuit: Circuit
    parameters: Parameters
    engine: str
    dt_s: float
    near_zero_s: float = 1e-4  # just too long for a spike to fall in its own window

    @cached_property
    def history_bins(self) -> int:
        """How far back a gate can see, through all the gates before it."""
        return self._reach_bins(self._values)

    def spikes(self, pieces: Iterable[Sound], seed: int, trials: int = 1) -> Iterator[Spikes]:
        """Yield each piece's spikes, after `history_bins` of earlier ones."""
        return fired_ahead(self.nerve, self._with_history(pieces, seed, trials))

    def _with_history(self, pieces: Iterable[Sound], seed: int, trials: int) -> Iterator[Spikes]:
        silence = self._silence(self.history_bins)
        draw = Draw(self.cf_hz, self.fibres, seed, trials, self.delays_s)
        fired = self.nerve.stream_trials(itertools.chain([silence], pieces), draw)
        past = next(fired)
        for piece in fired:
            heard = in_succession([past, piece], keep_origins=self.engine == "expected")
            past = heard.between(piece.duration_s)
            yield heard

    def _silence(self, bins: int) -> Sound:
        samples_a_bin = round(BIN_S / self.dt_s)
        return Sound(np.zeros(bins * samples_a_bin), samples_a_bin / BIN_S)

    def counts(self, heard: Spikes, seed: int, groups: int) -> Floats:
        """Return the output after the history, summed within equal groups of channels.

        Its shape is (bins, groups, delays), and the last delay is the one near 0.
        """
        grid = {"dt_s": self.dt_s, "bin_s": BIN_S, "seed": seed}
        counts = summed(self.circuit, heard, self._values, self.engine, groups, **grid)
        return counts.transpose(2, 0, 1)[self.history_bins :]

    def evidence(self, counts: Floats) -> Evidence:
        """Name the parts of the whole nerve's counts, whose last axis is the delays."""
        # The mean follows the input. It goes now, before a track shifts the delays in time.
        centred = counts - counts[..., :-1].mean(axis=-1, keepdims=True)
        saturated = len(self.cf_hz) * self.fibres * BIN_S * SATURATED_HZ
        return Evidence(
            self.pitches_hz,
            by_pitch=centred[..., :-1],
            scale=np.full(counts.shape[:-1], saturated),
            zero_lag=centred[..., -1],
        )

    @cached_property
    def _values(self) -> Parameters:
        taus_s = 1 / self.pitches_hz
        values = with_sweep(self.circuit, self.parameters, taus_s)
        with_zero = values | {"tau": np.append(taus_s, self.near_zero_s)}
        try:
            self._reach_bins(with_zero)
        except CircuitError:  # so short a delay may be negative in this circuit, or close a loop
            return values | {"tau": np.append(taus_s, taus_s[0])}
        return with_zero

    def _reach_bins(self, values: Parameters) -> int:
        conditions = conditions_of(self.circuit, values, 1, warn=False)
        if self.circuit.is_network:
            draw = Draw(self.cf_hz, self.fibres, 0)
            fibres = next(self.nerve.stream_trials([self._silence(1)], draw))
            fibres = altered(fibres, duration_s=1.0)
            steps = NetworkPlan(self.circuit, conditions, fibres, False, dt_s=self.dt_s).reach_steps
        else:
            nodes = Plan(self.circuit, conditions, 1.0, dt_s=self.dt_s).nodes.values()
            steps = sum(max(link.last.max() for link in node.links) for node in nodes)
        return max(1, math.ceil(steps * self.dt_s / BIN_S))
