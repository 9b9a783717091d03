"""The network as the subject of the studies in `partials`."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import xarray as xr

import spiketime as st

from ..kit import Claim
from ..partials.outward import Subject

# It names a partial by its shifted pitch, which may lie 2.5 % further out.
NETWORK = Subject("Network", st.Network(), st.Network(parameters={"window0": 0}), within=0.05)
CHOSEN = "a network that was chosen for this"
CHOSEN_ON_OTHERS = "a network that was chosen on other sounds"
_UNKNOWN = "The measured value misses the criterion; we know of no cause."

Claims = Callable[[xr.Dataset], Iterator[Claim]]


def retold(claims: Claims, departure: str, *whys: str) -> Claims:
    """Give a study's claims the network's departure, and in turn its reasons should they fail."""

    def own(data: xr.Dataset) -> Iterator[Claim]:
        for index, claim in enumerate(claims(data)):
            reason = claim.reason
            if reason.startswith("It holds with"):
                reason = f"It holds with {departure}."
            elif not reason.startswith("The control meets"):
                reason = "".join(whys[index : index + 1]) or _UNKNOWN
            yield replace(claim, departure=departure, reason=reason)

    return own
