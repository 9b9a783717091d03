"""The active ear's constants. benchmarks/fit_nerve.py fits those that are marked so."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spiketime._base.aliases import Floats

Q_ERB_PER_Q10 = 1.83
Q10S = (1.0, 40.0)  # the least and the most
# Assumed, within the range of cat fibres. Together they make the papers' dead time of 1 ms.
ABSOLUTE_REFRACTORY_S = 0.6e-3
RELATIVE_REFRACTORY_S = 0.4e-3  # the mean of an exponential time that follows
LATENCY_S = 1e-3  # assumed: conduction and the synapse


@dataclass(frozen=True, kw_only=True)
class Species:
    """What differs between animals."""

    q10_at_1khz: float  # near threshold
    q10_exponent: float  # of the CF
    narrowest_hz: float  # assumed: the least bandwidth at 10 dB, where the power law runs out
    middle_ear_hz: float  # a first-order high-pass
    highest_hz: float  # above this CF, sensitivity falls by 24 dB an octave; assumed
    locking_hz: float  # the corner of each of the hair cell's seven low-passes
    gain_db: float = 0  # of the outer and middle ear

    def q10(self, cf_hz: Floats) -> Floats:
        """Return the sharpness of tuning."""
        by_law = self.q10_at_1khz * (cf_hz / 1000) ** self.q10_exponent
        return np.clip(np.minimum(by_law, cf_hz / self.narrowest_hz), *Q10S)


SPECIES = {
    # Tuning from Shera, Guinan & Oxenham (2002). The rest is assumed, with the cat's locking.
    "human": Species(
        q10_at_1khz=12.7 / Q_ERB_PER_Q10,
        q10_exponent=0.30,
        narrowest_hz=40,
        middle_ear_hz=500,
        highest_hz=12_000,
        locking_hz=4400,
    ),
    # Tuning from Shera & Guinan (2003). Locking is fitted, and the middle ear assumed.
    "cat": Species(
        q10_at_1khz=5.0 / Q_ERB_PER_Q10,
        q10_exponent=0.37,
        narrowest_hz=40,
        middle_ear_hz=400,
        highest_hz=30_000,
        locking_hz=4400,
    ),
    # Tuning, the middle ear and locking are fitted.
    "chinchilla": Species(
        q10_at_1khz=2.23,
        q10_exponent=0.514,
        narrowest_hz=40,
        middle_ear_hz=376,
        highest_hz=18_000,
        gain_db=-1.43,
        locking_hz=3040,
    ),
}


@dataclass(frozen=True, kw_only=True)
class Constants:
    """What all species share. All are fitted unless marked.

    One that ends in `_slope` is the power of the CF by which the one before it grows from 2 kHz.
    """

    # The control: a third-order gammatone, whose power sets the tip's damping.
    control_shift: float = 0.164  # of its centre above the CF, in the tip's least bandwidths
    control_width: float = 4.07  # the same
    control_hz: float = 448  # the power is smoothed above this
    knee_db: float = 35.7  # SPL at CF, from which the gain falls
    knee_slope: float = -0.0337
    knee_tuning: float = 2.54  # the power of a Q10 above the species' own, by which the knee falls
    gain_tuning: float = 0.409  # the share of that extra sharpness which loud sounds take away
    compression: float = 0.75  # assumed: the dB of gain that each further dB takes
    most_gain_db: float = 55  # assumed: what the outer hair cells add at high CFs
    half_gain_hz: float = 1970  # the CF at which they add half of that

    # The tip, and the linear tail beside it.
    high_pass: float = 1.06  # the corner before the tip, over the CF
    high_pass_slope: float = -0.471
    tail: float = 0.00273  # its gain at low frequencies, over the tip's peak
    tail_slope: float = -1.37
    tail_centre: float = 0.696  # over the CF
    tail_centre_slope: float = 0.296
    tail_damping: float = 0.348  # its bandwidth over its centre

    # The inner hair cell.
    bend_db: float = 29.9  # SPL at CF, from which its potential grows as a logarithm
    unlocked_gain_db: float = 12.3  # added where the CF is too high to lock to
    asymmetry: float = 11.1  # how much sooner it saturates when bent back

    # The synapse, for a spontaneous rate of 50 spikes/s.
    sensitivity: float = 10.1  # doublings of a low rate of release, for a unit of potential
    sensitivity_power: float = 0.069  # of the spontaneous rate
    release_hz: float = 458  # the scale of the soft rectifier
    release_power: float = 0.489  # of the spontaneous rate
    saturated_hz: float = 230  # the most that the stores sustain, beyond the resting drive
    offset_s: float = 0.151  # over which the potential's recent mean is taken
    offset_share: float = 0.531  # of that mean, which is taken off
    rapid_s: float = 0.00355  # how soon each store refills
    short_s: float = 0.0301
    slow_s: float = 0.136
    rapid_share: float = 0.365  # how far each is drained at saturation; the short-term one wholly
    slow_share: float = 0.994

    outer_share: float = 0.471  # of a hearing loss, which is the outer hair cells'


CONSTANTS = Constants()
