"""The auditory nerve of Bruce, Erfani & Zilany (2018), through the brucezilany package."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import fits_in_memory, number, row, settle, whole
from spiketime._base.extras import extra
from spiketime.ear.nerve import Nerve
from spiketime.errors import InputError
from spiketime.sound.sound import Sound
from spiketime.spikes.spikes import Spikes

RATE_HZ = 100_000
LOWEST_CF_HZ = 125.0
HIGHEST_CF_HZ = 20_000.0
_REST_S = 0.05  # between repetitions
_SAMPLES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class ZilanyNerve(Nerve):
    """The Bruce-Zilany-Carney nerve, with human tuning. It holds the whole sound at once.

    As in a physiologist's recording, a channel's fibres are repetitions, 50 ms apart. Its spikes
    lie on a 10 us grid. The model has no CF below 125 Hz: such channels stay silent.
    """

    spontaneous_hz: float = 100.0

    def __post_init__(self) -> None:
        checked_hz = number("spontaneous_hz", self.spontaneous_hz, "Hz", at_least=1e-4, at_most=180)
        settle(self, spontaneous_hz=checked_hz)

    def fire(self, sound: Sound, cf_hz: Floats, fibres: int, seed: int | None) -> Spikes:
        """Return the spikes of a whole sound."""
        model = extra("brucezilany", "brucezilany")
        cf_hz = row("cf_hz", cf_hz, "Hz", above=0, at_most=HIGHEST_CF_HZ)
        fibres = whole("fibres", fibres)
        spontaneous_hz = self.spontaneous_hz
        if cf_hz.max() < LOWEST_CF_HZ:
            raise InputError(
                f"The zilany nerve has no CF of {cf_hz.max():g} Hz. Use 125 Hz or more."
            )
        needed = sound.duration_s * (200 * RATE_HZ + 64 * 300 * fibres * len(cf_hz))
        fits_in_memory(f"The zilany nerve for {sound.duration_s:g} s", needed, "Shorten the sound.")
        pascals = sound.resampled(RATE_HZ).pascals
        stimulus = model.stimulus.Stimulus(pascals, RATE_HZ, len(pascals) / RATE_HZ + _REST_S)
        period = stimulus.n_simulation_timesteps
        rng = np.random.default_rng(seed)
        together = max(1, _SAMPLES_AT_ONCE // period)

        # Left alone, the package would give every call the same spikes, so each gets a generator.
        times_s = []
        cells = []
        for channel in np.flatnonzero(cf_hz >= LOWEST_CF_HZ):
            potential = model.inner_hair_cell(
                stimulus, cf=cf_hz[channel], species=model.HUMAN_SHERA
            )
            for first in range(0, fibres, together):
                repeats = min(together, fibres - first)
                repeated = np.tile(potential, repeats)
                output = model.synapse(
                    model.map_to_synapse(repeated, spontaneous_hz, cf_hz[channel], 1 / RATE_HZ),
                    cf=cf_hz[channel],
                    n_rep=repeats,
                    n_timesteps=period,
                    spontaneous_firing_rate=spontaneous_hz,
                    calculate_stats=False,
                    rng=model.RandomGenerator(int(rng.integers(2**31))),
                )
                repeat, step = np.divmod(np.rint(np.array(output.spike_times) * RATE_HZ), period)
                # A spike on the edge between two steps would fall on either side by rounding.
                own_s = (step + 0.5) / RATE_HZ
                keep = (own_s < sound.duration_s) & (repeat < repeats)
                times_s.append(own_s[keep])
                cells.append(channel * fibres + first + repeat[keep])
        n_cells = fibres * len(cf_hz)
        return Spikes(
            np.concatenate(times_s), np.concatenate(cells), n_cells, sound.duration_s, cf_hz=cf_hz
        )
