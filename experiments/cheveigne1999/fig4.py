"""Fig. 4: the shift of partial 5 for several T0 windows.

The widths are our choice. Mistunings of 3, 5 and 6 % are added to the paper's, to find the peak.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge, listed
from . import curves
from .curves import ONE_STEP_PCT

MISTUNINGS = tuple(sorted({*curves.MISTUNINGS_PCT, -6, -5, -3, 3, 5, 6}))
WINDOWS_US = (0, 10, 30, 50, 110)


def measure(seed: int) -> xr.Dataset:
    return curves.family(
        "window0_us",
        {
            us: curves.curve(seed, parameters={"window0": us * 1e-6}, mistunings=MISTUNINGS)
            for us in WINDOWS_US
        },
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    usual = data.sel(window0_us=50)
    yield judge(
        "Every shift has the sign of its mistuning",
        "Shifts have the mistuning's sign.",
        curves.shifts_at(usual, -4, -0.5, 0.5, 4),
        curves.follows_mistuning(usual),
    )
    outward = curves.outward(usual)
    whole = outward.sel(mistuning_pct=[1, 2, 3, 4, 5, 6])
    places, heights = st.peaks(whole["mistuning_pct"].values, whole.values)
    peak_pct = places[heights.argmax()] if heights.size else np.nan
    yield judge(
        "The shift peaks within 0.5 of 4 % mistuning",
        "It peaks at about 4 %.",
        f"peak at {peak_pct:.1f} %",
        abs(peak_pct - 4) <= 0.5,
        partly=2 <= peak_pct <= 6,
        why="The peak lies between the paper's points at 2 and 4 %, which are about equal.",
    )
    beyond = outward.sel(mistuning_pct=[4, 5, 6, 8])
    yield judge(
        "The shift falls beyond 4 %",
        "It decreases for larger mistunings.",
        f"{listed(beyond, 1, '%')} at 4, 5, 6, 8 %",
        np.diff(beyond) < 0,
    )
    yield judge(
        "A wider T0 window gives a larger shift",
        "The window sets the size of the shift.",
        f"peaks of {curves.peaks_text(data)} for {listed(WINDOWS_US, 0, 'us')}",
        np.diff(curves.peak(data)) > 0,
    )
    largest = float(abs(data["shift_pct"].sel(window0_us=0)).max())
    yield judge(
        "Without the T0 branch no shift reaches half a step (0.5 %)",
        "The standard filter gives no shifts.",
        f"at most {largest:.2f} %",
        largest < ONE_STEP_PCT / 2,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(3.0, 4.4)
    curves.draw_family(data, "window0_us", figure.subplots(), "T0 window (µs)")
    return figure
