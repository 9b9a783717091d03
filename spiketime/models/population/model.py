"""The population model's parameters, and its low pitch."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import number, settle, whole
from spiketime._base.files import PathLike
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.erb import erb_space
from spiketime.ear.nerve import Nerve
from spiketime.ear.presets import ACTIVE_NERVE, AnyCochlea
from spiketime.engines.run import check_engine
from spiketime.errors import InputError
from spiketime.models.low_pitch.spiking import Spiking, arrays_of
from spiketime.models.population.gates import by_hair_cell
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import Parameters, with_sweep
from spiketime.readout.evidence import Evidence
from spiketime.readout.lags import LagModel
from spiketime.readout.model import Thresholds, Timing
from spiketime.sound.sound import Sound

CF_HZ = erb_space(80, 5000, 106)  # a quarter of an ERB apart
HAIR_CELLS = 3  # in each of those channels; assumed
SMOOTHING_STEPS = 1.2  # of the delay, as a standard deviation


@dataclass(frozen=True)
class Population(LagModel):
    """Many small gates, each of which pools the fibres of one inner hair cell.

    In every channel, arrays of gates count the spikes that repeat after each delay. Together they
    give the low pitch, and to each channel a period T0 that the *other* channels agree on. The hair
    cells at a partial's place feed arrays of `circuit` with that T0, and the valley in their summed
    counts is the partial's pitch. Give it to `hear_out` or `population_shifts`. The gates spike;
    choosing T0, the place and the valley are read-outs. docs/partials.md has the details.

    Parameters
    ----------
    circuit : Circuit, str or path
        What judges the partial.
    parameters : dict, optional
        Values for the circuit's parameters other than tau and T0.
    engine : {"event", "brian2"}, optional
        By default "event", with "brian2" for a circuit that has a membrane.
    cochlea : Cochlea or ActiveCochlea
        Gives the channels, by default 106 from 80 Hz to 5 kHz. For a hearing loss, give an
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

    # Set to lie above white noise and silence.
    thresholds = Thresholds(floor=0.15, chance=0.05, frame=0.3, octave_bonus=0.08)
    _multiple_within: ClassVar[float] = 0.03
    _nearly: ClassVar[float] = 0.18

    def __post_init__(self) -> None:
        settle(
            self,
            circuit=load_circuit(self.circuit),
            fibres=whole("fibres", self.fibres),
            gates=whole("gates", self.gates),
            attended_pct=number("attended_pct", self.attended_pct, at_least=0, at_most=20),
            reach_erb=number("reach_erb", self.reach_erb, at_least=0.1),
            noticed_pct=number("noticed_pct", self.noticed_pct, at_least=0),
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

    def listen(self, pieces: Iterable[Sound], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        """Yield each channel's counts of the spikes that repeat after each pitch's period."""
        arrays = arrays_of(whole_nerve(self), pitches_hz)
        for index, heard in enumerate(arrays.spikes(pieces, seed)):
            cells = by_hair_cell(heard, self.fibres)
            repeats = arrays.counts(cells, seed + index, heard.n_channels)[..., :-1]
            yield Evidence(pitches_hz, repeats.sum(axis=1), by_channel=repeats)

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        """As in `Spiking`."""
        return whole_nerve(self).timing(low_hz, high_hz)

    def function(self, evidence: Evidence) -> Evidence:
        """Average the channels' excess over chance. At best, each adds its own tallest peak."""
        assert evidence.by_channel is not None
        excess = excess_of(evidence.by_channel)
        at_best = excess.max(axis=-1).mean(axis=-1)
        return Evidence(evidence.pitches_hz, excess.mean(axis=-2), zero_lag=at_best)


def whole_nerve(model: Population) -> Spiking:
    """Return the channels that span the cochlea. They count what cancellation would stop."""
    cochlea = model.cochlea if model.cochlea.cf_hz else model.cochlea.at(CF_HZ)
    fibres = HAIR_CELLS * model.fibres
    return Spiking(
        "coincidence", engine=model.engine, cochlea=cochlea, fibres=fibres, nerve=model.nerve
    )


def circuit_values(model: Population, taus_s: Floats, t0_s: float) -> Parameters:
    """Return checked values for the circuit that judges the partial."""
    circuit = load_circuit(model.circuit)
    period = {"T0": t0_s} if circuit.uses("T0") else {}
    return with_sweep(circuit, {**period, **model.parameters}, taus_s)


def excess_of(repeats: Floats) -> Floats:
    """Return how far counts exceed their mean over the delays, as a share of that, smoothed."""
    from scipy.ndimage import gaussian_filter1d

    chance = repeats.mean(axis=-1, keepdims=True)
    excess = (repeats - chance) / np.maximum(chance, 1e-9)
    return np.asarray(gaussian_filter1d(excess, SMOOTHING_STEPS, mode="nearest"))
