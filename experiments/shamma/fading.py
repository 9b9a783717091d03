"""Section 4: what the templates depend on.

Five seconds of white noise a point, by our reading of the formula. Human filters at 100-400 Hz have
a Q of 3 to 6.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import MARKERS, Claim, judge, listed
from . import RIDGE_PCT

JITTERS_MS = [0, 0.1, 0.25, 0.5, 1]
QS = [4, 6, 8, 12]
SHARPENINGS = ["peaks", "rectified", "none"]


def measure(seed: int) -> xr.Dataset:
    def ridges(
        stage: st.EarlyStage | None = None, ms: float = 0, spiking: bool = False
    ) -> xr.DataArray:
        template = st.learn_template(
            stage, spiking=spiking, duration_s=5, jitter_s=ms / 1e3, seed=seed
        )
        return template.ridges_pct[:5]

    return xr.Dataset(
        {
            "jittered": xr.concat([ridges(ms=ms) for ms in JITTERS_MS], "jitter_ms"),
            "spiking": xr.concat([ridges(ms=ms, spiking=True) for ms in JITTERS_MS], "jitter_ms"),
            "tuned": xr.concat([ridges(st.EarlyStage(q=q)) for q in QS], "q"),
            "sharpened": xr.concat(
                [ridges(st.EarlyStage(sharpening=x)) for x in SHARPENINGS], "sharpening"
            ),
        },
        {"jitter_ms": JITTERS_MS, "q": QS, "sharpening": SHARPENINGS},
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    means = data.sel(harmonic=[2, 3, 4]).mean("harmonic")
    for name, source in (("jittered", "signals"), ("spiking", "spikes")):
        fading = means[name].values
        yield judge(
            f"Jitter fades the ridges from {source}, step by step, until none is left",
            "Less phase locking gradually abolishes the peaks.",
            f"mean of ratios 2 to 4: {listed(fading, 0, '%')} for {listed(JITTERS_MS, 2, 'ms')}",
            [*((np.diff(fading) < 0) | (fading[1:] < RIDGE_PCT)), fading[-1] < RIDGE_PCT],
            partly=fading[-1] < fading[0] / 2,
        )
    yield judge(
        "Broader filters fade them",
        "Broadening gradually abolishes the peaks.",
        f"{listed(means['tuned'], 0, '%')} for Q = {listed(QS, 0)}",
        np.diff(means["tuned"]) > 0,
    )
    sharp = data["sharpened"][0]
    soft = data["sharpened"][1]
    yield judge(
        "Without temporal sharpening every ridge is lower",
        "Less synchrony gradually abolishes the peaks.",
        f"{listed(soft, 0, '%')} against {listed(sharp, 0, '%')}",
        soft < sharp,
        partly=soft[2:] < sharp[2:],
        why="The high ridges go, but the octave's grows: a half-wave has a strong second harmonic.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4)
    axes = figure.subplots(1, 3, sharey=True)
    panels = {
        "jittered": ("Signals", "jitter_ms", "Jitter (ms)"),
        "spiking": ("Spikes", "jitter_ms", "Jitter (ms)"),
        "tuned": ("Signals", "q", "Q (CF / bandwidth)"),
    }
    for ax, (name, (title, across, label)) in zip(axes, panels.items(), strict=True):
        for rank, marker in zip(data["harmonic"].values, MARKERS, strict=False):
            ax.plot(
                data[across], data[name].sel(harmonic=rank), marker=marker, label=f"ratio {rank}"
            )
        ax.set(title=title, xlabel=label, ylabel="Ridge (%)")
        ax.label_outer()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    plot.letter(axes)
    return figure
