"""Fig. 6: a missing fundamental, from resolved harmonics.

Harmonics 3 to 5 of 200 Hz.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, judge
from .findings import MISSING_FUNDAMENTAL
from .summaries import (
    clear_peak,
    cosines,
    draw_whole_picture,
    exact,
    from_spikes,
    summary,
    whole_picture,
)


def measure(seed: int) -> xr.Dataset:
    data = whole_picture(cosines([600, 800, 1000]), seed)
    return data.assign(lone_summary=summary(cosines([800])))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "The peak at 200 Hz is 2 % above all but its own multiples",
        MISSING_FUNDAMENTAL,
        clear_peak(200),
        exact(data["summary"]),
        Control("Harmonic 4 alone", data["lone_summary"]),
        variants=from_spikes(data["summary"]),
        headline=True,
    )


def draw(data: xr.Dataset) -> Figure:
    return draw_whole_picture(data, [200])
