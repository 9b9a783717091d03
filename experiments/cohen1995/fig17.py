"""Fig. 17: three partials with an odd middle harmonic.

Harmonics 10 to 12, centred on 2000 Hz. The paper does not give m of Eq. 15. We draw equal
amplitudes (m = 2), and test m = 1 too.
"""

from collections.abc import Iterator

import xarray as xr

from ..kit import Claim, Outcome, listed
from . import qfm

draw = qfm.draw


def measure(seed: int) -> xr.Dataset:
    return qfm.measure(11, other_rank=12)


def _peaks(data: xr.Dataset) -> Outcome:
    share = qfm.at_octave(data)
    return Outcome(f"{listed(share, 2)} of the highest, for the two phases", share > 0.9)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    return qfm.claims(
        data,
        "At 2 f0 the strength is within 10 % of the highest nearby",
        "With an odd middle harmonic, the function peaks at 2 f0.",
        _peaks,
    )
