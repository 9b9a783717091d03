"""How well the sieve separates two known sounds."""

import numpy as np
import xarray as xr

from spiketime.models.template.separating import separate, sift
from spiketime.sound.editing import mix
from spiketime.sound.sound import Sound


def separated(one: Sound, other: Sound) -> xr.Dataset:
    """Separate the mixture, and add each source's gain over the other sound, in dB.

    The masks are linear, so putting each sound through them alone shows how much of it each keeps.
    """
    data = separate(mix(one, other)).data
    kept_db = np.array(
        [[x.level_db - sound.level_db for x in sift(sound, data)] for sound in (one, other)]
    )
    gains_db = (kept_db[0] - kept_db[1]) * [1, -1]
    return data.assign(gain_db=("source", gains_db * np.sign(gains_db.sum())))  # in either order
