"""Fig. 16: three partials with an even middle harmonic.

Harmonics 11 to 13, centred on 2000 Hz. The paper does not give m of Eq. 15. We draw equal
amplitudes (m = 2), and test m = 1 too.
"""

from collections.abc import Iterator

import xarray as xr

from ..kit import Claim, Outcome, listed
from . import qfm

draw = qfm.draw


def measure(seed: int) -> xr.Dataset:
    return qfm.measure(12, other_rank=11)


def _dips(data: xr.Dataset) -> Outcome:
    share = qfm.at_octave(data)
    return Outcome(f"{listed(share, 2)} of the highest, for the two phases", share < 0.5)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    return qfm.claims(
        data,
        "At 2 f0 there is a dip, to under half the peaks beside it",
        "With an even middle harmonic, the function dips at 2 f0.",
        _dips,
    )
