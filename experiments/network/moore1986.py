"""Moore, Glasberg & Peters (1986), in the network: hearing out.

The method is that of partials/moore1986, but the network has no criterion in per cent.
"""

from functools import partial

from ..partials import moore1986
from .subject import CHOSEN_ON_OTHERS, NETWORK, retold

measure = partial(moore1986.measure, subject=NETWORK)
claims = retold(
    moore1986.claims,
    CHOSEN_ON_OTHERS,
    "A low partial slips too little against the period for enough spikes to escape.",
)
draw = moore1986.draw
