"""Running scenes under the printed and the default parameters, and judging and drawing them."""

from collections.abc import Mapping

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge
from .drawing import overlaid
from .percepts import Heard, variants
from .stimuli import Scene

SETS = ("printed", "harmonic")
NEEDED = 18


def compared(scenes: Mapping[str, Scene], seed: int, *measures: str) -> xr.Dataset:
    """Return the measures over (scene, set, factor), and the default's `spectrum` untransposed."""
    models = [st.Artstream.named(name) for name in SETS]
    rows = [
        xr.concat([variants(scene, model, seed, *measures) for model in models], "set").assign(
            spectrum=Heard(scene, models[-1], 1, [seed]).data["spectrum"].clip(0),
            title=scene.title,
        )
        for scene in scenes.values()
    ]
    data = xr.concat(rows, "scene", join="outer")
    return data.assign_coords(scene=list(scenes), set=list(SETS))


def layers_and_measures(scene: Scene, seed: int) -> xr.Dataset:
    """Return all the default's layers for one scene, beside its measures."""
    measures = compared({"": scene}, seed, "share", "bridge", "elsewhere").isel(scene=0, drop=True)
    return Heard(scene, st.Artstream(), 1, [seed]).data.merge(measures.drop_vars("spectrum"))


def tallied(claim: str, paper: str, passes: xr.DataArray, why: str) -> Claim:
    """Judge truth values over (set, factor)."""
    printed, default = (int(passes.sel(set=name).sum()) for name in SETS)
    value = f"printed {printed} of 20, harmonic {default} of 20"
    partly = default >= NEEDED or printed > 10
    return judge(claim, paper, value, printed >= NEEDED, partly=partly, why=why)


def scenes_figure(data: xr.Dataset, rows: int = 1) -> Figure:
    """Draw the first scenes, three a row."""
    figure = plot.new_figure(0.7 + 1.5 * rows)
    axes = figure.subplots(rows, 3, sharex=True, sharey=True)
    for ax, name in zip(axes.flat, data["scene"].values, strict=False):
        overlaid(data["spectrum"].sel(scene=name).fillna(0), ax, legend=ax is axes.flat[0])
        ax.set_title(str(data["title"].sel(scene=name).item()))
        ax.label_outer()
    plot.letter(axes.flat)
    return figure
