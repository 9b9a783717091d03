"""Lin & Hartmann (1998), in the network: gaps, level and F0.

The method is that of partials/lin1998.
"""

from functools import partial

from ..partials import lin1998
from .subject import CHOSEN_ON_OTHERS, NETWORK, retold

measure = partial(lin1998.measure, subject=NETWORK)
claims = retold(
    lin1998.claims,
    CHOSEN_ON_OTHERS,
    "",
    "",
    "At 4 %, partial 2 is only 0.08 of a cycle out of step with T0, and far from its peak.",
    "The shift follows phase locking, which changes little below 2 kHz.",
)
draw = lin1998.draw
