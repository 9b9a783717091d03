"""Section II G: no lower limit of pitch.

All harmonics up to 2 kHz, with lags of up to one and a half periods. The paper sets its longest lag
at 16.7 ms (dotted), and says that a longer one would take in any lower pitch.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import GREY, Claim, Outcome, judge, listed
from .summaries import ACF_LABEL, cosines, highest, summary

F0S_HZ = [20, 30, 40, 80]
USUAL_LAG_S = 1 / 60


def measure(seed: int) -> xr.Dataset:
    sounds = [cosines(np.arange(hz, 2001, hz)) for hz in F0S_HZ]
    acfs = [summary(sound, max_lag_s=1.5 / min(F0S_HZ)) for sound in sounds]
    return xr.Dataset({"summary": xr.concat(acfs, "f0_hz")}, {"f0_hz": F0S_HZ})


def _as_clear_as_80_hz(acfs: xr.DataArray) -> Outcome:
    found_hz = []
    heights = []
    for acf, f0_hz in zip(acfs, F0S_HZ, strict=True):
        hz, height = highest(acf, f0_hz / 1.5, 2 * f0_hz)
        found_hz.append(hz)
        heights.append(height / float(acf.sel(lag_s=slice(1.5 / f0_hz)).median()))
    errors = abs(np.divide(found_hz, F0S_HZ) - 1)
    clear = np.array(heights) >= 0.9 * heights[-1]
    value = f"{listed(found_hz, 1, 'Hz')}, at {listed(heights, 1)} times the median"
    return Outcome(value, [errors < 0.01, clear], partly=[errors < 0.1, clear])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "At 20, 30 and 40 Hz the peak is within 1 %, and 0.9 as high as at 80 Hz",
        "Unlike listeners' pitch, the model's does not weaken at very low fundamentals.",
        _as_clear_as_80_hz,
        data["summary"],
        why="The peaks are clear, but sharp. The sound ends on a pulse, before the filters have "
        "answered it in full.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(3.8, 5.5)
    axes = figure.subplots(len(F0S_HZ), sharex=True)
    for ax, acf in zip(axes, data["summary"], strict=True):
        ax.axvline(1e3 * USUAL_LAG_S, color=GREY, linestyle=":", linewidth=0.7)
        ax.plot(1e3 * acf["lag_s"], acf / 1e3, linewidth=0.8)
        ax.set_title(f"{acf['f0_hz'].item()} Hz")
    axes[-1].set_xlabel("Lag (ms)")
    figure.supylabel(ACF_LABEL, fontsize=8)
    return figure
