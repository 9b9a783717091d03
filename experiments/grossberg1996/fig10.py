"""Fig. 10: the layers during tone, noise, tone.

The input, and each stream's spectral and pitch layers, under the default parameters.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim
from .comparing import layers_and_measures, tallied
from .percepts import SHARE
from .stimuli import FIG8


def measure(seed: int) -> xr.Dataset:
    return layers_and_measures(FIG8["c"], seed)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield tallied(
        "The tone's share is 0.75 or more before, in and after the noise",
        "The first stream's resonance goes on through the noise.",
        data["share"] >= SHARE,
        "With the printed parameters, the noise can hand the tone to the other stream.",
    )
    yield tallied(
        "Three quarters of the activity during the noise is in the other stream",
        "The second stream captures the noise.",
        data["elsewhere"] >= SHARE,
        "The tone's stream also takes some peaks of the noise.",
    )


def draw(data: xr.Dataset) -> Figure:
    return plot.streams_figure(data)
