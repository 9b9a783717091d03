"""Roberts & Brunstrom (1998, 2001), in the network: shifted and stretched series.

The method is that of partials/roberts1998.
"""

from functools import partial

from ..partials import roberts1998
from .subject import CHOSEN_ON_OTHERS, NETWORK, retold

_ONE_PERIOD = (
    "The network has one period for the whole cochlea, and in this series most partials are out "
    "of step with it before they are mistuned."
)

measure = partial(roberts1998.measure, subject=NETWORK)
claims = retold(roberts1998.claims, CHOSEN_ON_OTHERS, _ONE_PERIOD, _ONE_PERIOD)
draw = roberts1998.draw
