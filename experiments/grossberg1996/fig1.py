"""Fig. 1: the continuity illusion.

A 1 kHz tone is interrupted for 100 ms. The pictures show both streams' spectral layers.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control
from .comparing import compared, percept, scenes_figure
from .findings import BREAKS, GOES_ON
from .percepts import GAP, broken, continued
from .stimuli import FIG8, TONE_THEN_NOISE


def measure(seed: int) -> xr.Dataset:
    scenes = {"a": FIG8["c"], "b": TONE_THEN_NOISE, "c": FIG8["b"]}
    return compared(scenes, seed, "bridge", "afterwards", "share")


def claims(data: xr.Dataset) -> Iterator[Claim]:
    in_noise, alone, silent = (data.sel(scene=name) for name in "abc")
    yield percept(
        "(a) The tone keeps its stream, and the bridge is 0.5 or more",
        GOES_ON,
        continued,
        in_noise,
        Control("With silence in place of the noise", silent),
        why="The tone's stream holds whatever the noise has at that frequency, and in some samples "
        "of noise that dips as deeply as silence.",
    )
    yield percept(
        "(b) With no second tone, the bridge is 0.35 or less",
        "If the tone does not come back, it is heard to stop before the noise.",
        lambda heard: GAP - heard["bridge"],
        alone,
        Control("With the second tone", in_noise),
        why="The equations are causal: until the second tone starts, the activity is exactly that "
        "of (a). The paper's slow, conscious read-out is not among them.",
    )
    yield percept(
        "(c) The tone keeps its stream, and the bridge is 0.35 or less",
        BREAKS,
        broken,
        silent,
        Control("With noise in the gap", in_noise),
        why="With the printed feedback a resonance can sustain itself.",
    )


def draw(data: xr.Dataset) -> Figure:
    return scenes_figure(data)
