"""Fig. 11: the pitch of six and of twelve partials 400 Hz apart.

As Fig. 10, between 320 and 500 Hz.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Outcome, judge, listed
from . import series
from .summaries import exact

COUNTS = [6, 12]


def measure(seed: int) -> xr.Dataset:
    pitches = [series.pitches(400, count, seed) for count in COUNTS]
    return xr.Dataset({"pitch_hz": xr.concat(pitches, "partials")}, {"partials": COUNTS})


def _within_bounds(hz: xr.DataArray) -> Outcome:
    inside = (hz >= 340) & (hz <= 460)
    value = f"from {float(hz.min()):.0f} to {float(hz.max()):.0f} Hz"
    return Outcome(value, inside, partly=inside.mean() > 0.9)


def _slightly_shallower(hz: xr.DataArray) -> Outcome:
    six, twelve = (series.slopes(hz.sel(partials=count), 400) for count in COUNTS)
    pct = 100 * (1 - twelve / six)
    value = f"shallower by {listed(pct, 0, '%')} at harmonics {listed(series.WHOLE, 0)}"
    return Outcome(value, (pct > 0) & (pct < 5), partly=pct > 0)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    hz = exact(data["pitch_hz"])
    yield judge(
        "Every pitch lies between 340 and 460 Hz",
        "The pitch swings within those bounds.",
        _within_bounds,
        hz,
        why="With the lowest partial halfway between the first two harmonics, it swings further.",
    )
    yield judge(
        "Twelve partials give a shallower slope than six, by under 5 %",
        "The effect is there, but hardly measurable.",
        _slightly_shallower,
        hz,
        why="The direction is right, but for low harmonics the effect is plain to see.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, count in zip(axes, COUNTS, strict=True):
        series.draw_series(data["pitch_hz"].sel(partials=count), 400, ax)
        ax.set_title(f"{count} partials")
        ax.label_outer()
    plot.letter(axes)
    return figure
