"""Fig. 1: the continuity illusion.

A 1 kHz tone is interrupted for 100 ms. The pictures show both streams' spectral layers.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim
from .comparing import compared, scenes_figure, tallied
from .percepts import GAP
from .stimuli import FIG8, TONE_THEN_NOISE


def measure(seed: int) -> xr.Dataset:
    scenes = {"a": FIG8["c"], "b": TONE_THEN_NOISE, "c": FIG8["b"]}
    return compared(scenes, seed, "bridge", "afterwards")


def claims(data: xr.Dataset) -> Iterator[Claim]:
    a, b, c = (data.sel(scene=name) for name in "abc")
    yield tallied(
        "(a) The bridge is above 0.35 in noise",
        "The tone is heard through the noise.",
        a["bridge"] > GAP,
        "The tone's stream holds whatever the noise has at that frequency, and in some samples "
        "of noise that dips as deeply as silence.",
    )
    yield tallied(
        "(b) With no second tone, the bridge is 0.35 or less",
        "The tone is heard to stop before the noise.",
        b["bridge"] <= GAP,
        "The equations are causal: until the second tone starts, the activity is exactly that of "
        "(a). The paper's slow, conscious read-out is not among them.",
    )
    yield tallied(
        "(b) The tone does not outlast the noise",
        "The tone is not heard to go on.",
        b["afterwards"] <= GAP,
        "With the printed feedback a resonance sustains itself.",
    )
    yield tallied(
        "(c) The bridge is 0.35 or less in silence",
        "Two separate tones are heard.",
        c["bridge"] <= GAP,
        "With the printed feedback a resonance sustains itself.",
    )


def draw(data: xr.Dataset) -> Figure:
    return scenes_figure(data)
