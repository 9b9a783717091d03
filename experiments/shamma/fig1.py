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

from ..kit import Claim, Control, Outcome, either, judge, listed
from .findings import OUR_READING, TEMPLATES, has_ridges

READINGS = ["our reading", "as printed"]


def measure(seed: int) -> xr.Dataset:
    stage = st.EarlyStage()
    sound = st.noise(duration_s=0.24, rate_hz=stage.rate_hz, seed=seed)
    stages = stage.responses(sound).assign(motion=stage.cochlea(stage.cf_hz).motion(sound))
    matrices = [st.learn_template(seed=seed, literal=x).matrix for x in (False, True)]
    matrix = xr.concat(matrices, "reading", combine_attrs="drop").assign_coords(reading=READINGS)
    return stages.sel(time_s=slice(0.2, None)).assign(coincidence=matrix)


def _harmonic_ridges(template: st.Template) -> Outcome:
    wanted = 24 * np.log2(np.arange(2, 7))
    around = np.rint(wanted).astype(int)[:, None] + np.arange(-3, 4)
    crests = around[range(5), template.profile.values[around].argmax(axis=1)]
    ridges = has_ridges(template.ridges_pct[:5])
    return Outcome(ridges.value, [ridges.holds, abs(crests - wanted) <= 1])


def _ridges_fall(template: st.Template) -> Outcome:
    ridges = template.ridges_pct.values
    return Outcome(listed(ridges, 0, "%"), ridges[2:] < ridges[:-2] - 1)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    ours, printed = (st.Template(x) for x in data["coincidence"])
    literal = Control("By the formula as printed", printed)
    claim = "There are ridges at ratios 2 to 6, each with its crest within one channel"
    yield either(
        judge(
            claim,
            TEMPLATES,
            _harmonic_ridges,
            printed,
            why="The signals are never negative, so the printed formula is a mean product; and "
            "filters that do not overlap make independent noises, whose mean product is flat.",
            headline=True,
        ),
        judge(claim, TEMPLATES, _harmonic_ridges, ours, literal, departure=OUR_READING),
    )
    yield judge(
        "From ratio 2 to 8, each ridge is lower than the last but one",
        "Higher harmonics are gradually de-emphasised.",
        _ridges_fall,
        ours,
        literal,
        departure=OUR_READING,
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
