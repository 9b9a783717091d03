"""Fig. 9: shifted complexes.

Harmonics 1 to 6 of 100 Hz, all moved up by the same amount. The dotted line is 100 Hz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, Outcome, judge, listed
from .findings import SHIFTED
from .series import of_envelope, shifted
from .summaries import draw_rows, exact, from_spikes, highest

SHIFTS_HZ = [0, 25, 50, 75, 100]


def measure(seed: int) -> xr.Dataset:
    acfs = [shifted(100, 1 + hz / 100, 6, seed) for hz in SHIFTS_HZ]
    envelopes = [of_envelope(100, 1 + hz / 100) for hz in SHIFTS_HZ]
    return xr.Dataset(
        {"summary": xr.concat(acfs, "shift_hz"), "envelope": xr.concat(envelopes, "shift_hz")},
        {"shift_hz": SHIFTS_HZ},
    )


def _swings(acfs: xr.DataArray) -> Outcome:
    hz = np.array([highest(acfs.sel(shift_hz=x), 80, 125)[0] for x in (0, 25, 75, 100)])
    moves = [hz[1] > 101, hz[2] < 99]
    return Outcome(listed(hz, 1, "Hz"), [abs(hz[[0, 3]] - 100) < 1, moves], cases=moves)


def _two_equal_peaks(acf: xr.DataArray) -> Outcome:
    low_hz, low = highest(acf, 80, 100)
    high_hz, high = highest(acf, 100, 125)
    value = (
        f"{listed([low_hz, high_hz], 1, 'Hz')}, {listed(100 * abs(low / high - 1), 1, '%')} apart"
    )
    return Outcome(value, abs(low / high - 1) < 0.05)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    acfs = exact(data["summary"])
    yield judge(
        "Shifts of 0, 25, 75 and 100 Hz give 100 Hz, over 101, under 99, and 100 Hz again",
        SHIFTED,
        _swings,
        acfs,
        Control("The envelope alone", data["envelope"]),
        variants=from_spikes(data["summary"]),
        headline=True,
    )
    yield judge(
        "A shift of 50 Hz gives two peaks within 5 % in height",
        "There are two equal peaks, either side of 100 Hz.",
        _two_equal_peaks,
        acfs.sel(shift_hz=50),
        Control("A shift of 25 Hz", acfs.sel(shift_hz=25)),
        identity="The sound repeats every 20 ms, so any autocorrelation is symmetric about 10 ms.",
    )


def draw(data: xr.Dataset) -> Figure:
    return draw_rows(data["summary"], "shift_hz", "Shifted by {} Hz", [100])
