"""Moore, Glasberg & Peters (1986): hearing out a partial, against duration.

Harmonic 3 of 200 Hz, as on the scoreboard, at the study's four durations. The observer counts the
spikes that escape over the whole sound, and forgets none.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed
from ..listeners import moore1986
from ..partials.outward import over
from .testing import FITTED_NOISE, LOOKS, RATES_ALONE, chosen, with_intervals

DURATIONS_MS = [50, 110, 410, 1610]


def measure(seed: int) -> xr.Dataset:
    def heard_out(seed: int, model: str, duration_ms: float) -> xr.Dataset:
        return chosen(seed, moore1986.choice(200, 3, duration_ms / 1000), model)

    return over(seed, heard_out, {"model": list(LOOKS), "duration_ms": DURATIONS_MS})


def _falls_as_listeners(data: xr.Dataset) -> Outcome:
    found_pct = data["threshold"]
    ratio = found_pct[0] / found_pct[-1]
    falls = (ratio > 1.5) | ((data["too_hard"][0] > 0) & found_pct[-1].notnull())
    value = f"{listed(found_pct, 2, '%')}; a ratio of {listed(ratio)}"
    return Outcome(value, (ratio >= 3) & (ratio <= 5), falls)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "The threshold at 50 ms is 3 to 5 times that at 1610 ms",
        "Thresholds for hearing out are 3 to 5 times higher at 50 ms than at 1610 ms.",
        _falls_as_listeners,
        data.sel(model="network"),
        Control(RATES_ALONE, data.sel(model="rate")),
        departure=FITTED_NOISE,
        why="An observer that forgets nothing gains about the root of the duration, which is 5.7.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6, 4.0)
    ax = figure.subplots()
    for model, look in LOOKS.items():
        with_intervals(ax, data["duration_ms"], data.sel(model=model), label=model, **look)
    plot.log_axis(ax.xaxis, DURATIONS_MS)
    plot.log_axis(ax.yaxis, moore1986.MISTUNINGS_PCT)
    ax.set(xlabel="Duration (ms)", ylabel="Threshold (%)")
    ax.legend()
    return figure
