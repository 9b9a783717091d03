"""Fig. 2: lateral inhibition resolves the spectrum.

Harmonics 10 to 15 of 100 Hz (dotted).
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from spiketime.experiments.kit.claims import Claim, judge, listed

from spiketime._compute.peaks import peaks
from spiketime.plot.look import (
    GREY,
    letter,
    new_figure,
)

from .functions import MODEL, sines

PARTIALS_HZ = np.arange(1000, 1501.0, 100)


def measure(seed: int) -> xr.Dataset:
    return MODEL.spectra(sines(PARTIALS_HZ))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    hz, heights = peaks(data["cf_hz"].values, data["contrast"].values)
    kept = (hz > 900) & (hz < 1600) & (heights > 0)
    hz, heights = hz[kept], heights[kept]
    own = [bool((abs(hz / partial - 1) < 0.02).any()) for partial in PARTIALS_HZ]
    yield judge(
        "Each partial but 1400 Hz has a peak within 2 % (read-out time fitted)",
        "All but that one have a distinct peak.",
        listed(hz, 0, "Hz"),
        own == [True, True, True, True, False, True],
    )
    yield judge(
        "The outer peaks are higher than all inner ones",
        "The edges of the spectrum gain weight.",
        f"relative heights {listed(heights / heights.max(), 2)}",
        heights[[0, -1]].min() > heights[1:-1],
    )


def draw(data: xr.Dataset) -> Figure:
    figure = new_figure(2.3)
    axes = figure.subplots(1, 2)
    data = data.sel(cf_hz=slice(600, 2000))
    for ax, name, symbol in zip(axes, ("excitation", "contrast"), "YS", strict=True):
        ax.vlines(
            PARTIALS_HZ, 0, 1, GREY, "dotted", linewidth=0.7, transform=ax.get_xaxis_transform()
        )
        ax.plot(data["cf_hz"], data[name])
        ax.set(title=name.capitalize(), xlabel="CF (Hz)", ylabel=f"{symbol} (relative)")
    letter(axes)
    return figure
