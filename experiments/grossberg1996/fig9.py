"""Fig. 9: the layers during tone, silence, tone.

The input, and each stream's spectral and pitch layers, under the default parameters.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, untagged
from .comparing import layers_and_measures, layers_figure, percept
from .findings import BREAKS
from .percepts import broken
from .stimuli import FIG8


def measure(seed: int) -> xr.Dataset:
    return layers_and_measures(FIG8["b"], FIG8["c"], seed)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    noise = Control("With noise in the gap", untagged("control", data))
    yield percept(
        "The tone keeps its stream, and the bridge is 0.35 or less",
        BREAKS,
        broken,
        data,
        noise,
        why="With the printed feedback a resonance can sustain itself.",
    )
    yield percept(
        "Under a tenth of the activity in the gap is in the other stream",
        "The second stream is not active.",
        lambda heard: 0.1 - heard["elsewhere"],
        data,
        noise,
        why="",
    )


def draw(data: xr.Dataset) -> Figure:
    return layers_figure(data)
