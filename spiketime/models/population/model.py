"""The population model's parameters, and its low pitch."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import number, settle, whole
from spiketime._base.files import PathLike
from spiketime.ear.active.constants import Q10S, SPECIES
from spiketime.ear.active.nerve import ActiveNerve, with_cochlea
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.erb import erb_space
from spiketime.ear.nerve import Nerve
from spiketime.ear.presets import ACTIVE_NERVE, AnyCochlea, nerve_of
from spiketime.engines.run import check_engine
from spiketime.errors import InputError
from spiketime.models.low_pitch.spiking import Spiking, arrays_of
from spiketime.models.population.gates import by_hair_cell
from spiketime.models.population.low_pitch import Fitted, ReadOut
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import Parameters, with_sweep
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.model import PitchModel, Thresholds, Timing
from spiketime.sound.sound import Sound

CF_HZ = erb_space(80, 11_000, 80)  # 0.42 ERB apart
HAIR_CELLS = 4  # in each of those channels; assumed
_DT_S = 4e-5  # short enough for the highest channel
_LONGEST_DELAY_S = 0.02  # at the least, so that a channel's weight does not depend on the range
_BEYOND_THE_RANGE = 1.2  # a peak at the longest period needs delays on both sides of it
_ONSETS_EARLY_S = 0.004  # the synapse stresses onsets; set by trial, on synthetic speech


@dataclass(frozen=True)
class Population(PitchModel):
    """Many small gates, each of which pools the fibres of one inner hair cell.

    In every channel, arrays of gates count the spikes that repeat after each delay. Together they
    give the low pitch, and to each channel a period T0 that the *other* channels agree on. The hair
    cells at a partial's place feed arrays of `circuit` with that T0, and the valley in their summed
    counts is the partial's pitch. Give it to `pitch`, `pitch_track`, `listeners`, `hear_out` or
    `population_shifts`. The gates spike; weighing channels, and choosing a peak, T0, the place and
    the valley, are read-outs. docs/low-pitch.md and docs/partials.md have the details.

    Parameters
    ----------
    circuit : Circuit, str or path
        What judges the partial.
    parameters : dict, optional
        Values for the circuit's parameters other than tau and T0.
    engine : {"event", "brian2"}, optional
        By default "event", unless the circuit is one that only Brian2 can run.
    cochlea : Cochlea or ActiveCochlea
        Gives the channels, by default 80 from 80 Hz to 11 kHz. For a hearing loss, give an
        `ActiveCochlea`.
    nerve : {"active", "meddis", "zilany"} or Nerve
    fibres : int
        Of one hair cell, and so of one gate. Anatomy: there are some 10 to 20. The shift grows
        with it.
    gates : int
        How many hair cells are read at the partial's place. Assumed; it sets only the scatter.
    attended_pct : float
        Their CFs lie this far either side of the partial. Assumed.
    reach_erb : float
        A channel that lies so many ERBs away counts half towards T0. Assumed.
    noticed_pct : float
        With no cue, a partial stands out if it is this far from the others' series. Assumed.
    most_q10 : float
        The active nerve is tuned no more sharply than this, unless its cochlea has a `q10`. Chosen
        so that harmonics in alternating phase are unresolved where listeners' are.
    weighting : float
        A channel counts more towards the low pitch if it fires fast and periodically. Its weight is
        raised to this power, so at 0 all count alike.
    blur_pct : float
        The limit on lags: each delay is uncertain by this share of its length, so that a channel's
        fine structure is lost after some ten cycles. Fitted.
    tolerance_pct : float
        A channel whose own period is this far from the low pitch's counts half. Fitted.
    """

    circuit: Circuit | PathLike = "three-pathway"
    parameters: Parameters = field(default_factory=dict, kw_only=True)
    engine: str | None = field(default=None, kw_only=True)
    cochlea: AnyCochlea = field(default=Cochlea(), kw_only=True)
    nerve: str | Nerve = field(default=ACTIVE_NERVE, kw_only=True)
    fibres: int = field(default=15, kw_only=True)
    gates: int = field(default=100, kw_only=True)
    attended_pct: float = field(default=2.0, kw_only=True)
    reach_erb: float = field(default=4.0, kw_only=True)
    noticed_pct: float = field(default=1.5, kw_only=True)
    most_q10: float = field(default=5.0, kw_only=True)
    weighting: float = field(default=1.0, kw_only=True)
    blur_pct: float = field(default=2.95, kw_only=True)
    tolerance_pct: float = field(default=4.25, kw_only=True)

    # Set by trial: the first two to lie above noise, and the track's on the synthetic speech.
    thresholds = Thresholds(
        floor=0.06,
        chance=0.03,
        frame=0.14,
        octave_bonus=0,
        jump_cost=3,
        voicing_cost=1.2,
        beyond=0.03,
        by_lag=True,
    )
    _fitted: ClassVar[Fitted] = Fitted()

    def __post_init__(self) -> None:
        settle(
            self,
            circuit=load_circuit(self.circuit),
            fibres=whole("fibres", self.fibres),
            gates=whole("gates", self.gates),
            attended_pct=number("attended_pct", self.attended_pct, at_least=0, at_most=20),
            reach_erb=number("reach_erb", self.reach_erb, at_least=0.1),
            noticed_pct=number("noticed_pct", self.noticed_pct, at_least=0),
            most_q10=number("most_q10", self.most_q10, at_least=Q10S[0]),
            weighting=number("weighting", self.weighting, at_least=0, at_most=3),
            blur_pct=number("blur_pct", self.blur_pct, at_least=0, at_most=20),
            tolerance_pct=number("tolerance_pct", self.tolerance_pct, at_least=0.01),
        )
        if self.engine is not None:
            check_engine(self.engine)
        if self.engine == "expected":
            raise InputError("The population needs real spikes. Use the event or brian2 engine.")
        if "T0" in self.parameters:
            raise InputError("The population finds T0 for itself. Leave it out.")
        circuit_values(self, np.array([1e-3]), 5e-3)
        whole_nerve(self)

    @cached_property
    def name(self) -> str:
        """What tables and figures call the model."""
        return "population"

    @cached_property
    def rate_hz(self) -> float:
        """The sample rate that the ear runs at."""
        return whole_nerve(self).rate_hz

    @cached_property
    def losses_db(self) -> tuple[float, ...]:
        """The hearing loss at each frequency of the ear's audiogram."""
        return whole_nerve(self).losses_db

    def pitches_hz(self, low_hz: float, high_hz: float) -> Floats:
        """Return the pitch of every whole delay, from one step to beyond the range."""
        return self.rate_hz / np.arange(1, math.ceil(_longest_s(low_hz) / _DT_S - 1e-6) + 1)

    def listen(self, pieces: Iterable[Sound], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        """Yield each channel's counts of the spikes that repeat after each pitch's period."""
        arrays = replace(arrays_of(whole_nerve(self), pitches_hz), near_zero_s=_DT_S)
        for index, heard in enumerate(arrays.spikes(pieces, seed)):
            cells = by_hair_cell(heard, self.fibres)
            counts = arrays.counts(cells, seed + index, heard.n_channels)[..., :-1]
            repeats: np.ndarray = counts.astype(np.float32, order="C")
            yield Evidence(pitches_hz, repeats.sum(axis=1), by_channel=repeats)

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        """As in `Spiking`, but the longest delay lies beyond the range."""
        usual = whole_nerve(self).timing(low_hz, high_hz)
        longest_s = _longest_s(low_hz)
        return replace(
            usual,
            shortest_s=BIN_S + longest_s,
            latency_s=max(usual.latency_s - _ONSETS_EARLY_S, 0),
            bins_a_piece=max(10, round(usual.bins_a_piece * _LONGEST_DELAY_S / longest_s)),
        )

    def function(self, evidence: Evidence) -> Evidence:
        """Weigh the channels, and average their excess over chance."""
        return self._read_out.function(evidence)

    def candidates(self, function: Evidence) -> tuple[Floats, Floats, Floats]:
        """Blur the function along the delays, and return each peak's pitch, height and strength."""
        return self._read_out.candidates(function)

    def choose(self, function: Evidence, hz: Floats, heights: Floats) -> tuple[int, float]:
        """Choose the shortest good period, and let the channels that agree on it place it."""
        chosen = self._read_out.chosen(hz, heights)
        return chosen, self._read_out.sifted_hz(function, hz[chosen])

    @cached_property
    def _read_out(self) -> ReadOut:
        return ReadOut(
            cf_hz=np.array(whole_nerve(self).cochlea.cf_hz),
            rate_hz=self.rate_hz,
            chance_at_1hz=HAIR_CELLS * self.fibres**2 * BIN_S * _DT_S,
            weighting=self.weighting,
            blur_pct=self.blur_pct,
            tolerance_pct=self.tolerance_pct,
            fitted=self._fitted,
        )


def whole_nerve(model: Population) -> Spiking:
    """Return the channels that span the cochlea. They count what cancellation would stop."""
    cf_hz = np.array(model.cochlea.cf_hz or CF_HZ)
    nerve = nerve_at(model, cf_hz)
    return Spiking(
        "coincidence",
        engine=model.engine,
        cochlea=nerve.cochlea if isinstance(nerve, ActiveNerve) else model.cochlea.at(cf_hz),
        fibres=HAIR_CELLS * model.fibres,
        dt_s=_DT_S,
        nerve=nerve,
    )


def nerve_at(model: Population, cf_hz: Floats) -> Nerve:
    """Return the model's nerve for some places, tuned no more sharply than `most_q10`."""
    nerve = nerve_of(model.nerve, model.cochlea)
    if not isinstance(nerve, ActiveNerve):
        return nerve
    cochlea = nerve.cochlea.at(cf_hz)
    if cochlea.q10 is None:
        q10 = np.minimum(SPECIES[cochlea.species].q10(cf_hz), model.most_q10)
        cochlea = replace(cochlea, q10=tuple(q10))
    return with_cochlea(nerve, cochlea)


def circuit_values(model: Population, taus_s: Floats, t0_s: float) -> Parameters:
    """Return checked values for the circuit that judges the partial."""
    circuit = load_circuit(model.circuit)
    period = {"T0": t0_s} if circuit.uses("T0") else {}
    return with_sweep(circuit, {**period, **model.parameters}, taus_s)


def _longest_s(low_hz: float) -> float:
    return max(_LONGEST_DELAY_S, _BEYOND_THE_RANGE / low_hz)
