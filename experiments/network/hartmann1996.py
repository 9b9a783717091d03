"""Hartmann & Doty (1996), in the network: the shift against mistuning.

The method is that of partials/hartmann1996.
"""

from functools import partial

from ..partials import hartmann1996
from .subject import CHOSEN, NETWORK, retold

measure = partial(hartmann1996.measure, subject=NETWORK)
claims = retold(
    hartmann1996.claims,
    CHOSEN,
    "",
    "As the control shows, the neighbours of partials 9 and 11 leak into the cued channels, and "
    "pull the valley inward.",
)
draw = hartmann1996.draw
