"""One complex, and two at once.

Harmonics 1-4 of 220 Hz; and harmonics 1-3 of 200 Hz with those of 490 Hz, or of 252 Hz.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim
from .comparing import compared, scenes_figure, tallied
from .percepts import SHARE
from .stimuli import steady

SCENES = {
    "one": steady("One complex", [220, 440, 660, 880]),
    "far": steady("Two, far apart", [200, 400, 600], [490, 980, 1470]),
    "close": steady("Two, a major third apart", [200, 400, 600], [252, 504, 756]),
}
_NARROW = "The printed sieve is so narrow that harmonics between channels miss it."
_WEAK = (
    "Input from below far outweighs the pitch's expectation, so neighbouring partials share a "
    "stream whatever their source."
)


def measure(seed: int) -> xr.Dataset:
    return compared(SCENES, seed, "share")


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for name, claim, why in (
        ("one", "One complex keeps to one stream", _NARROW),
        ("far", "Two complexes far apart in pitch get a stream each", _NARROW),
        ("close", "Two complexes close in pitch get a stream each", _WEAK),
    ):
        paper = "A pitch binds its harmonics, and frees the other partials for another stream."
        yield tallied(claim, paper, data["share"].sel(scene=name) >= SHARE, why)


def draw(data: xr.Dataset) -> Figure:
    return scenes_figure(data)
