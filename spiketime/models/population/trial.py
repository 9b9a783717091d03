"""One trial of hearing out: survey the nerve, attend to a partial, and match a tone to it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.ear.nerve import Draw
from spiketime.ear.nerve_spikes import drawn
from spiketime.engines.plan import DT_S
from spiketime.engines.result import Result
from spiketime.engines.run import run
from spiketime.models.partial.reading import ValleyReader, circuit_values, step_within
from spiketime.models.population import attention
from spiketime.models.population.gates import (
    Gates,
    by_hair_cell,
    cfs_of,
    coincidences_of,
    tuned_nerve,
)
from spiketime.models.population.survey import Report, Survey
from spiketime.network.circuit_file import load_circuit
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.reader import HIGH_HZ, Reader
from spiketime.sound.audibility import audibility
from spiketime.sound.sound import Sound
from spiketime.sound.tones import tone
from spiketime.spikes.spikes import Spikes

if TYPE_CHECKING:
    from spiketime.models.population.model import Population


class Valley(NamedTuple):
    """The attended gates' summed output, smoothed, and the frequency at which it is least."""

    taus_s: Floats
    counts: Floats
    hz: float  # NaN if the sweep holds no valley
    offered: int  # the spikes that came in while they were counted


class Match(NamedTuple):
    """A partial, and a pure tone at the frequency that its channels lock to."""

    report: Report
    partial: Valley
    tone: Valley

    @property
    def pitch_hz(self) -> float:
        """The frequency of the tone whose valley would lie where the partial's does."""
        return self.report.locked_hz + self.partial.hz - self.tone.hz


