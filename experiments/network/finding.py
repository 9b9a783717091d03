"""Finding the mistuned partial with no cue, in the network.

The method is that of partials/finding.
"""

from functools import partial

from ..partials import finding
from .subject import CHOSEN_ON_OTHERS, NETWORK, retold

measure = partial(finding.measure, subject=NETWORK)
claims = retold(finding.claims, CHOSEN_ON_OTHERS)
draw = finding.draw
