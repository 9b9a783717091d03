"""Beyond the paper: templates from spikes.

Ten seconds of white noise at 65 dB drive Meddis hair cells and 200 Poisson fibres in each of 128
channels, and these a detector for each of the 8256 pairs, by our reading of the formula. Moving
each spike by some 5 ms takes the phase locking away, and leaves the noise's slow envelope.
"""

from collections.abc import Iterator
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, either, judge
from .findings import OUR_READING, PHASE_LOCKING, TEMPLATES, has_no_ridge, has_ridges

UNLOCKED = "no phase locking"
NETWORKS: dict[str, dict[str, Any]] = {
    "onset cells": {},
    "pooled fibres": {"circuit": "matrix"},
    "plain counts": {"literal": True},
    UNLOCKED: {"jitter_s": 5e-3},
}


def measure(seed: int) -> xr.Dataset:
    matrices = [st.learn_template(spiking=True, seed=seed, **x).matrix for x in NETWORKS.values()]
    coincidence = xr.concat(matrices, "network", combine_attrs="drop")
    return xr.Dataset({"coincidence": coincidence}, {"network": list(NETWORKS)})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    ridges = {x["network"].item(): st.Template(x).ridges_pct[:3] for x in data["coincidence"]}
    claim = "Spikes give ridges at ratios 2 to 4"
    yield either(
        judge(
            claim,
            TEMPLATES,
            has_ridges,
            ridges["plain counts"],
            why="As with the signals, the mean count is flat; only its fluctuation is not.",
        ),
        judge(
            claim,
            TEMPLATES,
            has_ridges,
            ridges["onset cells"],
            Control("With no phase locking", ridges[UNLOCKED]),
            variants={"Without onset cells": ridges["pooled fibres"]},
            departure=OUR_READING,
        ),
    )
    yield judge(
        "With no phase locking there are none",
        PHASE_LOCKING,
        has_no_ridge,
        ridges[UNLOCKED],
        Control("With it", ridges["onset cells"]),
        departure=OUR_READING,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(3.0)
    left, right = figure.subplots(1, 2, width_ratios=[1, 1.3])
    plot.matrix(data["coincidence"][0], left).set_title("With onset cells")
    for matrix, dashes in zip(data["coincidence"], ("-", "--", "-.", ":"), strict=True):
        template = st.Template(matrix / st.Template(matrix).profile[6:].mean())
        plot.profile(template, right, label=matrix["network"].item(), linestyle=dashes)
    right.set(title="Mean sections", ylabel="Coincidence over its mean")
    right.legend(frameon=True, edgecolor="none", framealpha=1)
    plot.letter([left, right])
    return figure
