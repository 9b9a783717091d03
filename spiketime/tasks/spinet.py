"""What SPINET, which has no spikes, makes of a mistuned partial."""

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.models.low_pitch import spinet
from spiketime.sound.mistuned import MistunedComplex, draw_of


def spinet_shifts_pct(
    tones: MistunedComplex, mistunings_pct: Floats, trials: int, seed: int
) -> Floats:
    """Return SPINET's peak for the partial in the complex, less its peak for the partial alone.

    The sounds get SPINET's own rate and ramps. NaN means that the partial has no peak of its own.
    The shifts of a random sound are medians over the trials in which it has one.
    """
    network = spinet.Spinet()

    def peak_hz(mistuning_pct: float, alone: bool, draw: int = 0) -> float:
        true_hz = float(tones.frequency_hz(mistuning_pct))
        if not spinet.LOW_HZ < true_hz < spinet.HIGH_HZ or tones.duration_s < 2 * spinet.RAMP_S:
            return np.nan
        sound = tones.sound(mistuning_pct, alone=alone, rate_hz=spinet.RATE_HZ, seed=draw)
        return network.partial_hz(sound.ramped(spinet.RAMP_S), true_hz, tones.f0_hz / 3)

    draws = [draw_of(seed, trial) for trial in range(trials if tones.is_random else 1)]
    within_hz = np.array([[peak_hz(pct, False, draw) for draw in draws] for pct in mistunings_pct])
    typical_hz = np.ma.median(np.ma.masked_invalid(within_hz), axis=1).filled(np.nan)
    alone_hz = np.array([peak_hz(pct, True) for pct in mistunings_pct])
    return np.asarray(100 * (typical_hz - alone_hz) / tones.nominal_hz)
