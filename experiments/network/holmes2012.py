"""Holmes & Roberts (2012), in the network: an in-tune partial added back.

The method is that of partials/holmes2012.
"""

from functools import partial

from ..partials import holmes2012
from .subject import CHOSEN_ON_OTHERS, NETWORK, retold

measure = partial(holmes2012.measure, subject=NETWORK)
claims = retold(
    holmes2012.claims,
    CHOSEN_ON_OTHERS,
    "The two partials share their channels. The shift falls to about a third, but does not go.",
)
draw = holmes2012.draw
