"""Fig. 4: harmonic weighting removes subharmonic pitches.

A tone of 1 kHz, with M = 0 and with the paper's M = 0.15.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge
from .functions import best, draw_function, function, sines, top

FALLOFFS = [0, 0.15]


def measure(seed: int) -> xr.Dataset:
    both = [function(sines([1000]), 50, 2000, st.Spinet(harmonic_falloff=m)) for m in FALLOFFS]
    return xr.Dataset({"strength": xr.concat(both, "falloff")}, {"falloff": FALLOFFS})


def _equal_subharmonics(strength: xr.DataArray) -> Outcome:
    heights = np.array([top(strength, 980 / n, 1020 / n) for n in range(1, 20)])
    off_pct = 100 * abs(heights / heights[0] - 1)
    value = (
        f"the first 10 within {off_pct[:10].max():.2f} %, and all 19 within {off_pct.max():.0f} %"
    )
    return Outcome(value, off_pct < 1, partly=off_pct[:10] < 1)


def _one_maximum(strength: xr.DataArray) -> Outcome:
    lead = top(strength, 990, 1010) / top(strength, 50, 900)
    return Outcome(f"{best(strength):.1f} Hz; {lead:.2f} times the best subharmonic", lead > 1.05)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    flat, weighted = data["strength"]
    yield judge(
        "Without weighting, the subharmonics above 50 Hz are within 1 % in height",
        "All subharmonics are equally prominent.",
        _equal_subharmonics,
        flat,
        Control("With it", weighted),
        why="The lowest have harmonics so close that several share the tone's peak.",
    )
    yield judge(
        "With weighting, the peak within 1 % of the tone is 5 % above every subharmonic",
        "Weighting the harmonics gives a tone one pitch, with no window on the search.",
        _one_maximum,
        weighted,
        Control("Without it", flat),
        headline=True,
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
