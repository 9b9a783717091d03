"""Brughera, Dunai & Hartmann (2013): the least interaural delay of a tone.

Tones of 500 ms at 70 dB SPL, with ramps of 100 ms that are the same in both ears. One interval has
no delay, and the threshold is at 79.4 % right. The observer is that of unmasking, and nothing here
was fitted. The listeners' value is the geometric mean of those who had a threshold; none had one at
1450 Hz or above. Their delays may be half the difference between the intervals, which we cannot
tell.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, GREY, Claim, Control, Outcome, judge, listed, on_every_core, table_in
from ..thresholds.testing import with_intervals
from .studies import FITTED_JITTER, RATE_HZ, threshold_near

TONES_HZ = [250, 500, 700, 800, 900, 1000, 1200, 1300, 1400, 1500, 1600, 2000]
JITTERS = {"fitted": {}, "none": {"jitter": 0}}
_CYCLES = 0.4 / 2 ** np.arange(8)[::-1]  # the delays; half a cycle would favour neither ear
_CRITERION = 1.16


def _threshold(hz: float, jitter: str, seed: int) -> xr.Dataset:
    tone = st.tone(hz, level_db=70, duration_s=0.5, rate_hz=RATE_HZ)

    def delayed(itd_us: float | None, rng: np.random.Generator) -> st.Stereo:
        return st.interaural(tone, itd_s=1e-6 * (itd_us or 0)).ramped(0.1)

    test = {"criterion": _CRITERION, "parameters": JITTERS[jitter]}
    return threshold_near(seed, delayed, 1e6 * _CYCLES / hz, hz, **test)


def measure(seed: int) -> xr.Dataset:
    seeds = seed + np.arange(len(TONES_HZ))
    by_jitter = [
        xr.concat(on_every_core(_threshold, TONES_HZ, [name] * len(seeds), seeds), "tone_hz")
        for name in JITTERS
    ]
    return xr.concat(by_jitter, "jitter").assign_coords(jitter=list(JITTERS), tone_hz=TONES_HZ)


def _listeners_us() -> xr.DataArray:
    table = table_in(__package__, "brughera").set_index(["listener", "frequency_hz"])
    return xr.DataArray(table["threshold_us"].to_xarray().rename(frequency_hz="tone_hz"))


def _ends_near_listeners(data: xr.Dataset) -> Outcome:
    highest_hz = data["tone_hz"].where(data["too_hard"] == 0).max().item()
    return Outcome(
        f"the highest with a threshold is {highest_hz:.0f} Hz", 1200 <= highest_hz <= 1600
    )


def _is_within_two(data: xr.Dataset) -> Outcome:
    logs_us = xr.ufuncs.log(_listeners_us()).mean("listener")
    ratios = data["threshold"] / xr.ufuncs.exp(logs_us)
    is_near = (ratios > 0.5) & (ratios < 2)
    value = f"ratios of {listed(ratios)} at {listed(ratios['tone_hz'], 0, 'Hz')}"
    return Outcome(value, is_near, is_near.mean() > 0.5)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    fitted, without = data.sel(jitter="fitted"), Control("With no jitter", data.sel(jitter="none"))
    yield judge(
        "Sensitivity ends between 1200 and 1600 Hz",
        "Sensitivity to a tone's interaural delay ends at 1250 to 1400 Hz.",
        _ends_near_listeners,
        fitted,
        without,
        departure=FITTED_JITTER,
        headline=True,
    )
    yield judge(
        "Each threshold is within a factor of two of the listeners'",
        "Thresholds are least at 700 to 1000 Hz, at 11 to 32 µs, and then rise steeply.",
        _is_within_two,
        fitted,
        without,
        departure=FITTED_JITTER,
        why="It is too fine at 250 Hz, and its jitter ends it a little too soon.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8, 4.5)
    ax = figure.subplots()
    listeners_us = _listeners_us()
    lines = ax.plot(listeners_us["tone_hz"], listeners_us.T, ".-", color=GREY, linewidth=0.5)
    lines[0].set_label("four listeners")
    with_intervals(
        ax, data["tone_hz"], data.sel(jitter="fitted"), color=BLUE, marker="o", label="binaural"
    )
    ax.plot(
        data["tone_hz"], data["threshold"].sel(jitter="none"), ":", color=BLUE, label="no jitter"
    )
    ax.set_yscale("log")
    plot.log_axis(ax.yaxis, [5, 10, 20, 50, 100, 200])
    ax.set(xlabel="Tone (Hz)", ylabel="Threshold (µs)", ylim=(3, 400))
    ax.legend(loc="upper left")
    return figure
