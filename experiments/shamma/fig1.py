"""Fig. 1B: harmonic templates emerge from noise.

Ten seconds of white noise. Above, 40 ms of each stage; below, the matrix by our reading, by the
formula as printed, and their mean sections. Darker is higher, and each matrix has its own scale.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge, listed
from . import RIDGE_PCT

READINGS = ["our reading", "as printed"]


def measure(seed: int) -> xr.Dataset:
    stage = st.EarlyStage()
    sound = st.noise(duration_s=0.24, rate_hz=stage.rate_hz, seed=seed)
    stages = stage.responses(sound).assign(motion=stage.cochlea(stage.cf_hz).motion(sound))
    matrices = [st.learn_template(seed=seed, literal=x).matrix for x in (False, True)]
    matrix = xr.concat(matrices, "reading", combine_attrs="drop").assign_coords(reading=READINGS)
    return stages.sel(time_s=slice(0.2, None)).assign(coincidence=matrix)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    ours, printed = (st.Template(x) for x in data["coincidence"])
    says = "Noise leaves diagonals at exactly harmonic intervals."
    for template, how in (
        (printed, "the formula as printed"),
        (ours, "our reading of the formula"),
    ):
        ridges = template.ridges_pct[:5]
        yield judge(
            f"There are ridges at ratios 2 to 6, by {how}",
            says,
            listed(ridges, 0, "%"),
            ridges > RIDGE_PCT,
            why="The signals are never negative, so this is a mean product; and filters that do "
            "not overlap make independent noises, whose mean product is flat.",
        )
    wanted = 24 * np.log2(np.arange(2, 7))
    around = np.rint(wanted).astype(int)[:, None] + np.arange(-3, 4)
    crests = around[range(5), ours.profile.values[around].argmax(axis=1)]
    yield judge(
        "Each crest is within one channel of its harmonic (our reading)",
        says,
        f"{listed(crests, 0)} channels apart, for {listed(wanted, 1)}",
        abs(crests - wanted) <= 1,
    )
    yield judge(
        "The ridges fall from ratio 2 to ratio 8 (our reading)",
        "Higher harmonics are gradually de-emphasised.",
        listed(ours.ridges_pct, 0, "%"),
        ours.ridges_pct.values[2:] < ours.ridges_pct.values[:-2],
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.7)
    axes = figure.subplots(2, 3)
    titles = {"motion": "Filters", "inhibited": "Lateral inhibition", "sharpened": "Peaks in time"}
    for ax, (name, title) in zip(axes[0], titles.items(), strict=True):
        shown = data[name].clip(0) / data[name].max("time_s")
        plot.correlogram(shown.rolling(time_s=4, min_periods=1).max(), ax).set_title(title)
    for ax, matrix in zip(axes[1], data["coincidence"], strict=False):
        name = matrix["reading"].item()
        plot.matrix(matrix, ax).set_title(name.capitalize())
        template = st.Template(matrix / st.Template(matrix).profile[6:].mean())
        plot.profile(template, axes[1, 2], label=name)
    axes[1, 2].set(title="Mean sections", ylabel="Coincidence over its mean", ylim=(0.3, None))
    axes[1, 2].legend(loc="lower right", frameon=True, edgecolor="none", framealpha=1)
    plot.letter(axes.ravel())
    return figure
