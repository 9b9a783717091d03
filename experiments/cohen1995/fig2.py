"""Fig. 2: lateral inhibition resolves the spectrum.

Harmonics 10 to 15 of 100 Hz (dotted).
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import GREY, Claim, judge, listed
from .functions import MODEL, sines

PARTIALS_HZ = np.arange(1000, 1501.0, 100)


def measure(seed: int) -> xr.Dataset:
    return MODEL.spectra(sines(PARTIALS_HZ))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    hz, heights = st.peaks(data["cf_hz"].values, data["contrast"].values)
    kept = (hz > 900) & (hz < 1600) & (heights > 0)
    hz = hz[kept]
    heights = heights[kept]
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
    figure = plot.new_figure(2.3)
    axes = figure.subplots(1, 2)
    data = data.sel(cf_hz=slice(600, 2000))
    for ax, name, symbol in zip(axes, ("excitation", "contrast"), "YS", strict=True):
        ax.vlines(
            PARTIALS_HZ, 0, 1, GREY, "dotted", linewidth=0.7, transform=ax.get_xaxis_transform()
        )
        ax.plot(data["cf_hz"], data[name])
        ax.set(title=name.capitalize(), xlabel="CF (Hz)", ylabel=f"{symbol} (relative)")
    plot.letter(axes)
    return figure
