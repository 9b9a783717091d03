"""Huggins pitch: a pitch in two ears that neither has.

White noise of 1 s at 60 dB SPL, whose interaural phase turns through a cycle within 16 % of one
frequency (Cramer & Huggins 1958). Each frequency has six noises. The read-out's constants were set
on other noises of these kinds.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, GREY, Claim, Control, Outcome, judge, on_every_core

FREQUENCIES_HZ = [200, 300, 400, 500, 600, 800, 1000, 1200, 1400]
AIMED_HZ = slice(300, 1000)
TRIALS = 6
_NOISE: dict[str, Any] = {"duration_s": 1, "rate_hz": 40_000}
_SILENCE = st.silence(**_NOISE)
PLAIN: dict[str, Callable[[int], st.Sound | st.Stereo]] = {
    "the left ear alone": lambda n: st.Stereo(st.huggins(600, seed=n, **_NOISE).left, _SILENCE),
    "the right alone": lambda n: st.Stereo(_SILENCE, st.huggins(600, seed=n, **_NOISE).right),
    "the right's in both": lambda n: st.huggins(600, seed=n, **_NOISE).right,
    "uncorrelated": lambda n: st.correlated_noise(0, seed=n, **_NOISE),
    "inverted": lambda n: st.correlated_noise(-1, seed=n, **_NOISE),
    "delayed": lambda n: st.interaural(st.noise(seed=n, **_NOISE), itd_s=5e-4),
    "unequal": lambda n: st.interaural(st.noise(seed=n, **_NOISE), ild_db=20),
}


def _heard(stimulus: float | str, seed: int) -> xr.Dataset:
    is_plain = isinstance(stimulus, str)
    pair = (
        PLAIN[str(stimulus)](seed) if is_plain else st.huggins(float(stimulus), seed=seed, **_NOISE)
    )
    heard = st.pitch(pair, "binaural", seed=seed)
    return xr.Dataset({"heard_hz": heard.pitch_hz or np.nan, "function": heard.function})


def measure(seed: int) -> xr.Dataset:
    stimuli = [each for each in [*FREQUENCIES_HZ, *PLAIN] for _ in range(TRIALS)]
    seeds = np.random.default_rng(seed).integers(2**31, size=len(stimuli)).tolist()
    found = xr.concat(on_every_core(_heard, stimuli, seeds), "sound")
    bands_hz, plain_hz = np.split(
        found["heard_hz"].values.reshape(-1, TRIALS), [len(FREQUENCIES_HZ)]
    )
    functions = found["function"][: bands_hz.size : TRIALS].rename(sound="band_hz")
    return xr.Dataset(
        {
            "heard_hz": (("band_hz", "trial"), bands_hz),
            "plain_hz": (("noise", "trial"), plain_hz),
            "function": functions,
        },
        {"band_hz": FREQUENCIES_HZ, "noise": list(PLAIN)},
    )


def _is_at_the_band(heard_hz: xr.DataArray) -> Outcome:
    errors_pct = 100 * abs(heard_hz / heard_hz["band_hz"] - 1)
    is_near = errors_pct < 5
    worst = f"; the worst is {errors_pct.max():.1f} % off" if errors_pct.count() else ""
    return Outcome(
        f"{is_near.sum().item()} of {is_near.size}{worst}",
        is_near,
        is_near.mean() > 0.5,
    )


def _has_none(heard_hz: xr.DataArray) -> Outcome:
    return Outcome(f"a pitch in {heard_hz.count().item()} of {heard_hz.size}", heard_hz.isnull())


def claims(data: xr.Dataset) -> Iterator[Claim]:
    aimed_hz = data["heard_hz"].sel(band_hz=AIMED_HZ)
    one_ear_hz = data["plain_hz"].sel(noise="the right's in both", drop=True)
    yield judge(
        "From 300 to 1000 Hz, the pitch is within 5 % of the band's centre",
        "A band whose interaural phase turns is heard as a faint tone.",
        _is_at_the_band,
        aimed_hz,
        Control("One ear's sound in both, at 600 Hz", one_ear_hz.assign_coords(band_hz=600)),
        departure="a read-out that was chosen for this",
        headline=True,
    )
    yield judge(
        "One ear alone has none, nor noise that is uncorrelated, inverted, delayed or unequal",
        "Neither ear alone has a cue.",
        _has_none,
        data["plain_hz"],
        Control("With the band", aimed_hz),
        departure="a read-out that was chosen for this",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    functions, heard = figure.subplots(1, 2)
    for hz, style in zip((300, 600, 1000), ("-", "--", "-."), strict=True):
        functions.plot(
            data["pitch_hz"], data["function"].sel(band_hz=hz).clip(0), style, label=f"{hz} Hz"
        )
    functions.set(xlabel="CF (Hz)", ylabel="Strength", ylim=(0, None), xlim=(170, 1600))
    functions.legend()
    heard.axhspan(-5, 5, color="0.92", linewidth=0)
    heard.plot(data["band_hz"], 100 * (data["heard_hz"] / data["band_hz"] - 1), "o", color=BLUE)
    for hz, count in zip(FREQUENCIES_HZ, data["heard_hz"].count("trial").values, strict=True):
        heard.text(hz, 7, str(count), ha="center", color=GREY)
    heard.set(xlabel="The band's centre (Hz)", ylabel="Error of the pitch (%)", ylim=(-10, 10))
    heard.set_title(f"Above: how many of {TRIALS} had a pitch")
    for ax in (functions, heard):
        plot.log_axis(ax.xaxis, [200, 500, 1000, 1500])
    heard.set_xlim(170, 1600)
    plot.letter([functions, heard])
    return figure
