"""Drawing sounds."""

import numpy as np
from matplotlib.axes import Axes

from spiketime.plot.look import BLACK, axes_or_current
from spiketime.sound.sound import Sound

_MAX_POINTS = 8000


def waveform(sound: Sound, ax: Axes | None = None, *, start_s: float = 0) -> Axes:
    """Draw the pressure against time, counted from `start_s`; a long sound as its outline."""
    ax = axes_or_current(ax)
    time_ms, mpa = 1e3 * (start_s + sound.time_s), 1e3 * sound.pascals
    if len(sound) <= _MAX_POINTS:
        ax.plot(time_ms, mpa, color=BLACK, linewidth=0.5)
    else:
        starts = np.linspace(0, len(sound), _MAX_POINTS // 4, endpoint=False).astype(int)
        low, high = np.minimum.reduceat(mpa, starts), np.maximum.reduceat(mpa, starts)
        ax.fill_between(time_ms[starts], low, high, color=BLACK, linewidth=0.3)
    limits_ms = (1e3 * start_s, 1e3 * (start_s + sound.duration_s))
    ax.set(xlim=limits_ms, xlabel="Time (ms)", ylabel="Pressure (mPa)")
    return ax
