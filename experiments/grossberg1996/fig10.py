"""Fig. 10: the layers during tone, noise, tone.

The input, and each stream's spectral and pitch layers, under the default parameters.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, untagged
from .comparing import layers_and_measures, layers_figure, percept
from .findings import GOES_ON
from .percepts import SHARE, continued
from .stimuli import FIG8, in_silence


def measure(seed: int) -> xr.Dataset:
    return layers_and_measures(FIG8["c"], in_silence(FIG8["c"]), seed)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    silence = Control("With silence in place of the noise", untagged("control", data))
    yield percept(
        "The tone keeps its stream, and the bridge is 0.5 or more",
        GOES_ON,
        continued,
        data,
        silence,
        why="With the printed parameters, a dip in the noise breaks the tone.",
    )
    yield percept(
        "Three quarters of the activity during the noise is in the other stream",
        "The second stream captures the noise.",
        lambda heard: heard["elsewhere"] - SHARE,
        data,
        silence,
        why="The tone's stream also takes some peaks of the noise.",
    )


def draw(data: xr.Dataset) -> Figure:
    return layers_figure(data)
