"""What the experiments share. Beyond this, they use only the public interface."""

from .claims import Claim, Control, Outcome, either, judge, listed
from .look import BLACK, BLUE, COLOURS, GREY, MARKERS, ORANGE, RED, TICKS_HZ
from .numbers import REFERENCE_PA, Floats, mean_and_sem, tagged, untagged
from .processes import on_every_core
from .tables import table_in

__all__ = [
    "BLACK",
    "BLUE",
    "COLOURS",
    "GREY",
    "MARKERS",
    "ORANGE",
    "RED",
    "REFERENCE_PA",
    "TICKS_HZ",
    "Claim",
    "Control",
    "Floats",
    "Outcome",
    "either",
    "judge",
    "listed",
    "mean_and_sem",
    "on_every_core",
    "table_in",
    "tagged",
    "untagged",
]
