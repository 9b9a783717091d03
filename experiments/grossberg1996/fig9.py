"""Fig. 9: the layers during tone, silence, tone.

The input, and each stream's spectral and pitch layers, under the default parameters.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim
from .comparing import layers_and_measures, tallied
from .percepts import GAP
from .stimuli import FIG8


def measure(seed: int) -> xr.Dataset:
    return layers_and_measures(FIG8["b"], seed)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield tallied(
        "The bridge is 0.35 or less",
        "The first stream does not stay active in the silence.",
        data["bridge"] <= GAP,
        "With the printed feedback a resonance sustains itself.",
    )
    yield tallied(
        "Under a tenth of the activity is in the other stream",
        "The second stream is not active.",
        data["elsewhere"] < 0.1,
        "",
    )


def draw(data: xr.Dataset) -> Figure:
    return plot.streams_figure(data)
