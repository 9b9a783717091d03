"""Fig. 9: rippled noise.

Mean functions of 100 draws of white noise with a copy added or subtracted, for delays of 2 and 5 ms
(our choice). Modes are sought within 20 % of 1 / delay, unless a claim says otherwise.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge, listed
from .functions import best, draw_function, tokens

DELAYS_MS = [2, 5]
GAINS = [1, -1]


def measure(seed: int) -> xr.Dataset:
    means = [
        [
            tokens(partial(st.rippled_noise, ms / 1e3, gain=g), seed, 50, 1000).mean("token")
            for g in GAINS
        ]
        for ms in DELAYS_MS
    ]
    strength = xr.combine_nested(means, ["delay_ms", "gain"])
    return xr.Dataset({"strength": strength}, {"delay_ms": DELAYS_MS, "gain": GAINS})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    def ratios(gain: int, low: float, high: float) -> np.ndarray:
        means = (data["strength"].sel(delay_ms=ms, gain=gain) for ms in DELAYS_MS)
        return np.array(
            [
                best(x, 1e3 * low / ms, 1e3 * high / ms) * ms / 1e3
                for x, ms in zip(means, DELAYS_MS, strict=True)
            ]
        )

    plus = ratios(1, 0.8, 1.2)
    free = ratios(1, 0, np.inf)
    yield judge(
        "An added copy gives 1 / delay, within 2 %",
        "The pitch is the reciprocal of the delay.",
        f"{listed(plus, 3)} over the delay",
        abs(plus - 1) < 0.02,
    )
    yield judge(
        "It does so with no limit on the search",
        "The model needs no attentional window.",
        f"{listed(free * 1e3 / DELAYS_MS, 0, 'Hz')}",
        abs(free - 1) < 0.02,
        why="For noise, P rises towards low pitches, whose many harmonics all collect something.",
    )
    low = ratios(-1, 0.8, 1)
    high = ratios(-1, 1, 1.2)
    yield judge(
        "A subtracted copy gives 0.9 and 1.1 over the delay, within 0.035",
        "There are peaks near those two.",
        f"{listed(low, 3)} and {listed(high, 3)}",
        [abs(low - 0.9) < 0.035, abs(high - 1.1) < 0.035],
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4)
    axes = figure.subplots(1, 2)
    for ax, ms in zip(axes, DELAYS_MS, strict=True):
        plus, minus = data["strength"].sel(delay_ms=ms, pitch_hz=slice(500 / ms, 1600 / ms))
        draw_function(plus, ax, [1e3 / ms], label="copy added")
        draw_function(minus, ax, label="copy subtracted", linestyle="--")
        ax.set(title=f"Delay {ms} ms", ylim=(0, None))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    plot.letter(axes)
    return figure
