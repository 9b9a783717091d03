"""Fig. 9: rippled noise.

Mean functions of 100 draws of white noise with a copy added or subtracted, for delays of 2 and 5 ms
(our choice). The whole function is drawn above, and the part near 1 / delay (dotted) below.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, either, judge, listed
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
    plain = tokens(st.noise, seed, 50, 1000).mean("token")
    return xr.Dataset(
        {"strength": strength, "plain": plain}, {"delay_ms": DELAYS_MS, "gain": GAINS}
    )


def _ratios(means: xr.DataArray, low: float, high: float) -> np.ndarray:
    """Return the highest mode between two multiples of 1 / delay, as such a multiple."""
    per_delay = zip(means.transpose("delay_ms", ...), 1e3 / np.array(DELAYS_MS), strict=True)
    return np.array([best(mean, low * hz, high * hz) / hz for mean, hz in per_delay])


def _at_the_delay(low: float, high: float) -> Callable[[xr.DataArray], Outcome]:
    def criterion(means: xr.DataArray) -> Outcome:
        ratios = _ratios(means, low, high)
        return Outcome(f"{listed(ratios, 3)} over the delay", abs(ratios - 1) < 0.02)

    return criterion


def _either_side(means: xr.DataArray) -> Outcome:
    below = _ratios(means, 0.8, 1)
    above = _ratios(means, 1, 1.2)
    errors = abs(np.append(below - 0.9, above - 1.1))
    value = f"{listed(below, 3)} and {listed(above, 3)}"
    return Outcome(value, errors < 0.02, partly=errors < 0.035)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    added, subtracted = (data["strength"].sel(gain=gain) for gain in GAINS)
    plain = Control("Plain noise", data["plain"].expand_dims(delay_ms=DELAYS_MS))
    statement = (
        "An added copy gives 1 / delay, within 2 %",
        "Rippled noise has the pitch of its delay, with no window on the search.",
    )
    yield either(
        judge(
            *statement,
            _at_the_delay(0, np.inf),
            added,
            plain,
            why="For noise, P rises towards low pitches, which have more harmonics.",
            headline=True,
        ),
        judge(*statement, _at_the_delay(0.8, 1.2), added, plain, departure="a window of 20 %"),
    )
    yield judge(
        "With a subtracted copy, the modes beside 1 / delay are 0.9 and 1.1 times it, within 0.02",
        "There are peaks near those two.",
        _either_side,
        subtracted,
        plain,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.2)
    axes = figure.subplots(2, 2)
    for (whole, near), ms in zip(axes.T, DELAYS_MS, strict=True):
        for ax, shown in ((whole, slice(None)), (near, slice(500 / ms, 1600 / ms))):
            plus, minus = data["strength"].sel(delay_ms=ms, pitch_hz=shown)
            draw_function(plus, ax, [1e3 / ms], label="copy added")
            draw_function(minus, ax, label="copy subtracted", linestyle="--")
            ax.set(title=f"Delay {ms} ms", ylim=(0, None))
        plot.log_axis(whole.xaxis, [50, 100, 200, 500, 1000])
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    plot.letter(axes.ravel())
    return figure
