"""Lin & Hartmann (1998), in the network: gaps, level and F0.

The method is that of partials/lin1998.
"""

from functools import partial

from ..partials import lin1998
from .subject import CHOSEN_ON_OTHERS, NETWORK, retold

measure = partial(lin1998.measure, subject=NETWORK)
claims = retold(lin1998.claims, CHOSEN_ON_OTHERS)
draw = lin1998.draw