@dataclass(frozen=True, kw_only=True, eq=False)
class Trial:
    """One draw of the spikes to a sound, which is at the model's rate."""

    model: Population
    sound: Sound
    low_hz: float  # of the series that a partial may belong to
    seed: tuple[int, ...]
    lead_s: float = 0.0  # the low pitch is read after this, once the whole complex sounds

    @cached_property
    def survey(self) -> Survey:
        """What each channel of the whole nerve says."""
        nerve = coincidences_of(self.model)
        for_low_pitch = len(self.model.pitches_hz(self.low_hz, HIGH_HZ))
        steady_s = min(self.model.constants.steady_delay_s, self.sound.duration_s / 5)
        for_steadiness = round(steady_s / nerve.dt_s)
        return Survey(
            repeats=self._repeats(max(for_low_pitch, for_steadiness), start_s=0),
            cf_hz=cfs_of(self.model),
            step_s=nerve.dt_s,
            periods=math.ceil(nerve.rate_hz / self.low_hz) + 1,
            reach_erb=self.model.reach_erb,
            constants=self.model.constants,
        )

    def low_pitch_hz(self) -> float:
        """Return the best candidate for an audible sound's low pitch, from these same spikes."""
        reader = Reader(self.model, self.low_hz, HIGH_HZ)
        delays = len(reader.pitches_hz)
        repeats = self._repeats(delays, self.lead_s) if self.lead_s else self.survey.repeats
        history_s = (
            self.lead_s + self.model.constants.onset_s + repeats.shape[1] / self.model.rate_hz
        )
        heard_s = self.sound.duration_s - history_s
        if heard_s <= 0:
            return np.nan
        repeats = repeats[:, :delays]
        bins = np.array(heard_s / BIN_S)
        total = Evidence(reader.pitches_hz, repeats.sum(axis=0), bins, by_channel=repeats)
        return reader.forced_hz(total, heard_s, audibility(self.sound, self.model.losses_db))

    def attended(self, cue_hz: float | None) -> Report | None:
        """Return the partial nearest a cue, or with no cue the one that stands out."""
        constants = self.model.constants
        partials = attention.partials_in(self.survey.reports, constants)
        if cue_hz is None:
            return attention.standing_out(partials, self.model.noticed_pct, constants)
        return attention.nearest(partials, cue_hz, constants)

    def match(self, partial: Report) -> Match:
        """Judge a partial, and a tone that is as loud and as long as the whole sound."""
        return self.matcher(partial)(self.model)

    def matcher(self, partial: Report) -> Callable[[Population], Match]:
        """Return a function that makes the match with any model's circuit, on the same spikes."""
        hz = partial.locked_hz
        sound = self.sound
        pure = tone(hz, level_db=sound.level_db, duration_s=sound.duration_s, rate_hz=sound.rate_hz)
        in_sound = self._attended_cells(sound, hz, stage=1)
        in_tone = self._attended_cells(pure, hz, stage=2)
        lone_s = self.model.constants.lone_cycles / hz
        return lambda judge: Match(
            report=partial,
            partial=_valley(judge, in_sound, hz, self._t0_s(partial), self._seed_of(1)),
            tone=_valley(judge, in_tone, hz, lone_s, self._seed_of(2)),
        )

    def recorded(self, partial: Report, tau_s: float) -> Result:
        """Run the attended gates at one delay, and keep the spikes that they pass."""
        circuit = load_circuit(self.model.circuit)
        t0_s = self._t0_s(partial)
        values = circuit_values(circuit, np.array([tau_s]), t0_s, self.model.parameters)
        values["tau"] = tau_s
        return run(
            circuit,
            self._attended_cells(self.sound, partial.locked_hz, stage=1),
            engine=self.model.engine or circuit.quickest_engine,
            dt_s=step_within(t0_s, DT_S),
            seed=self._seed_of(1),
            record=True,
            **values,
        )

    def _repeats(self, delays: int, start_s: float) -> Floats:
        """Count the spikes that repeat after 1, 2, ... steps: shape (channels, delays)."""
        nerve = coincidences_of(self.model)
        cf_hz = cfs_of(self.model)
        taus_s = nerve.dt_s * np.arange(1, delays + 1)
        gates = Gates(
            circuit=load_circuit(nerve.circuit),
            values={"tau": taus_s},
            engine=str(nerve.engine),
            dt_s=nerve.dt_s,
            history_s=start_s + self.model.constants.onset_s + taus_s[-1],
        )
        cells = self._hair_cells(self.sound, cf_hz, nerve.fibres, stage=0)
        return gates.counts(cells, len(cf_hz), seed=0)

    def _attended_cells(self, sound: Sound, hz: float, stage: int) -> Spikes:
        model = self.model
        step = self.model.constants.place_step  # so that an ear that was designed can be used again
        centre_hz = math.exp(step * round(math.log(hz) / step))
        fewest = min(self.model.constants.places, model.gates)
        places = next(n for n in itertools.count(fewest) if model.gates % n == 0)
        spread = (2 * np.arange(places) + 1) / places - 1
        cf_hz = centre_hz * (1 + spread * model.attended_pct / 100)
        return self._hair_cells(sound, cf_hz, model.gates // places * model.fibres, stage)

    def _hair_cells(self, sound: Sound, cf_hz: Floats, fibres: int, stage: int) -> Spikes:
        n_pieces = math.ceil(sound.duration_s / self.model.constants.piece_s)
        draw = Draw(cf_hz, fibres, self._seed_of(stage))
        spikes = drawn(tuned_nerve(self.model, cf_hz), sound, draw, n_pieces)
        return by_hair_cell(spikes, self.model.fibres)

    def _t0_s(self, partial: Report) -> float:
        """With no series, T0 is in tune with the partial. One cycle would only repeat tau."""
        lone_s = self.model.constants.lone_cycles / partial.locked_hz
        return lone_s if np.isnan(partial.t0_s) else partial.t0_s

    def _seed_of(self, stage: int) -> int:
        return int(np.random.default_rng([*self.seed, stage]).integers(2**32))


def _valley(model: Population, cells: Spikes, hz: float, t0_s: float, seed: int) -> Valley:
    dt_s = step_within(t0_s, DT_S)
    reader = ValleyReader(valley=1, stride_s=dt_s, box_s=model.constants.box_cycles / hz)
    taus_s = reader.taus_s(np.array([hz]))
    circuit = load_circuit(model.circuit)
    gates = Gates(
        circuit=circuit,
        values=circuit_values(circuit, taus_s, t0_s, model.parameters),
        engine=model.engine or circuit.quickest_engine,
        dt_s=dt_s,
        history_s=model.constants.onset_s + taus_s[-1],
    )
    counts = gates.counts(cells, 1, seed)
    valleys = counts if circuit.read == "minimum" else -counts
    heard_hz, at_edge = reader.heard_hz(valleys[None], taus_s, np.array([hz]))
    return Valley(
        *reader.smoothed(counts[0], taus_s),
        hz=np.nan if at_edge.item() else heard_hz.item(),
        offered=int(np.count_nonzero(cells.times_s >= gates.history_s)),
    )
