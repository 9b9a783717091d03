"""Vetoes that jitter or fail.

The circuit `unreliable`, with one fault at a time on both pathways; 100 trials a point.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..cheveigne1999 import curves
from ..kit import Claim, judge, listed

JITTERS_US = (0, 50, 100, 200, 300)
FAILURES = (0, 0.25, 0.5, 0.75, 0.9)


def measure(seed: int) -> xr.Dataset:
    def curve(jitter_us: float, failure: float) -> xr.Dataset:
        return curves.curve(seed, "unreliable", {"jitter": jitter_us * 1e-6, "failure": failure})

    jittered = curves.family("jitter_us", {us: curve(us, 0) for us in JITTERS_US})
    failing = curves.family("failure", {chance: curve(0, chance) for chance in FAILURES})
    return jittered.assign({f"failing_{name}": failing[name] for name in failing})


def _failing(data: xr.Dataset) -> xr.Dataset:
    return xr.Dataset({name: data[f"failing_{name}"] for name in ("shift_pct", "sem_pct")})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    failing = _failing(data)
    outward = curves.outward(failing).sel(mistuning_pct=4)
    error = np.sqrt((curves.at(failing, -4, 4)["sem_pct"] ** 2).sum("mistuning_pct")) / 2
    yield judge(
        "Failing vetoes shrink the shift and keep it outward at 4 %",
        "Less likely suppression would bring the shifts nearer the listeners' size.",
        f"peaks of {curves.peaks_text(failing)} for failures of {listed(FAILURES, 2)}",
        [*(np.diff(curves.peak(failing)) < 0), *(outward > curves.SURE * error).values],
    )
    yield judge(
        "Jitter of 0.3 ms more than halves the shift",
        "The processing needs relays of high temporal accuracy.",
        f"peaks of {curves.peaks_text(data)} for {listed(JITTERS_US, 0, 'us')}",
        curves.peak(data)[-1] < curves.peak(data)[0] / 2,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8)
    left, right = figure.subplots(1, 2, sharey=True)
    curves.draw_family(data[["shift_pct", "sem_pct"]], "jitter_us", left, "S.D. (µs)")
    curves.draw_family(_failing(data), "failure", right, "Probability")
    left.set_title("Jitter")
    right.set_title("Failure")
    plot.letter([left, right])
    return figure
