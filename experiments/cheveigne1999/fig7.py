"""Fig. 7: spikes that escape the T0 branch, across channels.

Partial 5 is mistuned by +4 %, to 1040 Hz. Expected counts, for T0 windows of our choice.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import GREY, MARKERS, Claim, Control, Outcome, judge, listed
from .findings import FAVOURED

CFS_HZ = np.arange(560.0, 1441, 20)
WINDOWS_US = np.array([10, 30, 50, 110])


def escaping(circuit: str, seed: int, mistuning_pct: float = 4) -> xr.DataArray:
    """Return the mean output of a circuit's T0 branch alone."""
    spikes = st.stack(
        [st.MistunedPartial(cf_hz=hz).spikes([mistuning_pct], trials=1, seed=seed) for hz in CFS_HZ]
    )
    result = st.run(circuit, spikes, engine="expected", tau=5e-3, window=WINDOWS_US * 1e-6)
    return xr.DataArray(result.counts.values, {"cf_hz": CFS_HZ, "window0_us": WINDOWS_US})


def contrast(counts: xr.DataArray) -> xr.DataArray:
    """Return the count at the mistuned partial over that at in-tune ones."""
    return counts.sel(cf_hz=1040) / counts.sel(cf_hz=[600, 800, 1200, 1400]).mean("cf_hz")


def measure(seed: int) -> xr.Dataset:
    in_tune = escaping("cancellation", seed, mistuning_pct=0)
    return xr.Dataset({"counts": escaping("cancellation", seed), "in_tune_counts": in_tune})


def _favours_the_partial(counts: xr.DataArray) -> Outcome:
    best_hz = counts.idxmax("cf_hz")
    ratio = contrast(counts)
    value = (
        f"most at CF {listed(best_hz, 0, 'Hz')}; a contrast of at least {float(ratio.min()):.2f}"
    )
    return Outcome(value, [best_hz > 920, best_hz < 1120, ratio > 1.05])


def _contrast_grows(counts: xr.DataArray) -> Outcome:
    ratio = contrast(counts).values
    return Outcome(listed(ratio, 2), ratio[1:] > 1.05 * ratio[:-1])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    in_tune = Control("With the partial in tune", data["in_tune_counts"])
    yield judge(
        "Most spikes escape near the partial, and its channel passes 5 % more than in-tune ones",
        FAVOURED,
        _favours_the_partial,
        data["counts"],
        in_tune,
    )
    yield judge(
        "Each wider window raises that contrast by 5 %",
        "The contrast is greater for larger windows.",
        _contrast_grows,
        data["counts"],
        in_tune,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8, 5.0)
    ax = figure.subplots()
    ax.axvline(1040, color=GREY, linestyle=":", linewidth=0.8)
    for us, marker in zip(WINDOWS_US, MARKERS, strict=False):
        ax.plot(CFS_HZ, data["counts"].sel(window0_us=us), marker=marker, markevery=4, label=us)
    ax.set(xlabel="CF (Hz)", ylabel="Spikes that escape", ylim=(0, None))
    figure.legend(title="T0 window (µs)", loc="outside right upper")
    return figure
