"""The population model's parameters, and its low pitch."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import number, settle, whole
from spiketime._base.constants import assumed, fitted
from spiketime._base.files import PathLike
from spiketime.ear.active.constants import Q10S
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.driven import AnyCochlea
from spiketime.ear.nerve import Nerve
from spiketime.ear.presets import ACTIVE_NERVE
from spiketime.engines.run import check_engine
from spiketime.errors import InputError
from spiketime.models.channels import checked_cfs
from spiketime.models.listener import ModelListener
from spiketime.models.low_pitch.spiking import arrays_of
from spiketime.models.partial.reading import circuit_values
from spiketime.models.population.constants import NOTES, POINTS, Constants, Voicing
from spiketime.models.population.gates import by_hair_cell, cfs_of, coincidences_of
from spiketime.models.population.listener import PopulationListener
from spiketime.models.population.low_pitch import ReadOut
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import Parameters
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.model import PitchModel, Timing
from spiketime.sound.sound import Sound


@dataclass(frozen=True)
class Population(PitchModel):
    """Many small gates, each of which pools the fibres of one inner hair cell.

    In every channel, arrays of gates count the spikes that repeat after each delay. Together they
    give the low pitch, and to each channel a period T0 that the *other* channels agree on. The hair
    cells at a partial's place feed arrays of `circuit` with that T0, and the valley in their summed
    counts is the partial's pitch. Give it to `pitch`, `pitch_track`, `listeners`, `hear_out` or
    `mistuned`. The gates spike; weighing channels, and choosing a peak, T0, the place and
    the valley, are read-outs. docs/low-pitch.md and docs/partials.md have the details.

    Parameters
    ----------
    circuit : Circuit, str or path
        What judges the partial.
    parameters : dict, optional
        Values for the circuit's parameters other than tau and T0.
    engine : {"event", "brian2"}, optional
        By default "event", unless the circuit is one that only Brian2 can run.
    nerve : {"active", "meddis", "zilany"} or Nerve
    cf_hz : array_like, optional
        By default 80 channels from 80 Hz to 11 kHz.
    fibres : int
        Of one hair cell, and so of one gate. The shift grows with it.
    gates, attended_pct
        How many hair cells are read at the partial's place, and how far either side their CFs lie.
    reach_erb : float
        A channel that lies so many ERBs away counts half towards T0.
    noticed_pct : float
        With no cue, a partial stands out if it is this far from the others' series.
    most_q10 : float
        The active nerve is tuned no more sharply than this, unless its cochlea has a `q10`.
    weighting : float
        A channel counts more towards the low pitch if it fires fast and periodically. Its weight is
        raised to this power, so at 0 all count alike.
    blur_pct : float
        The limit on lags: each delay is uncertain by this share of its length, so that a channel's
        fine structure is lost after some ten cycles.
    tolerance_pct : float
        A channel whose own period is this far from the low pitch's counts half.
    cochlea
        Superseded by `nerve` and `cf_hz`.

    Attributes
    ----------
    constants, thresholds
        All the other constants, which a subclass can change with `dataclasses.replace`.
        docs/constants.md lists them, and says where each value came from.

    Examples
    --------
    >>> from spiketime import harmonic_complex, pitch
    >>> round(pitch(harmonic_complex(200, [3, 4, 5], duration_s=0.2), Population()).pitch_hz)
    200
    """

    circuit: Circuit | PathLike = "three-pathway"
    parameters: Parameters = field(default_factory=dict, kw_only=True)
    engine: str | None = field(default=None, kw_only=True)
    nerve: str | Nerve = field(default=ACTIVE_NERVE, kw_only=True)
    cf_hz: Any = field(default=None, kw_only=True)
    fibres: int = assumed(15, "Of a hair cell, which has some 10 to 20")
    gates: int = assumed(100, "At the partial's place. They set only the scatter")
    attended_pct: float = assumed(2.0, "Either side of it. Wider lets the neighbours leak in")
    reach_erb: float = assumed(4.0, "A channel this far away counts half towards T0")
    noticed_pct: float = assumed(1.5, "From which a partial stands out, after Moore et al. (1986)")
    most_q10: float = fitted(
        5.0,
        "The sharpest tuning. Human estimates are sharper",
        to="where alternating phase changes listeners' pitch, by trial",
    )
    weighting: float = assumed(1.0, "The power of the channels' weights")
    blur_pct: float = fitted(2.95, "By which each delay is uncertain", to=NOTES)
    tolerance_pct: float = fitted(4.25, "A period this far off counts half", to=POINTS)
    cochlea: AnyCochlea = field(default=Cochlea(), kw_only=True)

    constants: ClassVar[Constants] = Constants()
    thresholds = Voicing()

    def __post_init__(self) -> None:
        settle(
            self,
            circuit=load_circuit(self.circuit),
            cf_hz=checked_cfs(self.cf_hz),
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
        circuit_values(load_circuit(self.circuit), np.array([1e-3]), 5e-3, self.parameters)
        coincidences_of(self)

    @cached_property
    def name(self) -> str:
        """What tables and figures call the model."""
        return "population"

    @cached_property
    def rate_hz(self) -> float:
        """The sample rate that the ear runs at."""
        return coincidences_of(self).rate_hz

    @cached_property
    def losses_db(self) -> tuple[float, ...]:
        """The hearing loss at each frequency of the ear's audiogram."""
        return coincidences_of(self).losses_db

    def pitches_hz(self, low_hz: float, high_hz: float) -> Floats:
        """Return the pitch of every whole delay, from one step to beyond the range."""
        delays = math.ceil(self._longest_s(low_hz) / self.constants.dt_s - 1e-6)
        return self.rate_hz / np.arange(1, delays + 1)

    def listen(self, pieces: Iterable[Sound], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        """Yield each channel's counts of the spikes that repeat after each pitch's period."""
        arrays = replace(
            arrays_of(coincidences_of(self), pitches_hz), near_zero_s=self.constants.dt_s
        )
        for index, heard in enumerate(arrays.spikes(pieces, seed)):
            cells = by_hair_cell(heard, self.fibres)
            counts = arrays.counts(cells, seed + index, heard.n_channels)[..., :-1]
            repeats: np.ndarray = counts.astype(np.float32, order="C")
            yield Evidence(pitches_hz, repeats.sum(axis=1), by_channel=repeats)

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        """As in `Spiking`, but the longest delay lies beyond the range."""
        usual = coincidences_of(self).timing(low_hz, high_hz)
        longest_s = self._longest_s(low_hz)
        bins_a_piece = round(usual.bins_a_piece * self.constants.longest_delay_s / longest_s)
        return replace(
            usual,
            shortest_s=BIN_S + longest_s,
            latency_s=max(usual.latency_s - self.constants.onsets_early_s, 0),
            bins_a_piece=max(10, bins_a_piece),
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

    def hear_partial(self, sound: Sound, near_hz: float | None, seed: int) -> float | None:
        """Return the pitch of the tone that matches a partial, in one trial."""
        return self.as_listener().one_partial_hz(sound, near_hz, seed)

    def as_listener(self) -> ModelListener:
        """Return what answers the tasks on a partial, with the channels' details."""
        return PopulationListener(self)

    def _longest_s(self, low_hz: float) -> float:
        return max(self.constants.longest_delay_s, self.constants.beyond_the_range / low_hz)

    @cached_property
    def _read_out(self) -> ReadOut:
        return ReadOut(
            cf_hz=cfs_of(self),
            rate_hz=self.rate_hz,
            chance_at_1hz=self.constants.hair_cells * self.fibres**2 * BIN_S * self.constants.dt_s,
            weighting=self.weighting,
            blur_pct=self.blur_pct,
            tolerance_pct=self.tolerance_pct,
            constants=self.constants,
        )
