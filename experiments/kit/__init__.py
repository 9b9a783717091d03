"""What the experiments share. Beyond this, they use only the public interface."""

from .claims import Claim, judge, listed
from .look import BLACK, BLUE, COLOURS, GREY, MARKERS, ORANGE, RED, TICKS_HZ
from .numbers import REFERENCE_PA, Floats, mean_and_sem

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
    "Floats",
    "judge",
    "listed",
    "mean_and_sem",
]
