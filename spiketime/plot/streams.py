"""Drawing ARTSTREAM's layers."""

import itertools

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from spiketime.plot.look import COLOURS, letter, log_axis, new_figure, style
from spiketime.plot.sounds import TICKS_HZ, spectrogram

_MOST_FRAMES = 2000


def streams_figure(data: xr.Dataset, title: str = "") -> Figure:
    """Draw the input, and each stream's spectrum and pitch; darker is more active."""
    layers = data[["energy", "spectrum", "pitch"]].clip(0)
    if (frames := layers.sizes["time_s"] // _MOST_FRAMES) > 1:
        layers = layers.coarsen(time_s=frames, boundary="trim").max()
    names = data["stream"].values.tolist()
    with style():
        figure = new_figure(0.4 + 1.45 * (1 + len(names)))
        rows = [["input", "input"], *([f"spectrum {n}", f"pitch {n}"] for n in names)]
        axes = figure.subplot_mosaic(rows)  # type: ignore[arg-type]
        spectrogram(layers["energy"] ** 0.5, axes["input"])
        axes["input"].set_title("Input")
        for layer, name in itertools.product(("spectrum", "pitch"), names):
            ax = axes[f"{layer} {name}"]
            spectrogram(layers[layer].sel(stream=name), ax, float(layers[layer].max()))
            ax.set(
                title=f"Stream {name}: {layer}",
                ylabel="CF (Hz)" if layer == "spectrum" else "Pitch (Hz)",
            )
        letter(axes.values())
        figure.suptitle(title)
    return figure


def overlaid(spectrum: xr.DataArray, ax: Axes, legend: bool = True) -> None:
    """Draw every stream's spectral layer in one picture, each in its own colour."""
    colours = list(itertools.islice(itertools.cycle(COLOURS), spectrum.sizes["stream"]))
    ink = np.sqrt(spectrum.values.clip(0) / (float(spectrum.max()) or 1))
    absorbed = np.einsum("sft,sc->ftc", ink, 1 - np.array([to_rgb(each) for each in colours]))
    hz = spectrum["cf_hz"].values
    ax.pcolormesh(spectrum["time_s"], hz, (1 - absorbed).clip(0, 1), rasterized=True)
    log_axis(ax.yaxis, TICKS_HZ)
    ax.set(xlabel="Time (s)", ylabel="CF (Hz)", ylim=(hz[0], hz[-1]))
    if legend:
        names = spectrum["stream"].values
        patches = [Patch(color=x, label=f"Stream {n}") for x, n in zip(colours, names, strict=True)]
        ax.figure.legend(handles=patches, loc="outside lower center", ncols=len(patches))
