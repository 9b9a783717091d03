"""Fig. 6: a missing fundamental, from resolved harmonics.

Harmonics 3 to 5 of 200 Hz.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim
from .summaries import cosines, draw_whole_picture, pitch_claims, whole_picture


def measure(seed: int) -> xr.Dataset:
    return whole_picture(cosines([600, 800, 1000]), seed)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield from pitch_claims(data["summary"], 200, "There is a clear peak at the absent 200 Hz.")


def draw(data: xr.Dataset) -> Figure:
    return draw_whole_picture(data, [200])
