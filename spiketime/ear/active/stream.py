"""The active ear while it runs: its channels in banks, each at a sample rate high enough for it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._compute import memory
from spiketime._compute.threads import in_parts
from spiketime.ear.active import design, kernels
from spiketime.ear.active.constants import LATENCY_S, Q_ERB_PER_Q10, Constants, Species
from spiketime.ear.compiled import grouped
from spiketime.ear.stream import Stream

_SAMPLES_A_CYCLE = 6  # of the CF; with fewer, the hair cell's harmonics fold back
_REACH = 16  # samples either side of a point that is interpolated, if the latency allows
_ORDINARY_DB = 60  # the level for which a channel's delay is given


class Bank(NamedTuple):
    """The channels that run at `factor` times the sound's rate, and their grouped stages."""

    factor: int
    channels: Ints
    stages: tuple[tuple[Floats, Floats], ...]
    synapses: tuple[Floats, Floats]


@dataclass(frozen=True, kw_only=True, eq=False)
class Blueprint:
    """A designed ear at rest, from which any number of streams can start."""

    rate_hz: float
    middle_ear_hz: float
    cf_hz: Floats
    q10: Floats
    resting_hz: Floats  # shape (synapses, channels)
    group_delay_s: Floats
    banks: tuple[Bank, ...]


def blueprint(
    *,
    cf_hz: Floats,
    q10: Floats,
    loss_db: Floats,
    spontaneous_hz: Floats,
    species: Species,
    constants: Constants,
    rate_hz: float,
) -> Blueprint:
    """Design an ear. Each row of `spontaneous_hz` gives every hair cell one more synapse."""
    needed_hz = np.maximum(_SAMPLES_A_CYCLE * cf_hz, design.LOWEST_RATE_HZ)
    factors = np.ceil(needed_hz / rate_hz).astype(int)
    group_delay_s = np.empty(len(cf_hz))
    banks = []
    for factor in np.unique(factors).tolist():
        own = np.flatnonzero(factors == factor)
        untuned = design.Places(
            cf_hz=cf_hz[own],
            q10=q10[own],
            centre_hz=cf_hz[own],
            width_hz=cf_hz[own],
            loss_db=loss_db[own],
            species=species,
            constants=constants,
            rate_hz=factor * rate_hz,
        )
        places = design.tuned(untuned)
        group_delay_s[own] = LATENCY_S + places.group_delay_s(_ORDINARY_DB)
        stages = tuple((grouped(x.coefficients), grouped(x.resting)) for x in places.stages())
        synapses = [design.synapse(hz[own], constants, places.rate_hz) for hz in spontaneous_hz]
        coefficients = np.array([grouped(each.coefficients) for each in synapses])
        stores = np.array([grouped(each.resting) for each in synapses])
        banks.append(Bank(factor, own, stages, (coefficients, stores)))
    return Blueprint(
        rate_hz=rate_hz,
        middle_ear_hz=species.middle_ear_hz,
        cf_hz=cf_hz,
        q10=q10,
        resting_hz=design.resting_drive_hz(spontaneous_hz),
        group_delay_s=group_delay_s,
        banks=tuple(banks),
    )


class ActiveStream(Stream):
    """An `ActiveCochlea` that is running. Its bandwidths are a healthy ear's near threshold."""

    def __init__(self, ear: Blueprint) -> None:
        super().__init__(ear.rate_hz, ear.middle_ear_hz)
        self.cf_hz = ear.cf_hz.copy()
        self.bandwidth_hz = ear.cf_hz / (Q_ERB_PER_Q10 * ear.q10)
        self.group_delay_s = ear.group_delay_s.copy()
        self.resting_hz = ear.resting_hz[0].copy()
        self._synapses = len(ear.resting_hz)
        self._banks = [_with_own_state(bank) for bank in ear.banks]
        self._latency = max(1, round(LATENCY_S * self.rate_hz))
        self._reach = min(_REACH, self._latency)
        self._past = np.zeros(self._latency + self._reach)

    def motion_pa(self, pascals: Floats) -> Floats:
        """Advance the filters alone, on bare arrays: the result is (samples, channels)."""
        return self._run(pascals, as_motion=True)[0].T

    def drive_hz(self, pascals: Floats) -> Floats:
        """Advance all stages, on bare arrays: the result is (channels, samples)."""
        return self.drives_hz(pascals)[0]

    def drives_hz(self, pascals: Floats) -> Floats:
        """Do the same for every synapse: the result is (synapses, channels, samples)."""
        return self._run(pascals, as_motion=False)

    def _run(self, pascals: Floats, as_motion: bool) -> Floats:
        known = np.concatenate([self._past, self._admitted(pascals)])
        count = len(known) - len(self._past)
        self._past = known[count:].copy()
        output = memory.empty(1 if as_motion else self._synapses, len(self.cf_hz), count)
        for factor, channels, stages, synapses in self._banks if count else ():
            samples = self._interpolated(known, count, factor)
            work = partial(
                kernels.run, samples, factor, stages, synapses, channels, output, as_motion
            )
            in_parts(work, synapses[0].shape[1], 3 * len(channels) * len(samples))
        return output

    def _interpolated(self, known: Floats, count: int, factor: int) -> Floats:
        """Return the piece, late by the latency, at a higher rate.

        The latency is what lets the interpolation see samples on both sides.
        """
        reach = self._reach
        samples = np.empty((count, factor))
        samples[:, 0] = known[reach : reach + count]
        for step in range(1, factor):
            away = np.arange(-reach, reach + 1) - step / factor
            taps = np.sinc(away) * np.cos(np.pi / 2 * np.clip(away / reach, -1, 1)) ** 2
            samples[:, step] = np.correlate(known[: count + 2 * reach], taps / taps.sum())
        return samples.ravel()


def _with_own_state(bank: Bank) -> Bank:
    stages = tuple((coefficients, state.copy()) for coefficients, state in bank.stages)
    return bank._replace(stages=stages, synapses=(bank.synapses[0], bank.synapses[1].copy()))
