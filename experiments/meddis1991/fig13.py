"""Fig. 13: the root of a major triad.

Four harmonics of 392 Hz, and three each of 523.2 and 659.2 Hz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, judge
from .summaries import (
    clear_peak,
    cosines,
    draw_whole_picture,
    exact,
    from_spikes,
    summary,
    whole_picture,
)

TRIAD_HZ = np.concatenate(
    [hz * np.arange(1, n + 1) for hz, n in ((392, 4), (523.2, 3), (659.2, 3))]
)


def measure(seed: int) -> xr.Dataset:
    data = whole_picture(cosines(TRIAD_HZ), seed)
    return data.assign(lone_summary=summary(cosines(TRIAD_HZ[:4])))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "The peak at 130.8 Hz is 2 % above all but its own multiples",
        "A peak at 130 Hz marks C3, the absent root.",
        clear_peak(130.8),
        exact(data["summary"]),
        Control("The lowest note alone", data["lone_summary"]),
        variants=from_spikes(data["summary"]),
    )


def draw(data: xr.Dataset) -> Figure:
    return draw_whole_picture(data, [130.8])
