"""Fig. 17: three partials with an odd middle harmonic.

Harmonics 10 to 12, centred on 2000 Hz. Equal amplitudes are assumed: the paper does not give m of
Eq. 15.
"""

from collections.abc import Iterator

import xarray as xr

from ..kit import Claim, judge, listed
from . import qfm

draw = qfm.draw


def measure(seed: int) -> xr.Dataset:
    return qfm.measure(11)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield from qfm.common_claims(data)
    share = qfm.at_octave(data)
    yield judge(
        "At 2 f0 the strength is within 10 % of the highest nearby",
        "With an odd middle harmonic, the function peaks at 2 f0.",
        f"{listed(share, 2)} of the highest, for the two phases",
        share > 0.9,
    )
