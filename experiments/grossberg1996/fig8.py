"""Fig. 8: nine stimuli and their streams.

The pictures show both streams' spectral layers. The glide of (d) rises by 10 % in 0.5 s; we chose
that after finding that one twice as steep is sometimes lost, and test both. The diamond and its
percept are our reading of Steiger's stimulus.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim
from .comparing import compared, scenes_figure, tallied
from .percepts import GAP, SHARE
from .stimuli import FIG8, STEEP_GLIDE

_WIDE = "With the printed width of the streams' rivalry, one stream keeps both branches."
_NOISE = "With the printed parameters, the noise often hands a tone to the other stream."
_PERCEPTS = {
    "a": ("Each tone has its own stream.", ""),
    "b": ("One stream has both tones, with a gap.", "The printed feedback prolongs the tone."),
    "c": ("One stream holds the tone through the noise.", _NOISE),
    "d": ("One stream holds the glide through the noise.", _NOISE),
    "steep d": (
        "One stream holds the glide through the noise.",
        "Nothing extrapolates a glide, so the other stream may hold the place where it resumes.",
    ),
    "e": ("The glides bounce.", _WIDE),
    "f": ("The glides bounce.", _WIDE),
    "g": ("The glides bounce.", _NOISE),
    "h": ("The tones group by proximity, as an M and an inverted V.", _WIDE),
    "i": ("The tones group by proximity, as an M and an inverted V.", _NOISE),
}


def measure(seed: int) -> xr.Dataset:
    return compared(FIG8 | {"steep d": STEEP_GLIDE}, seed, "share", "bridge")


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for name, (paper, why) in _PERCEPTS.items():
        one = data.sel(scene=name)
        passes = (one["share"] >= SHARE) & ((one["bridge"] <= GAP) | (name != "b"))
        yield tallied(f"({name}) {one['title'].item()}", paper, passes, why)


def draw(data: xr.Dataset) -> Figure:
    return scenes_figure(data, rows=3)
