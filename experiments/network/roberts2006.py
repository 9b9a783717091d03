"""Roberts & Holmes (2006), in the network: the other partials jittered.

The method is that of partials/roberts2006.
"""

from functools import partial

from ..partials import roberts2006
from .subject import CHOSEN_ON_OTHERS, NETWORK, retold

measure = partial(roberts2006.measure, subject=NETWORK)
claims = retold(roberts2006.claims, CHOSEN_ON_OTHERS)
draw = roberts2006.draw
