"""Drawing ARTSTREAM's layers."""

from __future__ import annotations

import itertools

import xarray as xr
from matplotlib.figure import Figure

from spiketime.models.separation import Separation
from spiketime.plot.look import dataset_of, letter, new_figure, style
from spiketime.plot.sounds import spectrogram

_MOST_FRAMES = 2000


def streams_figure(data: Separation | xr.Dataset, title: str = "") -> Figure:
    """Draw the input, and each stream's spectrum and pitch; darker is more active."""
    data = dataset_of(data, "energy", "streams")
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
