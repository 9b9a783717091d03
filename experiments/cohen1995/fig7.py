"""Fig. 7: the slopes of the pitch shift.

Six partials. The slope is that of the strong mode nearest the spacing, between shifts of 0.1 (a) or
0.4 (b) of the spacing either side of each harmonic case; the paper's panels (b) and (c).
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import MARKERS, Claim, judge, listed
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
    return xr.Dataset({"slope": xr.DataArray(slopes, coords)})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    local, wide = data["slope"].diff("spacing_hz").squeeze("spacing_hz")
    yield judge(
        "400 Hz is steeper; both fall, and the gap shrinks to under a third",
        "The slopes differ for low harmonics, and converge.",
        f"100 Hz: {listed(data['slope'][0, 0], 3)}; 400 Hz: {listed(data['slope'][0, 1], 3)}",
        [local[0] > 0, abs(local[-1]) < local[0] / 3, (data["slope"][0].diff("lowest") < 0).all()],
    )
    yield judge(
        "Over the wider reach the gap is smaller, for the first two harmonics",
        "With the ambiguous regions included, the slopes differ too little.",
        f"gaps of {listed(wide[:2], 3)} against {listed(local[:2], 3)}",
        wide[:2] < local[:2],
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
