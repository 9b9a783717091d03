"""Section II B: pink noise.

Means of 100 draws, with the surround of Eq. 7 and without it. Without, the excitation is summed
over harmonics as it is. The first control widens the surround tenfold, which leaves it nearly
flat. The pitch functions are scaled to 1 at 1 kHz.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import GREY, TICKS_HZ, Claim, Control, Outcome, judge
from .functions import MODEL, SHORT, TOKENS, tokens

PINK = partial(st.noise, colour="pink")


def _summed(spectrum: xr.DataArray, pitch_hz: xr.DataArray) -> xr.DataArray:
    """Apply Eqs. 8 and 9 to a spectrum."""
    ranks = xr.DataArray(np.arange(1, 101), dims="rank")
    weights = 1 - MODEL.harmonic_falloff * np.log2(ranks)
    return (weights * spectrum.interp(cf_hz=ranks * pitch_hz)).sum("rank")


def measure(seed: int) -> xr.Dataset:
    seeds = np.random.default_rng(seed).integers(2**32, size=TOKENS)
    noises = [PINK(seed=int(x), **SHORT) for x in seeds]
    wide = replace(MODEL, inhibition_width=10 * MODEL.inhibition_width)
    data, widened = (
        xr.concat(map(model.spectra, noises), "token").mean("token") for model in (MODEL, wide)
    )
    data["wide_contrast"] = widened["contrast"]
    strength = tokens(PINK, seed, 50, 1000).mean("token")
    return data.assign(
        strength=strength, uninhibited=_summed(data["excitation"], strength["pitch_hz"])
    )


def _flat(strength: xr.DataArray) -> Outcome:
    ratio = float(strength[0] / strength[-1])
    return Outcome(f"{ratio:.1f} times as strong at 50 Hz as at 1 kHz", ratio < 2)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    inner = data.sel(cf_hz=slice(200, 4000))

    def near_zero(spectrum: xr.DataArray) -> Outcome:
        pct = 100 * abs(spectrum / inner["excitation"])
        return Outcome(f"at most {float(pct.max()):.1f} % of the excitation", pct < 5)

    yield judge(
        "From 200 to 4000 Hz, the mean spectrum after inhibition is within 5 % of 0",
        "Lateral inhibition leaves pink noise with no activation.",
        near_zero,
        inner["contrast"],
        Control("With a surround ten times as wide", inner["wide_contrast"]),
    )
    yield judge(
        "The pitch function is under twice as high at 50 Hz as at 1 kHz",
        "That flattens the response to noise, which would else favour low pitches.",
        _flat,
        data["strength"],
        Control("Without the surround", data["uninhibited"]),
        why="Only the mean is 0. Each draw has peaks, which are rectified before they are summed, "
        "and a low pitch has more harmonics to collect them.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    spectra, functions = axes = figure.subplots(1, 2)
    spectra.axhline(0, color=GREY, linewidth=0.4)
    for spectrum, function, label, dashes in (
        ("contrast", "strength", "with the surround", "-"),
        ("excitation", "uninhibited", "without", "--"),
    ):
        spectra.plot(data["cf_hz"], data[spectrum], dashes, label=label)
        functions.plot(data["pitch_hz"], data[function] / data[function][-1], dashes)
    spectra.set(title="Mean spectrum", xlabel="CF (Hz)", ylabel="Activation (relative)")
    functions.set(title="Mean pitch function", xlabel="Pitch (Hz)", ylabel="Strength (relative)")
    functions.set_ylim(bottom=0)
    plot.log_axis(spectra.xaxis, TICKS_HZ)
    plot.log_axis(functions.xaxis, [50, 100, 200, 500, 1000])
    figure.legend(loc="outside upper center", ncols=2)
    plot.letter(axes)
    return figure
