"""Fig. 10: the pitch of narrow bands of noise.

Bands around 500 Hz (dotted: their edges); mean functions of 100 draws, where the paper has ten. The
noise is a sum of sinusoids at random places and phases, 2 Hz apart on average. The octave band is
our addition.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed
from .functions import best, draw_function, tokens, top

OCTAVES = [0.1, 0.2, 0.4, 1.0]


def _edges_hz(octaves: float) -> list[float]:
    return [500 * 2 ** (-octaves / 2), 500 * 2 ** (octaves / 2)]


def _band(octaves: float, seed: int, **sampling: Any) -> st.Sound:
    low_hz, high_hz = _edges_hz(octaves)
    rng = np.random.default_rng(seed)
    hz = rng.uniform(low_hz, high_hz, round((high_hz - low_hz) / 2))
    return st.partials(hz, phase=rng.uniform(0, 2 * np.pi, len(hz)), **sampling)


def measure(seed: int) -> xr.Dataset:
    functions = [tokens(partial(_band, octaves), seed, 300, 800) for octaves in OCTAVES]
    tens = xr.concat(functions, "octaves").coarsen(token=10).mean()
    return xr.Dataset({"strength": tens.rename(token="ten")}, {"octaves": OCTAVES})


def _has_edge_peaks(strength: xr.DataArray) -> bool:
    """Return whether both halves have a mode above the centre's strength, nearer the edge."""
    low_hz, high_hz = _edges_hz(strength["octaves"].item())
    centre = top(strength, 499, 501)
    halves = ((0.9 * low_hz, np.sqrt(500 * low_hz)), (np.sqrt(500 * high_hz), 1.1 * high_hz))
    return all(np.isfinite(best(strength, *x)) and top(strength, *x) > centre for x in halves)


def _at_the_centre(tens: xr.DataArray) -> Outcome:
    hz = np.array([best(mean) for mean in tens.mean("ten")])
    return Outcome(listed(hz, 0, "Hz"), abs(hz - 500) < 15)


def _at_the_edges(tens: xr.DataArray) -> Outcome:
    has_peaks = list(map(_has_edge_peaks, tens))
    count = sum(has_peaks)
    return Outcome(f"{count} of 10 do", count >= 9, partly=count > 0, cases=has_peaks)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    tens = data["strength"]
    yield judge(
        "Between 300 and 800 Hz, bands of 1/10 and 1/5 octave peak at their centre, within 3 %",
        "Narrow bands are heard at their centre.",
        _at_the_centre,
        tens.sel(octaves=[0.1, 0.2]),
        Control("A band of one octave", tens.sel(octaves=[1.0])),
    )
    yield judge(
        "At 2/5 octave, nine in ten means of ten draws have a peak towards each edge",
        "The mean function shows a peak at both edges.",
        _at_the_edges,
        tens.sel(octaves=0.4),
        Control("At 1/10 octave", tens.sel(octaves=0.1)),
        variants={"At one octave": tens.sel(octaves=1.0)},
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
