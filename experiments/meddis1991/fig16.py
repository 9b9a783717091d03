"""Fig. 16: the pitches of noises.

Means of 30 summaries, as in the paper. (a) The highest peak. (b) The highest peak within 20 % on
either side of 1 / delay, where there is one. (c) Fully modulated noise at 60 dB, with a random
modulator phase: the highest peak in 75-440 Hz (filled), and others within 5 % of its height.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, GREY, RED, Claim, Control, Outcome, judge
from .findings import RIPPLED, SIDE_PEAKS
from .ripples import rippled
from .summaries import TOKENS, highest, peaks_of, tokens

DELAYS_MS = np.array([2, 2.5, 3, 4, 5, 6, 8])
RATES_HZ = np.arange(100, 401, 50)


def _modulated(hz: float, seed: int, rate_hz: float) -> st.Sound:
    phase = np.random.default_rng([seed, 1]).uniform(0, 2 * np.pi)
    return st.am_noise(hz, modulation_phase=phase, level_db=60, seed=seed, rate_hz=rate_hz)


def measure(seed: int) -> xr.Dataset:
    plus, minus = (
        xr.concat(
            [rippled(ms / 1e3, gain, seed, TOKENS).mean("token") for ms in DELAYS_MS], "delay_ms"
        )
        for gain in (1, -1)
    )
    plain = rippled(2e-3, 0, seed, TOKENS).mean("token")
    am = [tokens(partial(_modulated, hz), seed).mean("token") for hz in RATES_HZ]
    return xr.Dataset(
        {"plus": plus, "minus": minus, "modulated": xr.concat(am, "modulation_hz"), "plain": plain},
        {"delay_ms": DELAYS_MS, "modulation_hz": RATES_HZ},
    )


def _plus_hz(acfs: xr.DataArray) -> np.ndarray:
    return np.array([highest(acf)[0] for acf in acfs])


def _sides_hz(acfs: xr.DataArray) -> np.ndarray:
    pairs = zip(acfs, 1e3 / DELAYS_MS, strict=True)
    return np.array([[highest(x, 0.8 * hz, hz)[0], highest(x, hz, 1.2 * hz)[0]] for x, hz in pairs])


def _rivals_hz(acf: xr.DataArray) -> np.ndarray:
    """Return the peaks within 5 % of the highest, the highest first."""
    hz, heights = peaks_of(acf, 75, 440)
    return hz[np.argsort(-heights)][: np.sum(heights >= 0.95 * heights.max())]


def _at_the_delay(acfs: xr.DataArray) -> Outcome:
    ratios = _plus_hz(acfs) * DELAYS_MS / 1e3
    return Outcome(
        f"{ratios.min():.3f} to {ratios.max():.3f} over the delay", abs(ratios - 1) < 0.02
    )


def _either_side(acfs: xr.DataArray) -> Outcome:
    sides = _sides_hz(acfs) * DELAYS_MS[:, None] / 1e3
    close = (abs(sides - [0.9, 1.1]) < 0.04).all(axis=1)
    return Outcome(f"at {close.sum()} of {len(close)} delays", close, partly=close.mean() > 0.5)


def _at_the_modulation(acfs: xr.DataArray) -> Outcome:
    rivals = [_rivals_hz(acf) / hz - 1 for acf, hz in zip(acfs, RATES_HZ, strict=True)]
    found = np.array([(abs(x) < 0.05).any() for x in rivals])
    best = sum(abs(x[0]) < 0.05 for x in rivals)
    value = f"at {found.sum()} of {len(found)} rates; it is the highest at {best}"
    return Outcome(value, found, partly=found.mean() > 0.5)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    def plain_noise(like: str) -> Control[xr.DataArray]:
        return Control("Plain noise", data["plain"].broadcast_like(data[like]))

    yield judge(
        "(a) The pitch is 1 / delay, within 2 %",
        RIPPLED,
        _at_the_delay,
        data["plus"],
        plain_noise("plus"),
        headline=True,
    )
    yield judge(
        "(b) The side peaks are within 0.04 of 0.9 and 1.1 over the delay",
        SIDE_PEAKS,
        _either_side,
        data["minus"],
        plain_noise("minus"),
        why="The peaks keep about the same time from the dip, not the same fraction of the delay.",
    )
    yield judge(
        "(c) One of those peaks is within 5 % of the modulation rate",
        "Modulated noise always has one of its highest peaks at the modulation rate.",
        _at_the_modulation,
        data["modulated"],
        plain_noise("modulated"),
        why="The hump at the modulation's period is broad and weak, and its multiples beat it.",
        headline=True,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    plus, minus, am = axes = figure.subplots(1, 3)
    hz = 1e3 / DELAYS_MS
    for ax, slopes, pitches_hz in (
        (plus, [1], _plus_hz(data["plus"])),
        (minus, [0.9, 1.1], _sides_hz(data["minus"])),
    ):
        ax.plot(hz, np.outer(hz, slopes), color=GREY, linewidth=0.6)
        ax.plot(hz, pitches_hz, "o", color=BLUE)
        ax.set(xlabel="1 / delay (Hz)", ylabel="Pitch (Hz)")
    am.plot(RATES_HZ, RATES_HZ, color=GREY, linewidth=0.6)
    for acf, rate_hz in zip(data["modulated"], RATES_HZ, strict=True):
        rivals_hz = _rivals_hz(acf)
        am.plot(
            np.full(len(rivals_hz), rate_hz), rivals_hz, "o", color=BLUE, markerfacecolor="none"
        )
        am.plot(rate_hz, rivals_hz[0], "o", color=RED)
    am.set(title="Modulated noise", xlabel="Modulation (Hz)", ylabel="Pitch (Hz)")
    plus.set_title("Copy added")
    minus.set_title("Copy subtracted")
    plot.letter(axes)
    return figure
