"""What other models hear in a complex with a mistuned partial."""

from __future__ import annotations

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.models.low_pitch import spinet
from spiketime.models.low_pitch.spiking import Spiking, arrays_of
from spiketime.models.partial.procedure import MistunedPartial
from spiketime.models.partial.stimulus import MistunedComplex, draw_of, key_of
from spiketime.readout.evidence import BIN_S, summed
from spiketime.readout.hearing import Hearing

_SEARCH = 2.5  # the low pitch is sought this factor either side of F0, so octave errors can happen
_TRIALS_AT_ONCE = 10


def spinet_shifts_pct(
    model: MistunedComplex, mistunings_pct: Floats, trials: int, seed: int
) -> Floats:
    """Return SPINET's peak for the partial in the complex, less its peak for the partial alone.

    The sounds get SPINET's own rate and ramps. NaN means that the partial has no peak of its own.
    The shifts of a random sound are medians over the trials in which it has one.
    """
    network = spinet.Spinet()

    def peak_hz(mistuning_pct: float, alone: bool, draw: int = 0) -> float:
        true_hz = float(model.frequency_hz(mistuning_pct))
        if not spinet.LOW_HZ < true_hz < spinet.HIGH_HZ or model.duration_s < 2 * spinet.RAMP_S:
            return np.nan
        sound = model.sound(mistuning_pct, alone=alone, rate_hz=spinet.RATE_HZ, seed=draw)
        return network.partial_hz(sound.ramped(spinet.RAMP_S), true_hz, model.f0_hz / 3)

    draws = [draw_of(seed, trial) for trial in range(trials if model.is_random else 1)]
    within_hz = np.array([[peak_hz(pct, False, draw) for draw in draws] for pct in mistunings_pct])
    typical_hz = np.ma.median(np.ma.masked_invalid(within_hz), axis=1).filled(np.nan)
    alone_hz = np.array([peak_hz(pct, True) for pct in mistunings_pct])
    return np.asarray(100 * (typical_hz - alone_hz) / model.nominal_hz)


def low_pitches_hz(
    model: MistunedPartial, mistunings_pct: Floats, trials: int, seed: int, noiseless: bool
) -> Floats:
    """Return the cancellation model's pitch, shape (mistunings, trials); NaN where it has none.

    The model hears a partial's lead, but is read only once the whole complex sounds.
    """
    engine = "expected" if noiseless else "event"
    listener = Spiking(
        engine=engine, fibres=model.fibres, dead_time_s=model.dead_time_s, nerve=model.nerve
    )
    # The longest period has to fit in the sound, after the model has settled.
    low_hz = max(model.f0_hz / _SEARCH, 10, 1 / max(model.duration_s - 0.02, 1e-3))
    high_hz = min(model.f0_hz * _SEARCH, listener.rate_hz / 4)
    at_once = 1 if model.is_random else _TRIALS_AT_ONCE
    pitches_hz = np.full((len(mistunings_pct), trials), np.nan)
    for row, pct in zip(pitches_hz, mistunings_pct, strict=True):
        if not low_hz < model.f0_hz < high_hz or model.frequency_hz(pct) >= listener.rate_hz / 2:
            continue
        for first in range(0, trials, at_once):
            sound = model.sound(pct, rate_hz=listener.rate_hz, seed=draw_of(seed, first))
            seeds = np.random.SeedSequence([*key_of(seed, pct), 2, first])
            hearing = Hearing(sound, listener, low_hz, high_hz, int(seeds.generate_state(1)[0]))
            part = row[first : first + at_once]
            part[:] = _best_of_trials_hz(hearing, listener, len(part), model.lead_s)
    return pitches_hz


def _best_of_trials_hz(hearing: Hearing, model: Spiking, trials: int, lead_s: float) -> list[float]:
    """Return the best candidate, however weak, in each of several draws of the spikes."""
    arrays = arrays_of(model, hearing.reader.pitches_hz)
    heard = arrays.spikes(hearing.pieces(hearing.full_bins.stop), hearing.seed, trials)
    evidence = (
        arrays.evidence(arrays.counts(spikes, hearing.seed + index, groups=trials))
        for index, spikes in enumerate(heard)
    )
    bins = hearing.full_bins[round(lead_s / BIN_S) :] or hearing.full_bins[-1:]
    totals = summed(evidence, bins.start)
    forced_hz = hearing.reader.forced_hz
    return [forced_hz(totals[k], len(bins) * BIN_S, hearing.audibility) for k in range(trials)]


def low_pitch_shifts_pct(pitches_hz: Floats, f0_hz: float) -> Floats:
    """Return how far low pitches lie from F0. An octave error is no shift."""
    ratio = pitches_hz / f0_hz
    return np.asarray(100 * (ratio / 2 ** np.round(np.log2(ratio)) - 1))
