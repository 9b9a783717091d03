"""The G-wave: apparent motion between two successive inputs (Grossberg & Rudd 1989)."""

import numpy as np
import xarray as xr


def g_wave(apart: float, *, width: float = 10, decay_hz: float = 10) -> xr.DataArray:
    """Return a waning Gaussian at node 0 plus a waxing one at `apart`, over (time_s, node)."""
    time_s = xr.DataArray(np.arange(401) * 1e-3, dims="time_s")
    node = xr.DataArray(np.arange(-2 * width, apart + 2 * width + 1), dims="node")
    waning = np.exp(-decay_hz * time_s)
    first, second = (np.exp(-0.5 * ((node - centre) / width) ** 2) for centre in (0, apart))
    wave = xr.DataArray(waning * first + (1 - waning) * second, name="wave")
    return wave.assign_coords(time_s=time_s, node=node)
