"""One trial of hearing out: survey the nerve, attend to a partial, and match a tone to it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.ear.nerve import spikes_of
from spiketime.engines.plan import DT_S
from spiketime.engines.result import Result
from spiketime.engines.run import run
from spiketime.errors import InputError
from spiketime.models.partial.doubts import warn_of_working_range
from spiketime.models.partial.reading import ValleyReader
from spiketime.models.population import attention
from spiketime.models.population.gates import Gates, by_hair_cell
from spiketime.models.population.model import Population, circuit_values, nerve_at, whole_nerve
from spiketime.models.population.survey import Report, Survey
from spiketime.network.circuit_file import load_circuit
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.reader import HIGH_HZ, LOW_HZ, Reader
from spiketime.sound.audibility import audibility
from spiketime.sound.sound import Sound
from spiketime.sound.tones import tone
from spiketime.spikes.joining import in_succession
from spiketime.spikes.spikes import Spikes

ONSET_S = 0.02  # spikes before this are not counted, as in de Cheveigné (1999)
_PLACES = 4  # over which the attended hair cells are spread; more if they do not divide evenly
_PLACE_STEP = 0.0025  # attention moves in these steps of log frequency, so that ears are reused
_PIECE_S = 0.5
_LONGEST_S = 10.0  # all of a trial's spikes are held
_LONGEST_DELAY_S = 0.05  # by when the narrowest channel has forgotten the phase of a noise
_BOX_CYCLES = 1 / 3
# Where there is no series, T0 is this many of the tone's own cycles, and so in tune with it. At one
# cycle the two delayed pathways would be the same.
_LONE_CYCLES = 2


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


def check_working_range(model: Population, matches: Sequence[Match]) -> None:
    """Warn if the circuit passes far too many of the partial's spikes, or too few."""
    valleys = [match.partial for match in matches]
    if offered := sum(valley.offered for valley in valleys):
        extremes = np.sum([(x.counts.min(), x.counts.max()) for x in valleys], axis=0)
        warn_of_working_range(load_circuit(model.circuit), extremes / offered, model.fibres)


