"""Finding the mistuned partial with no cue, in the network.

The method is that of partials/finding.
"""

from functools import partial

from ..partials import finding
from .subject import CHOSEN_ON_OTHERS, NETWORK, retold

measure = partial(finding.measure, subject=NETWORK)
claims = retold(
    finding.claims,
    CHOSEN_ON_OTHERS,
    "Partial 2 slips too little against the period. In noise, and in a series that is not "
    "harmonic, other places escape the one period more than the partial's does.",
    "In noise, and in a series that is not harmonic, some place always escapes the one period.",
)
draw = finding.draw
