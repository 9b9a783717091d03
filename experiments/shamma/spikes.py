"""Beyond the paper: templates from spikes.

Ten seconds of white noise at 65 dB drive Meddis hair cells and 200 Poisson fibres in each of 128
channels, and these a detector for each of the 8256 pairs, by our reading of the formula. With no
sound the fibres fire at a constant rate. The first 0.3 s is also run on Brian2.
"""

from collections.abc import Iterator
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge, listed
from . import RIDGE_PCT

CONSTANT = "constant rate"
NETWORKS: dict[str, dict[str, Any]] = {
    "onset cells": {},
    "pooled fibres": {"circuit": "matrix"},
    "plain counts": {"literal": True},
}


def measure(seed: int) -> xr.Dataset:
    matrices = [st.learn_template(spiking=True, seed=seed, **x).matrix for x in NETWORKS.values()]
    matrices.append(st.spiking_matrix(st.silence(duration_s=10, rate_hz=16_000), seed=seed))
    brian2, event = (
        st.learn_template(spiking=True, duration_s=0.3, seed=seed, engine=x).matrix
        for x in ("brian2", "event")
    )
    return xr.Dataset(
        {
            "coincidence": xr.concat(matrices, "network", combine_attrs="drop"),
            "engines_differ": int((brian2 != event).sum()),
        },
        {"network": [*NETWORKS, CONSTANT]},
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    ridges = {x["network"].item(): st.Template(x).ridges_pct[:5] for x in data["coincidence"]}
    for name in ("onset cells", "pooled fibres"):
        yield judge(
            f"Spikes give ridges at ratios 2 to 4, with {name} (our reading)",
            "The stages have counterparts in the nerve and the cochlear nucleus.",
            f"{listed(ridges[name], 0, '%')} at ratios 2 to 6",
            ridges[name][:3] > RIDGE_PCT,
            partly=ridges[name][:2] > RIDGE_PCT,
        )
    yield judge(
        "A plain count of coincidences gives those ridges too",
        "The detectors integrate their products over time.",
        listed(ridges["plain counts"], 0, "%"),
        ridges["plain counts"][:3] > RIDGE_PCT,
        why="As with the signals, the mean count is flat; only its fluctuation is not.",
    )
    yield judge(
        "Fibres at a constant rate give none",
        "The templates need phase locking.",
        listed(ridges[CONSTANT], 0, "%"),
        ridges[CONSTANT] < RIDGE_PCT,
    )
    yield judge(
        "Brian2 and the event engine give one matrix",
        "The second stage is a matrix of coincidence detectors.",
        f"{data['engines_differ'].item()} entries differ",
        data["engines_differ"] == 0,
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
