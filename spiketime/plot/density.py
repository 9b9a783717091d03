"""A raster of so many spikes that it is drawn as an image."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap, to_rgba
from matplotlib.image import AxesImage

from spiketime._base.aliases import Floats
from spiketime.spikes.spikes import Spikes

_COLUMNS = 1000
_ROWS = 200
_LEAST_INK = 0.25  # of a pixel with any spike in it
_CELLS_A_POINT = 2  # in a vector file, which has no pixels


def draw_density(bands: list[Spikes], colours: Sequence[Any], start_s: float, ax: Axes) -> None:
    """Draw the bands one above another, all on one scale of ink."""
    n_cells = sum(band.n_cells for band in bands)
    densities = [_density(x, -(-_ROWS * x.n_cells // n_cells)) for x in bands]
    left_ms, right_ms = 1e3 * (start_s + bands[0].start_s), 1e3 * (start_s + bands[0].duration_s)
    bottom = -0.5
    for band, density, colour in zip(bands, densities, colours, strict=True):
        image = _Density(ax, density, densities, _ink(colour))
        image.set_extent((left_ms, right_ms, bottom, bottom + band.n_cells))
        ax.add_image(image).set_clip_path(ax.patch)
        bottom += band.n_cells


def _ink(colour: Any) -> Colormap:
    alphas = np.linspace(0, 1, 256).clip(_LEAST_INK)
    scale = ListedColormap([to_rgba(colour, alpha) for alpha in alphas])
    return scale.with_extremes(under=to_rgba(colour, 0))


class _Density(AxesImage):
    """Coarsens itself to the pixels that it gets. Matplotlib would skip cells, and their spikes."""

    def __init__(self, ax: Axes, own: Floats, of_all_bands: list[Floats], ink: Colormap) -> None:
        super().__init__(ax, cmap=ink, origin="lower", interpolation="none")
        self._own = own
        self._of_all_bands = of_all_bands
        self._coarsen(1, 1)

    def make_image(self, renderer: Any, magnification: float = 1, unsampled: bool = False) -> Any:
        width, height = np.abs(self.get_window_extent(renderer).size)
        cells_a_unit = _CELLS_A_POINT if renderer.option_scale_image() else 1
        rows, columns = self._own.shape
        self._coarsen(cells_a_unit * height / rows, cells_a_unit * width / columns)
        return super().make_image(renderer, magnification, unsampled)

    def _coarsen(self, *shares: float) -> None:
        """Keep no more than these shares of the rows and the columns."""
        shown = [_averaged(density, shares) for density in self._of_all_bands]
        inked = np.concatenate([density[density > 0] for density in shown])
        self.set_data(_averaged(self._own, shares))
        self.set_clim(inked.min() / 100, np.percentile(inked, 98))


def _averaged(density: Floats, shares: Sequence[float]) -> Floats:
    for axis, share in enumerate(shares):
        size = density.shape[axis]
        kept = int(np.clip(share * size, 1, size))
        edges = np.arange(kept + 1) * size // kept
        sizes = np.expand_dims(np.diff(edges), 1 - axis)
        density = np.add.reduceat(density, edges[:-1], axis) / sizes
    return density


def _density(spikes: Spikes, most_rows: int) -> np.ndarray:
    """Return the spikes per cell in each pixel."""
    n_rows = min(spikes.n_channels if spikes.n_channels > 1 else spikes.n_cells, most_rows)
    row_of_cell = np.arange(spikes.n_cells) * n_rows // spikes.n_cells
    columns_a_second = _COLUMNS / (spikes.duration_s - spikes.start_s)
    columns = ((spikes.times_s - spikes.start_s) * columns_a_second).astype(int)
    pixels = row_of_cell[spikes.cells] * _COLUMNS + np.minimum(columns, _COLUMNS - 1)
    counts = np.bincount(pixels, minlength=n_rows * _COLUMNS).reshape(n_rows, -1)
    return counts / np.bincount(row_of_cell)[:, None]
