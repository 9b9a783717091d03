"""Vetoes that jitter or fail.

The circuit `unreliable`, with one fault at a time on both pathways; 100 trials a point.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..cheveigne1999 import curves
from ..kit import Claim, Control, Outcome, judge, tagged, untagged

JITTERS_US = (0, 50, 100, 200, 300)
FAILURES = (0, 0.25, 0.5, 0.75, 0.9)


def measure(seed: int) -> xr.Dataset:
    def curve(jitter_us: float, failure: float) -> xr.Dataset:
        return curves.curve(seed, "unreliable", {"jitter": jitter_us * 1e-6, "failure": failure})

    jittered = curves.family("jitter_us", {us: curve(us, 0) for us in JITTERS_US})
    failing = curves.family("failure", {chance: curve(0, chance) for chance in FAILURES})
    return jittered.assign(tagged("failing", failing))


def _shrinks(family: xr.Dataset) -> Outcome:
    peaks = curves.peak(family).values
    outward = curves.outward(family).sel(mistuning_pct=4)
    error = np.sqrt((curves.at(family, -4, 4)["sem_pct"] ** 2).sum("mistuning_pct")) / 2
    holds = [np.diff(peaks) < 0, peaks[-1] < peaks[0] / 4, outward > curves.SURE * error]
    return Outcome(f"peaks of {curves.peaks_text(family)}", holds)


def _halved(family: xr.Dataset) -> Outcome:
    peaks = curves.peak(family)
    return Outcome(f"peaks of {curves.peaks_text(family)}", peaks[-1] < peaks[0] / 2)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "Failing vetoes shrink the shift to under a quarter, and keep it outward at 4 %",
        "Less likely suppression in the T0 branch would bring the shifts to the listeners' size.",
        _shrinks,
        untagged("failing", data),
        departure="failures in both branches",
    )
    yield judge(
        "Jitter of 0.3 ms more than halves the shift",
        "The processing needs relays of high temporal accuracy.",
        _halved,
        data,
        Control("Jitter of 50 us", data.sel(jitter_us=[0, 50])),
        departure="jitter, which the paper does not model",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8)
    left, right = figure.subplots(1, 2, sharey=True)
    curves.draw_family(data[["shift_pct", "sem_pct"]], "jitter_us", left, "S.D. (µs)")
    curves.draw_family(untagged("failing", data), "failure", right, "Probability")
    left.set_title("Jitter")
    right.set_title("Failure")
    plot.letter([left, right])
    return figure
