"""Drawing all the streams in one picture."""

import itertools

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from spiketime import plot

from ..kit import COLOURS, TICKS_HZ


def overlaid(spectrum: xr.DataArray, ax: Axes, legend: bool = True) -> None:
    """Draw every stream's spectral layer in one picture, each in its own colour."""
    colours = list(itertools.islice(itertools.cycle(COLOURS), spectrum.sizes["stream"]))
    ink = np.sqrt(spectrum.values.clip(0) / (float(spectrum.max()) or 1))
    absorbed = np.einsum("sft,sc->ftc", ink, 1 - np.array([to_rgb(each) for each in colours]))
    hz = spectrum["cf_hz"].values
    ax.pcolormesh(spectrum["time_s"], hz, (1 - absorbed).clip(0, 1), rasterized=True)
    plot.log_axis(ax.yaxis, TICKS_HZ)
    ax.set(xlabel="Time (s)", ylabel="CF (Hz)", ylim=(hz[0], hz[-1]))
    if legend:
        names = spectrum["stream"].values
        patches = [Patch(color=x, label=f"Stream {n}") for x, n in zip(colours, names, strict=True)]
        ax.figure.legend(handles=patches, loc="outside lower center", ncols=len(patches))
