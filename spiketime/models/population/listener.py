"""How the population answers the tasks on a partial."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.aliases import Progress
from spiketime._compute.means import mean_and_sem
from spiketime.errors import InputError
from spiketime.models.listener import (
    TRIALS,
    Answer,
    Block,
    Cue,
    Judge,
    Look,
    ModelListener,
    agreed,
    check_cue,
    cue_hz,
    lowest_hz,
    over_trials,
    shifts_in,
)
from spiketime.models.partial.doubts import warn_of_working_range
from spiketime.models.population.gates import cfs_of
from spiketime.models.population.survey import Report
from spiketime.models.population.trial import Match, Trial
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import Parameters
from spiketime.readout.hearing import Hearing
from spiketime.readout.reader import LOW_HZ
from spiketime.sound.files import whole_sound
from spiketime.sound.mistuned import (
    MistunedComplex,
    draw_of,
    key_of,
    partial_audibility,
    stimulus_in,
)

# What it refuses, and how a trial is scored. None of these changes what the model hears.
_LONGEST_S = 10.0  # all of a trial's spikes are held
_ITS_OWN = 0.04  # channels that lock further from the mistuned partial than this follow another


class PopulationListener(ModelListener):
    """In each trial it surveys the nerve, attends to a partial, and matches a tone to that."""

    partial_only = ("circuit", "parameters", "gates", "attended_pct", "reach_erb", "noticed_pct")

    @property
    def options(self) -> list[str]:
        """Those that bear on a partial which is cued."""
        gates = ["circuit", "parameters", "engine", "gates", "attended_pct", "reach_erb"]
        return [*gates, "nerve", "fibres", "most_q10"]

    def stimulus(self, **fields: Any) -> MistunedComplex:
        """Return a complex, unless it is too short or its partial lies beyond the channels."""
        tones = super().stimulus(**fields)
        self._check_duration(tones.lead_s + tones.duration_s, lowest_hz(tones))
        check_cue(tones.nominal_hz, cfs_of(self.model))
        return tones

    def hear_out(
        self, hearing: Hearing, cue: Cue, trials: int | None, progress: Progress
    ) -> xr.Dataset:
        """Return what the task `hear_out` does, but for the settings."""
        low_hz = hearing.reader.low_hz
        self._check_duration(hearing.sound.duration_s, low_hz)
        check_cue(cue.near_hz, cfs_of(self.model))
        sound = whole_sound(hearing.sound).resampled(self.model.rate_hz)
        low_pitch_hz = hearing.pitch(hearing.total()).pitch_hz or np.nan
        check_cue(cue.hz(low_pitch_hz), cfs_of(self.model))
        count = trials or TRIALS
        heard = [
            Trial(model=self.model, sound=sound, low_hz=low_hz, seed=(hearing.seed, index))
            for index in range(count)
        ]

        choices = []
        for trial in heard:
            choices.append(trial.attended(cue.hz(low_pitch_hz)))
            progress(len(choices) / count / 2)
        locked_hz = np.array([choice.locked_hz if choice else np.nan for choice in choices])
        is_agreed = agreed(locked_hz, self.model.constants.same_pct)
        matches: list[Match | None] = []
        for trial, choice, counts in zip(heard, choices, is_agreed, strict=True):
            matches.append(trial.match(choice) if choice and counts else None)
            progress((1 + len(matches) / count) / 2)
        self._check_working_range(matches)

        data = _partial(matches).merge(self._by_channel([x.survey.reports for x in heard]))
        period_s = data["t0_s"].item() if np.isnan(low_pitch_hz) else 1 / low_pitch_hz
        rank = np.maximum(1, np.round(data["locked_hz"].item() * period_s))
        return data.assign(low_pitch_hz=low_pitch_hz, harmonic=rank)

    def answer(self, tones: MistunedComplex, mistuning_pct: float, seed: int, index: int) -> Answer:
        """Read both pitches from the same spikes."""
        trial, partial = self._attend(tones, mistuning_pct, seed, index)
        match = trial.match(partial) if partial else None
        partial_hz = match.pitch_hz if match else np.nan
        return Answer(partial_hz, trial.low_pitch_hz(), (trial.survey.reports, match))

    def details(self, block: Block, details: list[Any]) -> dict[str, Any]:
        """Return the shift before a tone is matched, and the spikes that escape in each channel."""
        surveys, matches = zip(*details, strict=True)
        self._check_working_range(matches)
        valleys_pct = shifts_in(block, [x.partial.hz if x else np.nan for x in matches])
        escapes = [
            self._by_channel(surveys[first : first + block.trials])["escape"]
            for first in range(0, len(surveys), block.trials)
        ]
        return {
            "valley_shift_pct": ("mistuning_pct", mean_and_sem(valleys_pct)[0]),
            "escape": xr.concat(escapes, "mistuning_pct"),
        }

    def judge(self, tones: MistunedComplex, mistuning_pct: float, seed: int, index: int) -> Judge:
        """Survey the nerve only once, since that is the slow part and needs no circuit."""
        trial, partial = self._attend(tones, mistuning_pct, seed, index)
        if not partial:
            return lambda circuit, parameters: (np.nan, np.nan)
        matched_by = trial.matcher(partial)
        true_hz = float(tones.frequency_hz(mistuning_pct))

        def errors_hz(circuit: Circuit, parameters: Parameters) -> tuple[float, float]:
            match = matched_by(self.with_circuit(circuit, parameters))
            return match.pitch_hz - true_hz, match.tone.hz - match.report.locked_hz

        return errors_hz

    def check_look(self) -> None:
        """It always can."""

    def look(self, curve: xr.Dataset, mistuning_pct: float) -> Look:
        """Run the attended gates at the delay of their valley."""
        tones = stimulus_in(curve)
        true_s = 1 / float(tones.frequency_hz(mistuning_pct))
        trial, partial = self._attend(tones, mistuning_pct, int(curve.attrs["seed"]), 0)
        if partial is None:
            return Look(np.empty(0), np.empty(0), true_s, np.nan, None)
        valley = trial.match(partial).partial
        read_s = 1 / valley.hz
        gate = trial.recorded(partial, true_s if np.isnan(read_s) else read_s)
        return Look(valley.taus_s, valley.counts, true_s, read_s, gate)

    def _attend(
        self, tones: MistunedComplex, mistuning_pct: float, seed: int, index: int
    ) -> tuple[Trial, Report | None]:
        """Return a trial, and the partial that its cue points to, if that is the mistuned one."""
        trial = Trial(
            model=self.model,
            sound=tones.sound(mistuning_pct, rate_hz=self.model.rate_hz, seed=draw_of(seed, index)),
            low_hz=lowest_hz(tones),
            seed=(*key_of(seed, mistuning_pct), index),
            lead_s=tones.lead_s,
        )
        if partial_audibility(tones, self.model.losses_db).is_inaudible:
            return trial, None  # though its neighbours' distortion may lie in its place
        partial = trial.attended(cue_hz(tones, mistuning_pct))
        true_hz = float(tones.frequency_hz(mistuning_pct))
        is_own = partial and abs(partial.locked_hz / true_hz - 1) <= _ITS_OWN
        return trial, partial if is_own else None

    def _by_channel(self, surveys: Sequence[list[Report]]) -> xr.Dataset:
        """Return each channel's report, averaged over the trials in which it made one."""
        cf_hz = cfs_of(self.model)
        values = np.full((3, len(cf_hz), len(surveys)), np.nan)
        for index, reports in enumerate(surveys):
            for report in reports:
                values[:, report.channel, index] = report.escape, report.locked_hz, report.t0_s
        means, _ = mean_and_sem(values)
        columns = zip(("escape", "channel_locked_hz", "channel_t0_s"), means, strict=True)
        return xr.Dataset({name: ("cf_hz", x) for name, x in columns}, {"cf_hz": cf_hz})

    def _check_duration(self, duration_s: float, low_hz: float) -> None:
        """Refuse a sound that leaves under two periods to count, or is too long to be steady."""
        needed_s = self.model.constants.onset_s + 3 / min(low_hz, LOW_HZ)
        if duration_s < needed_s:
            raise InputError(
                f"The sound is too short: it lasts {1e3 * duration_s:.3g} ms. For pitches down to "
                f"{low_hz:g} Hz, hearing out needs at least {math.ceil(1e3 * needed_s)} ms."
            )
        if duration_s > _LONGEST_S:
            raise InputError(
                f"The sound lasts {duration_s:.3g} s. Choose a steady part of at most "
                f"{_LONGEST_S:g} s."
            )

    def _check_working_range(self, matches: Sequence[Match | None]) -> None:
        """Warn if the circuit passes far too many of the partial's spikes, or too few."""
        valleys = [match.partial for match in matches if match]
        if offered := sum(valley.offered for valley in valleys):
            extremes = np.sum([(x.counts.min(), x.counts.max()) for x in valleys], axis=0)
            circuit = load_circuit(self.model.circuit)
            warn_of_working_range(circuit, extremes / offered, self.model.fibres)


def _partial(matches: Sequence[Match | None]) -> xr.Dataset:
    values = np.full((4, len(matches)), np.nan)
    for own, match in zip(values.T, matches, strict=True):
        if match:
            own[:] = match.pitch_hz, match.partial.hz, match.report.locked_hz, match.report.t0_s
    (valley_hz, locked_hz, t0_s), _ = mean_and_sem(values[1:])
    data = over_trials(values[0]).assign(locked_hz=locked_hz, valley_hz=valley_hz, t0_s=t0_s)
    if not (found := [match for match in matches if match]):
        return data

    # Each trial has its own time step, so the curves are put on the first one's.
    taus_s = found[0].partial.taus_s
    partials = [np.interp(taus_s, x.partial.taus_s, x.partial.counts) for x in found]
    tones = [np.interp(taus_s, x.tone.taus_s, x.tone.counts) for x in found]
    curves = {"counts": ("tau", np.mean(partials, 0)), "tone_counts": ("tau", np.mean(tones, 0))}
    return data.assign(curves).assign_coords(tau=taus_s)