def check_duration(duration_s: float, low_hz: float) -> None:
    """Refuse a sound that leaves under two periods to count, or is too long to be steady."""
    needed_s = ONSET_S + 3 / min(low_hz, LOW_HZ)
    if duration_s < needed_s:
        raise InputError(
            f"The sound is too short: it lasts {1e3 * duration_s:.3g} ms. For pitches down to "
            f"{low_hz:g} Hz, hearing out needs at least {math.ceil(1e3 * needed_s)} ms."
        )
    if duration_s > _LONGEST_S:
        raise InputError(
            f"The sound lasts {duration_s:.3g} s. Choose a steady part of at most {_LONGEST_S:g} s."
        )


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
        nerve = whole_nerve(self.model)
        for_low_pitch = len(self.model.pitches_hz(self.low_hz, HIGH_HZ))
        for_steadiness = round(min(_LONGEST_DELAY_S, self.sound.duration_s / 5) / nerve.dt_s)
        return Survey(
            repeats=self._repeats(max(for_low_pitch, for_steadiness), start_s=0),
            cf_hz=np.array(nerve.cochlea.cf_hz),
            step_s=nerve.dt_s,
            periods=math.ceil(nerve.rate_hz / self.low_hz) + 1,
            reach_erb=self.model.reach_erb,
        )

    def low_pitch_hz(self) -> float:
        """Return the best candidate for an audible sound's low pitch, from these same spikes."""
        reader = Reader(self.model, self.low_hz, HIGH_HZ)
        delays = len(reader.pitches_hz)
        repeats = self._repeats(delays, self.lead_s) if self.lead_s else self.survey.repeats
        history_s = self.lead_s + ONSET_S + repeats.shape[1] / self.model.rate_hz
        heard_s = self.sound.duration_s - history_s
        if heard_s <= 0:
            return np.nan
        repeats = repeats[:, :delays]
        bins = np.array(heard_s / BIN_S)
        total = Evidence(reader.pitches_hz, repeats.sum(axis=0), bins, by_channel=repeats)
        return reader.forced_hz(total, heard_s, audibility(self.sound, self.model.losses_db))

    def attended(self, cue_hz: float | None) -> Report | None:
        """Return the partial nearest a cue, or with no cue the one that stands out."""
        partials = attention.partials_in(self.survey.reports)
        if cue_hz is None:
            return attention.standing_out(partials, self.model.noticed_pct)
        return attention.nearest(partials, cue_hz)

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
        return lambda judge: Match(
            report=partial,
            partial=_valley(judge, in_sound, hz, _t0_s(partial), self._seed_of(1)),
            tone=_valley(judge, in_tone, hz, _LONE_CYCLES / hz, self._seed_of(2)),
        )

    def recorded(self, partial: Report, tau_s: float) -> Result:
        """Run the attended gates at one delay, and keep the spikes that they pass."""
        circuit = load_circuit(self.model.circuit)
        t0_s = _t0_s(partial)
        values = {**circuit_values(self.model, np.array([tau_s]), t0_s), "tau": tau_s}
        return run(
            circuit,
            self._attended_cells(self.sound, partial.locked_hz, stage=1),
            engine=self.model.engine or circuit.quickest_engine,
            dt_s=_step_s(t0_s),
            seed=self._seed_of(1),
            record=True,
            **values,
        )

    def _repeats(self, delays: int, start_s: float) -> Floats:
        """Count the spikes that repeat after 1, 2, ... steps: shape (channels, delays)."""
        nerve = whole_nerve(self.model)
        cf_hz = np.array(nerve.cochlea.cf_hz)
        taus_s = nerve.dt_s * np.arange(1, delays + 1)
        gates = Gates(
            circuit=load_circuit(nerve.circuit),
            values={"tau": taus_s},
            engine=str(nerve.engine),
            dt_s=nerve.dt_s,
            history_s=start_s + ONSET_S + taus_s[-1],
        )
        cells = self._hair_cells(self.sound, cf_hz, nerve.fibres, stage=0)
        return gates.counts(cells, len(cf_hz), seed=0)

    def _attended_cells(self, sound: Sound, hz: float, stage: int) -> Spikes:
        model = self.model
        centre_hz = math.exp(_PLACE_STEP * round(math.log(hz) / _PLACE_STEP))
        places = next(n for n in itertools.count(min(_PLACES, model.gates)) if model.gates % n == 0)
        spread = (2 * np.arange(places) + 1) / places - 1
        cf_hz = centre_hz * (1 + spread * model.attended_pct / 100)
        return self._hair_cells(sound, cf_hz, model.gates // places * model.fibres, stage)

    def _hair_cells(self, sound: Sound, cf_hz: Floats, fibres: int, stage: int) -> Spikes:
        count = math.ceil(sound.duration_s / _PIECE_S)
        pieces = (Sound(part, sound.rate_hz) for part in np.array_split(sound.pascals, count))
        nerve = nerve_at(self.model, cf_hz)
        fired = spikes_of(nerve, pieces, cf_hz, fibres=fibres, seed=self._seed_of(stage))
        return by_hair_cell(in_succession(fired), self.model.fibres)

    def _seed_of(self, stage: int) -> int:
        return int(np.random.default_rng([*self.seed, stage]).integers(2**32))


def _t0_s(partial: Report) -> float:
    return _LONE_CYCLES / partial.locked_hz if np.isnan(partial.t0_s) else partial.t0_s


def _step_s(t0_s: float) -> float:
    return t0_s / math.ceil(t0_s / DT_S)  # a rounded T0 would act like a mistuning


def _valley(model: Population, cells: Spikes, hz: float, t0_s: float, seed: int) -> Valley:
    dt_s = _step_s(t0_s)
    reader = ValleyReader(valley=1, stride_s=dt_s, box_s=_BOX_CYCLES / hz)
    taus_s = reader.taus_s(np.array([hz]))
    circuit = load_circuit(model.circuit)
    gates = Gates(
        circuit=circuit,
        values=circuit_values(model, taus_s, t0_s),
        engine=model.engine or circuit.quickest_engine,
        dt_s=dt_s,
        history_s=ONSET_S + taus_s[-1],
    )
    counts = gates.counts(cells, 1, seed)
    valleys = counts if circuit.read == "minimum" else -counts
    heard_hz, at_edge = reader.heard_hz(valleys[None], taus_s, np.array([hz]))
    return Valley(
        *reader.smoothed(counts[0], taus_s),
        hz=np.nan if at_edge.item() else heard_hz.item(),
        offered=int(np.count_nonzero(cells.times_s >= gates.history_s)),
    )
