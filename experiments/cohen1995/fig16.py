"""Fig. 16: three partials with an even middle harmonic.

Harmonics 11 to 13, centred on 2000 Hz. Equal amplitudes are assumed: the paper does not give m of
Eq. 15.
"""

from collections.abc import Iterator

import xarray as xr

from ..kit import Claim, judge, listed
from . import qfm

draw = qfm.draw


def measure(seed: int) -> xr.Dataset:
    return qfm.measure(12)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield from qfm.common_claims(data)
    share = qfm.at_octave(data)
    yield judge(
        "At 2 f0 there is a dip, to under half the peaks beside it",
        "With an even middle harmonic, the function dips at 2 f0.",
        f"{listed(share, 2)} of the highest, for the two phases",
        share < 0.5,
    )
