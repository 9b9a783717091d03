"""Fig. 7: the slopes of the pitch shift.

Six partials. The slope is that of the strong mode nearest the spacing, between shifts of 0.1 (a) or
0.4 (b) of the spacing either side of each harmonic case; the paper's panels (b) and (c).
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import MARKERS, Claim, Control, Outcome, judge, listed
from .functions import near_spacing, nearest_mode

SPACINGS_HZ = [100, 400]
LOWEST = [1, 2, 3, 4, 6, 8]
REACHES = [0.1, 0.4]


def measure(seed: int) -> xr.Dataset:
    def slope(hz: float, lowest: int, reach: float) -> float:
        # Of two modes that straddle the spacing, follow the one on the side of the shift.
        up, down = (
            nearest_mode(near_spacing(hz, lowest + x), hz * (1 + x / (lowest + 3)))
            for x in (reach, -reach)
        )
        return (up - down) / (2 * reach * hz)

    slopes = [[[slope(hz, n, reach) for n in LOWEST] for hz in SPACINGS_HZ] for reach in REACHES]
    coords = {"reach": REACHES, "spacing_hz": SPACINGS_HZ, "lowest": LOWEST}
    near_100 = [[slope(hz, n, REACHES[0]) for n in LOWEST] for hz in (100, 110)]
    less_wide = [[slope(hz, n, 0.15) for n in LOWEST] for hz in SPACINGS_HZ]
    dims = ("spacing_hz", "lowest")
    data = xr.Dataset({"slope": xr.DataArray(slopes, coords)})
    return data.assign(near_100_slope=(dims, near_100), less_wide_slope=(dims, less_wide))


def _converge(slopes: xr.DataArray) -> Outcome:
    low, high = slopes.values
    gap = high - low
    value = f"gaps of {listed(gap, 3)}"
    return Outcome(value, [gap[0] > 0.1 * low[0], abs(gap[-1]) < gap[0] / 3, np.diff(slopes) < 0])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    local, wide = data["slope"]
    yield judge(
        "400 Hz starts a tenth steeper; both fall, and the gap shrinks to under a third",
        "The slopes differ for low harmonics, and converge.",
        _converge,
        local,
        Control("110 Hz in place of 400", data["near_100_slope"]),
    )

    def smaller_gap(slopes: xr.DataArray) -> Outcome:
        own, usual = (np.diff(each, axis=0)[0, :2] for each in (slopes, local))
        return Outcome(f"gaps of {listed(own, 3)} against {listed(usual, 3)}", own < 0.75 * usual)

    yield judge(
        "Over the wider reach the gap is a quarter smaller, for the first two harmonics",
        "With the ambiguous regions included, the slopes differ too little.",
        smaller_gap,
        wide,
        Control("Over 0.15, which leaves those out", data["less_wide_slope"]),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, slopes in zip(axes, data["slope"], strict=True):
        for hz, marker in zip(SPACINGS_HZ, MARKERS, strict=False):
            ax.plot(LOWEST, slopes.sel(spacing_hz=hz), marker=marker, label=f"{hz} Hz apart")
        ax.set(title=f"Within ±{slopes['reach'].item():g}", xlabel="Lowest harmonic")
        ax.set(ylabel="Slope (Hz/Hz)", ylim=(0, 0.35))
        ax.label_outer()
    axes[1].legend()
    plot.letter(axes)
    return figure
