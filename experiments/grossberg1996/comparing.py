"""Running scenes under the printed and the fitted parameters, and judging and drawing them."""

from collections.abc import Callable, Mapping

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, either, judge, tagged
from .drawing import overlaid
from .percepts import Heard, variants
from .stimuli import Scene

SETS = ("printed", "harmonic", "joint")
NEEDED = 18
PICTURED = 'The default set, "harmonic", which is fitted'

Margin = Callable[[xr.Dataset], xr.DataArray]  # 0 or more in the variants that have the percept


def measured(
    scenes: Mapping[str, Scene], seed: int, *measures: str, **changes: float
) -> xr.Dataset:
    """Return the measures over (scene, set, factor), with any changes to every set."""
    models = [st.Artstream.named(name, **changes) for name in SETS]
    rows = [[variants(x, model, seed, *measures) for model in models] for x in scenes.values()]
    data = xr.concat([xr.concat(row, "set") for row in rows], "scene")
    return data.assign_coords(scene=list(scenes), set=list(SETS))


def compared(scenes: Mapping[str, Scene], seed: int, *measures: str) -> xr.Dataset:
    """Return the measures, and each scene's `spectrum` under the default set, untransposed."""
    spectra = [
        Heard(x, st.Artstream(), 1, [seed]).data["spectrum"].clip(0) for x in scenes.values()
    ]
    return measured(scenes, seed, *measures).assign(
        spectrum=xr.concat(spectra, "scene", join="outer"),
        title=("scene", [scene.title for scene in scenes.values()]),
    )


def layers_and_measures(scene: Scene, control: Scene, seed: int) -> xr.Dataset:
    """Return all the default's layers for one scene, beside its measures and its control's."""
    both = measured({"own": scene, "control": control}, seed, "share", "bridge", "elsewhere")
    own, other = (both.isel(scene=index, drop=True) for index in (0, 1))
    return Heard(scene, st.Artstream(), 1, [seed]).data.merge(own).assign(tagged("control", other))


def percept(
    claim: str,
    paper: str,
    margin: Margin,
    data: xr.Dataset,
    control: Control[xr.Dataset] | None,
    *,
    also: Mapping[str, xr.Dataset] | None = None,
    why: str,
    headline: bool = False,
) -> Claim:
    """Judge a percept under the printed set, and failing that under the set "joint"."""

    def criterion(heard: xr.Dataset) -> Outcome:
        has_it = margin(heard) >= 0
        count = int(has_it.sum())
        return Outcome(f"{count} of 20", count >= NEEDED, partly=count > 10, cases=has_it)

    def under(name: str, departure: str = "") -> Claim:
        return judge(
            claim,
            paper,
            criterion,
            data.sel(set=name),
            control and Control(control.change, control.measured.sel(set=name)),
            variants={label: other.sel(set=name) for label, other in (also or {}).items()},
            departure=departure,
            why=why,
            headline=headline,
        )

    return either(under("printed"), under("joint", 'the fitted set "joint"'))


def layers_figure(data: xr.Dataset) -> Figure:
    figure = plot.streams_figure(data)
    figure.suptitle(PICTURED, fontsize="medium")
    return figure


def scenes_figure(data: xr.Dataset, rows: int = 1) -> Figure:
    """Draw the first scenes, three a row."""
    figure = plot.new_figure(0.9 + 1.5 * rows)
    axes = figure.subplots(rows, 3, sharex=True, sharey=True)
    for ax, name in zip(axes.flat, data["scene"].values, strict=False):
        overlaid(data["spectrum"].sel(scene=name).fillna(0), ax, legend=ax is axes.flat[0])
        ax.set_title(str(data["title"].sel(scene=name).item()))
        ax.label_outer()
    figure.suptitle(PICTURED, fontsize="medium")
    plot.letter(axes.flat)
    return figure
