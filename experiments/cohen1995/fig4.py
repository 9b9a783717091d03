"""Fig. 4: harmonic weighting removes subharmonic pitches.

A tone of 1 kHz, with M = 0 and with the paper's M = 0.15.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge
from .functions import best, draw_function, function, sines, top

FALLOFFS = [0, 0.15]


def measure(seed: int) -> xr.Dataset:
    both = [function(sines([1000]), 50, 2000, st.Spinet(harmonic_falloff=m)) for m in FALLOFFS]
    return xr.Dataset({"strength": xr.concat(both, "falloff")}, {"falloff": FALLOFFS})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    flat, weighted = data["strength"]
    heights = np.array([top(flat, 980 / n, 1020 / n) for n in range(1, 11)])
    yield judge(
        "Without weighting, the first ten subharmonics are within 1 % in height",
        "All subharmonics are equally prominent.",
        f"within {100 * np.ptp(heights) / heights[0]:.2f} %; near 50 Hz, where harmonics share the "
        f"peak, {top(flat, 50, 55) / heights[0]:.1f} times as high",
        np.ptp(heights) < 0.01 * heights[0],
    )
    yield judge(
        "With weighting, the pitch is the tone's, within 1 %",
        "There is one maximum, at the tone's frequency.",
        f"{best(weighted):.1f} Hz",
        abs(best(weighted) - 1000) < 10,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.2)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, strength in zip(axes, data["strength"], strict=True):
        draw_function(strength, ax, linewidth=0.8)
        plot.log_axis(ax.xaxis, [50, 100, 200, 500, 1000, 2000])
        ax.set_title(f"M = {strength['falloff'].item():g}")
        ax.label_outer()
    plot.letter(axes)
    return figure
