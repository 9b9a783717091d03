"""Hearing out with the population: several trials of one sound, and what they agree on."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spiketime._base.aliases import Progress
from spiketime.errors import InputError
from spiketime.models.partial.mistuned import mean_and_sem
from spiketime.models.population import attention
from spiketime.models.population.model import Population, whole_nerve
from spiketime.models.population.survey import Report
from spiketime.models.population.trial import Match, Trial, check_duration, check_working_range
from spiketime.readout.hearing import Hearing
from spiketime.sound.files import whole_sound

TRIALS = 5
_BEYOND_THE_CHANNELS = 1.1


def heard_by_population(
    model: Population,
    hearing: Hearing,
    harmonic: int | None,
    near_hz: float | None,
    count: int,
    progress: Progress | None,
) -> xr.Dataset:
    """Return what `hear_out` does, but for the settings."""
    progress = progress or (lambda fraction: None)
    check_duration(hearing.sound.duration_s, hearing.reader.low_hz)
    check_cue(model, near_hz)
    sound = whole_sound(hearing.sound).resampled(model.rate_hz)  # type: ignore[arg-type]
    low_pitch_hz = hearing.pitch(hearing.total()).pitch_hz or np.nan
    trials = [
        Trial(model=model, sound=sound, low_hz=hearing.reader.low_hz, seed=(hearing.seed, index))
        for index in range(count)
    ]

    cue_hz = harmonic * low_pitch_hz if harmonic else near_hz
    check_cue(model, cue_hz)
    choices = []
    for trial in trials:
        choices.append(trial.attended(cue_hz))
        progress(len(choices) / count / 2)
    matches: dict[int, Match] = {}
    for index, partial in _agreed(choices).items():
        matches[index] = trials[index].match(partial)
        progress((1 + (index + 1) / count) / 2)
    progress(1)
    check_working_range(model, list(matches.values()))

    data = _partial(matches, count).merge(by_channel(trials))
    period_s = data["t0_s"].item() if np.isnan(low_pitch_hz) else 1 / low_pitch_hz
    rank = np.maximum(1, np.round(data["locked_hz"].item() * period_s))
    return data.assign(low_pitch_hz=low_pitch_hz, harmonic=rank)


def check_cue(model: Population, cue_hz: float | None) -> None:
    """Refuse to listen where there is no channel."""
    cf_hz = np.array(whole_nerve(model).cochlea.cf_hz)
    low_hz, high_hz = cf_hz.min() / _BEYOND_THE_CHANNELS, cf_hz.max() * _BEYOND_THE_CHANNELS
    if cue_hz and (cue_hz < low_hz or cue_hz > high_hz):
        raise InputError(
            f"No channel lies near {cue_hz:g} Hz. Choose a partial from {cf_hz.min():g} to "
            f"{cf_hz.max():g} Hz."
        )


def by_channel(trials: list[Trial]) -> xr.Dataset:
    """Return each channel's report, averaged over the trials in which it made one."""
    cf_hz = trials[0].survey.cf_hz
    values = np.full((3, len(cf_hz), len(trials)), np.nan)
    for index, trial in enumerate(trials):
        for report in trial.survey.reports:
            values[:, report.channel, index] = report.escape, report.locked_hz, report.t0_s
    means, _ = mean_and_sem(values)
    names = ("escape", "channel_locked_hz", "channel_t0_s")
    return xr.Dataset({name: ("cf_hz", means[i]) for i, name in enumerate(names)}, {"cf_hz": cf_hz})


def _agreed(choices: list[Report | None]) -> dict[int, Report]:
    """Return the trials that chose the commonest partial, unless they are fewer than half."""
    chosen = {index: report for index, report in enumerate(choices) if report}

    def like(report: Report) -> dict[int, Report]:
        return {index: x for index, x in chosen.items() if attention.is_same(x, report)}

    most = max(map(like, chosen.values()), key=len, default={})
    return most if 2 * len(most) >= len(choices) else {}


def _partial(matches: dict[int, Match], count: int) -> xr.Dataset:
    values = np.full((4, count), np.nan)
    for index, match in matches.items():
        values[:, index] = (
            match.pitch_hz,
            match.partial.hz,
            match.report.locked_hz,
            match.report.t0_s,
        )
    (partial_hz, valley_hz, locked_hz, t0_s), (sem_hz, *_) = mean_and_sem(values)
    found = np.isfinite(values[0]).sum()
    data = xr.Dataset(
        {
            "partial_hz": partial_hz,
            "partial_sd_hz": sem_hz * np.sqrt(found),
            "partial_sem_hz": sem_hz,
            "trial_partial_hz": ("trial", values[0]),
            "found_pct": 100 * found / count,
            "locked_hz": locked_hz,
            "valley_hz": valley_hz,
            "t0_s": t0_s,
        }
    )
    if not matches:
        return data

    # Each trial has its own time step, so the curves are put on the first one's.
    taus_s = next(iter(matches.values())).partial.taus_s
    partials = [np.interp(taus_s, x.partial.taus_s, x.partial.counts) for x in matches.values()]
    tones = [np.interp(taus_s, x.tone.taus_s, x.tone.counts) for x in matches.values()]
    curves = {"counts": ("tau", np.mean(partials, 0)), "tone_counts": ("tau", np.mean(tones, 0))}
    return data.assign(curves).assign_coords(tau=taus_s)
