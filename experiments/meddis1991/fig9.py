"""Fig. 9: shifted complexes.

Harmonics 1 to 6 of 100 Hz, all moved up by the same amount. The dotted line is 100 Hz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, judge, listed
from .series import shifted
from .summaries import SOURCES, draw_rows, highest

SHIFTS_HZ = [0, 25, 50, 75, 100]


def measure(seed: int) -> xr.Dataset:
    acfs = [shifted(100, 1 + hz / 100, 6, seed) for hz in SHIFTS_HZ]
    return xr.Dataset({"summary": xr.concat(acfs, "shift_hz")}, {"shift_hz": SHIFTS_HZ})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for source in SOURCES:
        acfs = data["summary"].sel(source=source)
        hz = np.array([highest(acfs.sel(shift_hz=x), 80, 125)[0] for x in (0, 25, 75, 100)])
        yield judge(
            f"The pitch is 100 Hz, higher, lower, and 100 Hz again, from {source}",
            "So it goes for shifts of 0, 25, 75 and 100 Hz.",
            listed(hz, 1, "Hz"),
            [abs(hz[0] - 100) < 1, hz[1] > 101, hz[2] < 99, abs(hz[3] - 100) < 1],
        )
    half = data["summary"].sel(source="probabilities", shift_hz=50)
    (low_hz, low) = highest(half, 80, 100)
    (high_hz, high) = highest(half, 100, 125)
    yield judge(
        "A shift of 50 Hz gives two peaks within 5 % in height",
        "There are two equal peaks, either side of 100 Hz.",
        f"{low_hz:.1f} and {high_hz:.1f} Hz, {100 * abs(low / high - 1):.1f} % apart",
        abs(low / high - 1) < 0.05,
    )


def draw(data: xr.Dataset) -> Figure:
    return draw_rows(data["summary"], "shift_hz", "Shifted by {} Hz", [100])
