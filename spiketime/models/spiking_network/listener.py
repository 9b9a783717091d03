"""How the network answers the tasks on a partial."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.aliases import Progress
from spiketime._compute.means import mean_and_sem
from spiketime.models.listener import (
    TRIALS,
    Answer,
    Block,
    Cue,
    ModelListener,
    check_cue,
    cue_hz,
    heard_out,
    seed_of,
)
from spiketime.models.spiking_network.spiking import cfs_of
from spiketime.models.spiking_network.trial import FRAME_S, Trial, trial_of
from spiketime.models.spiking_network.valley import NO_VALLEY
from spiketime.readout.evidence import BIN_S
from spiketime.readout.hearing import Hearing
from spiketime.sound.mistuned import MistunedComplex, draw_of, is_its_own, partial_audibility


class NetworkListener(ModelListener):
    """It reads both pitches from the same spikes, for the whole sound and against time."""

    @property
    def options(self) -> list[str]:
        """Those that bear on a partial."""
        return ["circuit", "parameters", "engine", "nerve"]

    def stimulus(self, **fields: Any) -> MistunedComplex:
        """Return a complex, unless its partial lies beyond the channels."""
        tones = super().stimulus(**fields)
        check_cue(tones.nominal_hz, cfs_of(self.model))
        return tones

    def hear_out(
        self, hearing: Hearing, cue: Cue, trials: int | None, progress: Progress
    ) -> xr.Dataset:
        """Return what the task `hear_out` does, but for the settings."""
        check_cue(cue.near_hz, cfs_of(self.model))
        near_hz = cue.near_hz
        if cue.harmonic:
            near_hz = cue.hz(hearing.pitch(hearing.total()).pitch_hz or np.nan)
            check_cue(near_hz, cfs_of(self.model))
        count = trials or TRIALS
        if math.isnan(near_hz or 0):
            return heard_out(np.full(count, np.nan), np.nan)

        reader = hearing.reader
        heard = []
        for index in range(count):
            seed = seed_of([hearing.seed, index]) if index else hearing.seed
            again = Hearing(hearing.sound, self.model, reader.low_hz, reader.high_hz, seed)
            heard.append(trial_of(again, near_hz))
            progress((index + 1) / count)
        low_pitch_hz = hearing.pitch(heard[0].periods).pitch_hz or np.nan
        # A cue opens its place in any sound, and there a noise rings at the channel's own CF.
        periodicity = self.model.function(heard[0].periods).by_pitch.max()
        if hearing.audibility.is_inaudible or periodicity < self.model.thresholds.floor:
            heard = [
                x._replace(valley=NO_VALLEY, partials_hz=x.partials_hz * np.nan) for x in heard
            ]
        heard_hz = np.array([each.valley.hz for each in heard])
        return heard_out(heard_hz, low_pitch_hz).assign(
            partial_track_hz=_against_time([each.partials_hz for each in heard]),
            low_pitch_track_hz=_against_time([each.low_pitches_hz for each in heard]),
        )

    def answer(self, tones: MistunedComplex, mistuning_pct: float, seed: int, index: int) -> Answer:
        """Read both pitches while the whole complex sounds."""
        hearing = self.hearing(tones, mistuning_pct, seed, index)
        trial = trial_of(hearing, cue_hz(tones, mistuning_pct), tones.lead_s)
        heard_s = len(hearing.bins_after(tones.lead_s)) * BIN_S
        low_pitch_hz = hearing.reader.forced_hz(trial.periods, heard_s, hearing.audibility)
        true_hz = tones.frequency_hz(mistuning_pct)
        others_hz = list(tones.others_hz(draw_of(seed, index)).values())
        is_audible = not partial_audibility(tones, self.model.losses_db).is_inaudible

        def own_hz(hz: float) -> float:
            return hz if is_audible and is_its_own(hz, true_hz, others_hz) else np.nan

        trial = trial._replace(partials_hz=np.array(list(map(own_hz, trial.partials_hz))))
        return Answer(own_hz(trial.valley.hz), low_pitch_hz, trial)

    def details(self, block: Block, details: list[Trial]) -> dict[str, Any]:
        """Return the shift and the low pitch against time."""
        tones = block.stimulus
        shifts, low_pitches = [], []
        for row, mistuning_pct in enumerate(block.mistunings_pct):
            trials = details[row * block.trials : (row + 1) * block.trials]
            partial_hz = _against_time([each.partials_hz for each in trials])
            shifts.append(100 * (partial_hz - tones.frequency_hz(mistuning_pct)) / tones.nominal_hz)
            low_pitches.append(_against_time([each.low_pitches_hz for each in trials]))
        return {
            "shift_track_pct": xr.concat(shifts, "mistuning_pct"),
            "low_pitch_track_hz": xr.concat(low_pitches, "mistuning_pct"),
        }


def _against_time(trials: list[np.ndarray]) -> xr.DataArray:
    """Return the mean over trials, where at least half of them heard something."""
    hz = np.array(trials, float).T
    mean_hz = np.where(np.isfinite(hz).mean(axis=1) >= 0.5, mean_and_sem(hz)[0], np.nan)
    return xr.DataArray(mean_hz, {"time_s": np.round(FRAME_S * (1 + np.arange(len(hz))), 9)})
