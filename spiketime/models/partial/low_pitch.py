"""The low pitch that goes with the paper's procedure: that of the cancellation model."""

from __future__ import annotations

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.models.low_pitch.spiking import Spiking, arrays_of
from spiketime.models.partial.procedure import Procedure
from spiketime.readout.evidence import BIN_S, summed
from spiketime.readout.hearing import Hearing
from spiketime.sound.mistuned import draw_of, key_of

_SEARCH = 2.5  # the low pitch is sought this factor either side of F0, so octave errors can happen
_TRIALS_AT_ONCE = 10


def low_pitches_hz(
    procedure: Procedure, mistunings_pct: Floats, trials: int, seed: int, noiseless: bool
) -> Floats:
    """Return the cancellation model's pitch, shape (mistunings, trials); NaN where it has none.

    The model hears a partial's lead, but is read only once the whole complex sounds.
    """
    engine = "expected" if noiseless else "event"
    tones = procedure.tones
    ear = {name: procedure.settings[name] for name in ("nerve", "fibres", "dead_time_s")}
    listener = Spiking(engine=engine, **ear)
    # The longest period has to fit in the sound, after the model has settled.
    low_hz = max(tones.f0_hz / _SEARCH, 10, 1 / max(tones.duration_s - 0.02, 1e-3))
    high_hz = min(tones.f0_hz * _SEARCH, listener.rate_hz / 4)
    at_once = 1 if tones.is_random else _TRIALS_AT_ONCE
    pitches_hz = np.full((len(mistunings_pct), trials), np.nan)
    for row, pct in zip(pitches_hz, mistunings_pct, strict=True):
        if not low_hz < tones.f0_hz < high_hz or tones.frequency_hz(pct) >= listener.rate_hz / 2:
            continue
        for first in range(0, trials, at_once):
            sound = tones.sound(pct, rate_hz=listener.rate_hz, seed=draw_of(seed, first))
            seeds = np.random.SeedSequence([*key_of(seed, pct), 2, first])
            hearing = Hearing(sound, listener, low_hz, high_hz, int(seeds.generate_state(1)[0]))
            part = row[first : first + at_once]
            part[:] = _best_of_trials_hz(hearing, listener, len(part), tones.lead_s)
    return pitches_hz


def _best_of_trials_hz(hearing: Hearing, model: Spiking, trials: int, lead_s: float) -> list[float]:
    """Return the best candidate, however weak, in each of several draws of the spikes."""
    arrays = arrays_of(model, hearing.reader.pitches_hz)
    heard = arrays.spikes(hearing.pieces(hearing.full_bins.stop), hearing.seed, trials)
    evidence = (
        arrays.evidence(arrays.counts(spikes, hearing.seed + index, groups=trials))
        for index, spikes in enumerate(heard)
    )
    bins = hearing.bins_after(lead_s)
    totals = summed(evidence, bins.start)
    forced_hz = hearing.reader.forced_hz
    return [forced_hz(totals[k], len(bins) * BIN_S, hearing.audibility) for k in range(trials)]
