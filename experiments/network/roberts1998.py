"""Roberts & Brunstrom (1998, 2001), in the network: shifted and stretched series.

The method is that of partials/roberts1998.
"""

from functools import partial

from ..partials import roberts1998
from .subject import CHOSEN_ON_OTHERS, NETWORK, retold

measure = partial(roberts1998.measure, subject=NETWORK)
claims = retold(roberts1998.claims, CHOSEN_ON_OTHERS)
draw = roberts1998.draw
