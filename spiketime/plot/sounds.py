"""Drawing sounds."""

from __future__ import annotations

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from spiketime._base.checks import number
from spiketime.plot.look import BLACK, axes_or_current, log_axis
from spiketime.sound.sound import Sound

_MAX_POINTS = 8000

TICKS_HZ = (100, 200, 500, 1000, 2000, 5000)


def waveform(sound: Sound, ax: Axes | None = None, *, start_s: float = 0) -> Axes:
    """Draw the pressure against time, counted from `start_s`; a long sound as its outline."""
    ax = axes_or_current(ax)
    start_s = number("start_s", start_s, "s")
    time_ms = 1e3 * (start_s + sound.time_s)
    mpa = 1e3 * sound.pascals
    if len(sound) <= _MAX_POINTS:
        ax.plot(time_ms, mpa, color=BLACK, linewidth=0.5)
    else:
        starts = np.linspace(0, len(sound), _MAX_POINTS // 4, endpoint=False).astype(int)
        low = np.minimum.reduceat(mpa, starts)
        high = np.maximum.reduceat(mpa, starts)
        ax.fill_between(time_ms[starts], low, high, color=BLACK, linewidth=0.3)
    limits_ms = (1e3 * start_s, 1e3 * (start_s + sound.duration_s))
    ax.set(xlim=limits_ms, xlabel="Time (ms)", ylabel="Pressure (mPa)")
    return ax


def spectrogram(data: xr.DataArray, ax: Axes, top: float | None = None) -> None:
    """Draw an array over (frequency, time_s) on a log axis; darker is higher."""
    hz = data[data.dims[0]].values
    top = top or float(data.quantile(0.995)) or 1
    ax.pcolormesh(data["time_s"], hz, data.values, cmap="Greys", vmin=0, vmax=top, rasterized=True)
    log_axis(ax.yaxis, TICKS_HZ)
    ax.set(xlabel="Time (s)", ylabel="CF (Hz)", ylim=(hz[0], hz[-1]))
