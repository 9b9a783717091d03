"""From a sound to each channel's energy (Eqs. 1-6)."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.ear.cochlea import B_PER_ERB, Cochlea
from spiketime.ear.delays import ChannelDelays
from spiketime.ear.erb import erb_hz
from spiketime.errors import InputError
from spiketime.models.artstream import layers
from spiketime.sound.editing import Source, pieces
from spiketime.sound.sound import rms_pa

RATE_HZ = 8000.0
PRE_EMPHASIS = 0.95
# The paper gives no input scale. The model works where a component has about this energy, and we
# assume that one of 60 dB SPL after the pre-emphasis has it.
WORKING_ENERGY = 23.6
WORKING_LEVEL_DB = 60.0
_WINDOW = np.exp(-0.995 * np.arange(41) / RATE_HZ) / 40  # Eq. 6
_PIECE_SAMPLES = 2000


class Periphery:
    """The filters, and how late each channel is. If `aligned`, all are as late as the slowest."""

    def __init__(self, cf_hz: Floats, aligned: bool) -> None:
        b_hz = 1.02 * erb_hz(cf_hz, formula="moore1983")  # Eq. 4
        self.cochlea = Cochlea(cf_hz, bandwidth_hz=b_hz / B_PER_ERB)
        # A gammatone's envelope peaks after three quarters of its group delay.
        peak_s = np.rint(0.75 * self.cochlea.stream(RATE_HZ).group_delay_s * RATE_HZ) / RATE_HZ
        self._added_s = peak_s.max() - peak_s if aligned else np.zeros_like(peak_s)
        self.lags_s = peak_s + self._added_s

    def energies(self, sound: Source, hop: int, tail_s: float = 0) -> Iterator[Floats]:
        """Yield the energy piece by piece, shape (a whole number of hops, channels)."""
        if not hasattr(sound, "blocks"):
            raise InputError(f"Got a {type(sound).__name__}. Give Sound(pascals, rate_hz).")
        total = hop * math.ceil((sound.duration_s + tail_s) * RATE_HZ / hop - 1e-6)
        scale = np.sqrt(WORKING_ENERGY / _WINDOW.sum()) / rms_pa(WORKING_LEVEL_DB)
        bank = self.cochlea.stream(RATE_HZ)
        delays = ChannelDelays(self._added_s, RATE_HZ)

        last_sample = 0.0
        motion = np.zeros((len(_WINDOW) - 1, len(self.lags_s)))
        for piece in pieces(sound, RATE_HZ, hop * math.ceil(_PIECE_SAMPLES / hop), total):
            emphasised = piece - PRE_EMPHASIS * np.append(last_sample, piece[:-1])
            last_sample = piece[-1]
            motion = np.vstack([motion[1 - len(_WINDOW) :], bank.motion_pa(scale * emphasised)])
            yield delays.process(layers.energy(motion, _WINDOW).T).T
