"""A model nerve's spikes, laid out as a recording's are."""

from __future__ import annotations

import numpy as np

from spiketime._base.checks import fits_in_memory, whole
from spiketime.ear.nerve import Nerve, fired
from spiketime.ear.presets import ACTIVE_NERVE, nerve_named
from spiketime.errors import InputError
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import one_ear
from spiketime.spikes import structure
from spiketime.spikes.provenance import table_of
from spiketime.spikes.spikes import Spikes, checked

_LEAST_RATE_HZ = 100_000.0


def fire_like(
    recording: Spikes, sound: Sound, *, nerve: str | Nerve = ACTIVE_NERVE, seed: int = 1
) -> Spikes:
    """Return a model's spikes for each cell of a recording, with the same columns.

    Each trial is another fibre of the model, at the unit's CF; it is told nothing else of the unit.
    A `polarity` of -1 gets the sound's negative. Silence follows the sound, and the model has no
    spikes before time 0.

    Parameters
    ----------
    recording : Spikes
        With a CF for every cell, and of one condition but for the polarity.
    sound : Sound
        At the level that the recording had.
    nerve : {"active", "meddis", "zilany"} or Nerve
    seed : int
    """
    table = table_of(checked(recording))
    if not isinstance(sound := one_ear(sound), Sound):
        raise InputError(f"Got a {type(sound).__name__} for the sound. Make one with read_sound.")
    if "cf_hz" not in table or not (table["cf_hz"] > 0).all():
        raise InputError("The model needs every cell's CF. Add them with with_columns(cf_hz=...).")
    structure.warn_of_pooling(table, recording.n_cells, harmless=["polarity"])
    model = nerve_named(nerve)
    rng = np.random.default_rng(whole("seed", seed, at_least=0))

    rate_hz = max(sound.rate_hz, _LEAST_RATE_HZ)
    n_samples = max(int(recording.duration_s * rate_hz), 1)
    fits_in_memory(f"{recording.duration_s:g} s of sound", 64 * n_samples, "Take a part of it.")
    pascals = sound.resampled(rate_hz).pascals[:n_samples]
    pascals = np.pad(pascals, (0, n_samples - len(pascals)))
    polarities = table.get("polarity", np.ones(recording.n_cells)).astype(str)
    signs = np.where(np.char.startswith(polarities, "-"), -1, 1)

    groups = structure.grouped({**table, "sign": signs}, ["cf_hz", "sign"], recording.n_cells)
    times_s, cells = [], []
    for index, (cf_hz, sign) in enumerate(zip(*groups.labels.values(), strict=True)):
        own = np.flatnonzero(groups.of_cell == index)
        heard = Sound(sign * pascals, rate_hz)
        spikes = fired(model, heard, np.array([cf_hz], float), len(own), int(rng.integers(2**32)))
        times_s.append(spikes.times_s)
        cells.append(own[spikes.cells])
    return Spikes(
        np.concatenate(times_s),
        np.concatenate(cells),
        recording.n_cells,
        recording.duration_s,
        n_channels=recording.n_channels,
        cf_hz=recording.cf_hz,
        columns=recording.columns,
    )
