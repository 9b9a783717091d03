"""Fig. 10: the pitch of narrow bands of noise.

Bands around 500 Hz (dotted: their edges); mean functions of 100 draws, where the paper has ten. Its
noise is a sum of random sinusoids, and ours is Gaussian. The octave band is our addition.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge, listed
from .functions import best, draw_function, tokens, top

OCTAVES = [0.1, 0.2, 0.4, 1.0]


def _edges_hz(octaves: float) -> list[float]:
    return [500 * 2 ** (-octaves / 2), 500 * 2 ** (octaves / 2)]


def measure(seed: int) -> xr.Dataset:
    bands = [partial(st.noise, low_hz=low, high_hz=high) for low, high in map(_edges_hz, OCTAVES)]
    functions = [tokens(band, seed, 300, 800) for band in bands]
    tens = xr.concat(functions, "octaves").coarsen(token=10).mean()
    return xr.Dataset({"strength": tens.rename(token="ten")}, {"octaves": OCTAVES})


def _has_edge_peaks(strength: xr.DataArray, octaves: float) -> bool:
    """Return whether both halves have a mode above the centre's strength, nearer the edge."""
    (low_hz, high_hz) = _edges_hz(octaves)
    centre = top(strength, 499, 501)
    halves = ((0.9 * low_hz, np.sqrt(500 * low_hz)), (np.sqrt(500 * high_hz), 1.1 * high_hz))
    return all(np.isfinite(best(strength, *x)) and top(strength, *x) > centre for x in halves)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    means = data["strength"].mean("ten")
    narrow_hz = np.array([best(means.sel(octaves=x)) for x in OCTAVES[:2]])
    yield judge(
        "Bands of 1/10 and 1/5 octave have their centre's pitch, within 3 %",
        "Narrow bands are heard at their centre.",
        listed(narrow_hz, 0, "Hz"),
        abs(narrow_hz - 500) < 15,
    )
    counts = [
        sum(_has_edge_peaks(ten, x) for ten in data["strength"].sel(octaves=x)) for x in OCTAVES[2:]
    ]
    yield judge(
        "At 2/5 octave, nine in ten means of ten draws have a peak towards each edge",
        "The mean function shows a peak at both edges.",
        f"{counts[0]} of 10 do; at one octave, {counts[1]} of 10",
        counts[0] >= 9,
        partly=counts[0] > 0,
        why="At 2/5 octave the band is too narrow for two peaks to stand apart reliably.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.1)
    axes = figure.subplots(1, len(OCTAVES), sharey=True)
    for ax, octaves in zip(axes, OCTAVES, strict=True):
        draw_function(data["strength"].sel(octaves=octaves).mean("ten"), ax, _edges_hz(octaves))
        ax.set_title(f"{octaves:g} octave")
        ax.label_outer()
    plot.letter(axes)
    return figure
