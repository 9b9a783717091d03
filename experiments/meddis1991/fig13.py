"""Fig. 13: the root of a major triad.

Four harmonics of 392 Hz, and three each of 523.2 and 659.2 Hz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim
from .summaries import cosines, draw_whole_picture, pitch_claims, whole_picture

TRIAD_HZ = np.concatenate(
    [hz * np.arange(1, n + 1) for hz, n in ((392, 4), (523.2, 3), (659.2, 3))]
)


def measure(seed: int) -> xr.Dataset:
    return whole_picture(cosines(TRIAD_HZ), seed)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield from pitch_claims(data["summary"], 130.8, "A peak at 130 Hz marks C3, the absent root.")


def draw(data: xr.Dataset) -> Figure:
    return draw_whole_picture(data, [130.8])
