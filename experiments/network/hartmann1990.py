"""Hartmann, McAdams & Smith (1990), in the network: the limit in frequency.

The method is that of partials/hartmann1990.
"""

from functools import partial

from ..partials import hartmann1990
from .subject import CHOSEN_ON_OTHERS, NETWORK, retold

measure = partial(hartmann1990.measure, subject=NETWORK)
claims = retold(hartmann1990.claims, CHOSEN_ON_OTHERS)
draw = hartmann1990.draw
