"""Fig. 4: the shift of partial 5 for several T0 windows.

The widths are our choice. Mistunings of 3, 5 and 6 % are added to the paper's, to find the peak.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed, tagged, untagged
from . import curves
from .curves import NO_T0, ONE_STEP_PCT, SURE
from .findings import NO_SHIFT, OUTWARD

MISTUNINGS = tuple(sorted({*curves.MISTUNINGS_PCT, -6, -5, -3, 3, 5, 6}))
WINDOWS_US = (0, 10, 30, 50, 110)


def measure(seed: int) -> xr.Dataset:
    def widened(window: str, widths_us: tuple[int, ...]) -> xr.Dataset:
        members = {
            us: curves.curve(seed, parameters={window: us * 1e-6}, mistunings=MISTUNINGS)
            for us in widths_us
        }
        return curves.family(f"{window}_us", members)

    by_tau_window = widened("window", WINDOWS_US[2:])
    return widened("window0", WINDOWS_US).assign(tagged("tau_window", by_tau_window))


def _all_outward(curve: xr.Dataset) -> Outcome:
    return Outcome(curves.shifts_at(curve, -4, -0.5, 0.5, 4), curves.follows_mistuning(curve))


def _peaks_near_4(curve: xr.Dataset) -> Outcome:
    whole = curves.outward(curve).sel(mistuning_pct=[1, 2, 3, 4, 5, 6])
    places, heights = st.peaks(whole["mistuning_pct"].values, whole.values)
    if heights.max(initial=0) < ONE_STEP_PCT:
        return Outcome("no peak", False)
    peak_pct = places[heights.argmax()]
    return Outcome(f"peak at {peak_pct:.1f} %", abs(peak_pct - 4) <= 0.5, partly=2 <= peak_pct <= 6)


def _falls(curve: xr.Dataset) -> Outcome:
    beyond = curves.outward(curve).sel(mistuning_pct=[4, 5, 6, 8])
    surely = np.diff(beyond) < -SURE * float(curve["sem_pct"].max())
    return Outcome(f"{listed(beyond, 1, '%')} at 4, 5, 6, 8 %", surely)


def _none_reaches_half_a_step(curve: xr.Dataset) -> Outcome:
    sizes = abs(curve["shift_pct"])
    return Outcome(f"at most {float(sizes.max()):.2f} %", sizes < ONE_STEP_PCT / 2)


def _no_shift(point: xr.Dataset) -> Outcome:
    value = curves.shifts_at(point, point["mistuning_pct"].item())
    return Outcome(value, abs(point["shift_pct"]) < SURE * point["sem_pct"])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    usual = data.sel(window0_us=50)
    closed = Control(NO_T0, data.sel(window0_us=0))
    yield judge(
        "Every shift has the sign of its mistuning, by three standard errors",
        OUTWARD,
        _all_outward,
        usual,
        closed,
        headline=True,
    )
    yield judge(
        "The shift peaks within 0.5 of 4 % mistuning",
        "The shift peaks at a mistuning of about 4 %.",
        _peaks_near_4,
        usual,
        closed,
        why="The peak lies between the paper's points at 2 and 4 %, which are about equal.",
        headline=True,
    )
    yield judge(
        "Beyond 4 % the shift falls at each step, by three standard errors",
        "It decreases for larger mistunings.",
        _falls,
        usual,
        closed,
    )
    yield judge(
        "From 30 to 50 to 110 us, each T0 window adds a fifth to the peak (r above 0.9)",
        "That window sets the size of the shift.",
        curves.grows_in_size_alone,
        data.sel(window0_us=[30, 50, 110]),
        Control("Widening the tau window", untagged("tau_window", data)),
    )
    yield judge(
        "Without the T0 branch no shift reaches half a step (0.5 %)",
        NO_SHIFT,
        _none_reaches_half_a_step,
        closed.measured,
        Control("With it", usual),
    )
    yield judge(
        "In tune, the shift is within three standard errors of 0",
        "A partial that is in tune has no shift.",
        _no_shift,
        curves.at(usual, 0),
        Control("Mistuned", curves.at(usual, 1)),
        why="It is flat by about one 10 us step, with or without a dead time. We know of no cause.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(3.0, 4.4)
    curves.draw_family(data, "window0_us", figure.subplots(), "T0 window (µs)")
    return figure
