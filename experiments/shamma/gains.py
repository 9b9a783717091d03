"""How well the sieve separates two known sounds."""

import numpy as np
import xarray as xr

import spiketime as st


def separated(one: st.Sound, other: st.Sound) -> xr.Dataset:
    """Separate the mixture, and add each source's gain over the other sound, in dB.

    The masks are linear, so putting each sound through them alone shows how much of it each keeps.
    """
    found = st.separate(st.mix(one, other))
    kept_db = np.array(
        [[x.level_db - sound.level_db for x in found.sift(sound)] for sound in (one, other)]
    )
    gains_db = (kept_db[0] - kept_db[1]) * [1, -1]
    gains_db *= np.sign(gains_db.sum())  # the two may come out in either order
    return found.data.assign(gain_db=("source", gains_db))
