"""Fig. 14: comb-filtered noise.

Noise fed back inverted through 2.5 ms with a gain of 0.9, then high-passed; these values are our
choice. Mean functions of 100 draws. Dotted lines are 0.5 and 1 over the delay.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed
from .functions import draw_function, tokens, top

CUTOFFS_HZ = [0, 800, 1600, 2400]


def measure(seed: int) -> xr.Dataset:
    def means(gain: float) -> xr.DataArray:
        noises = [partial(st.comb_noise, 2.5e-3, gain=gain, low_hz=hz) for hz in CUTOFFS_HZ]
        return xr.concat([tokens(x, seed, 170, 560).mean("token") for x in noises], "cutoff_hz")

    return xr.Dataset({"strength": means(-0.9), "plain": means(0)}, {"cutoff_hz": CUTOFFS_HZ})


def _loses_its_lead(means: xr.DataArray) -> Outcome:
    lead = np.array([top(x, 196, 204) / top(x, 320, 500) for x in means])
    value = f"{listed(lead, 2)} times the best peak near 1 / delay"
    return Outcome(value, [lead[0] > 1, lead[-1] < 1, np.diff(lead) < 0])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "The lower octave starts highest, and loses its lead as the cutoff rises",
        "Its peak goes from the highest to a lesser one.",
        _loses_its_lead,
        data["strength"],
        Control("Plain noise", data["plain"]),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.1)
    axes = figure.subplots(1, len(CUTOFFS_HZ), sharey=True)
    for ax, hz in zip(axes, CUTOFFS_HZ, strict=True):
        draw_function(data["strength"].sel(cutoff_hz=hz), ax, [200, 400])
        ax.set_title(f"Above {hz} Hz")
        ax.label_outer()
    plot.letter(axes)
    return figure
