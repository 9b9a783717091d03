"""Two-tone suppression.

A cat's fibre at 4 kHz hears a tone at CF, 15 dB above its threshold, and a second tone at each
level. Thin lines are the second tone alone. We have no recordings; Sachs & Kiang (1968) found such
suppression on both sides of the CF.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Outcome, judge
from . import ears, protocols
from .ears import ACTIVE, FITTED, LINEAR

CF_HZ = 4000
RATIOS = [0.5, 1.35]
LEVELS_DB = np.arange(0, 91, 5)
_PROBE_DB = 15


def measure(seed: int) -> xr.Dataset:
    def rates_hz(ear: str) -> list[list[list[float]]]:
        fibre = ears.fibre(ear, "cat", CF_HZ)
        probe = protocols.tone(CF_HZ, protocols.threshold_db(fibre, CF_HZ) + _PROBE_DB)
        seconds = [[protocols.tone(CF_HZ * ratio, db) for db in LEVELS_DB] for ratio in RATIOS]
        return [
            [[protocols.steady(fibre, first + tone).mean() for tone in side] for side in seconds]
            for first in (probe, 0)
        ]

    coords = {"tones": ["both", "second"], "ratio": RATIOS, "level_db": LEVELS_DB}
    return xr.Dataset({"rate_hz": ears.by_ear(rates_hz, coords)})


def _suppressed(rates_hz: xr.DataArray) -> Outcome:
    driven_hz = rates_hz.sel(tones="both") - rates_hz.sel(tones="second")[0]
    lost = float(1 - driven_hz.min() / driven_hz[0])
    return Outcome(f"up to {100 * lost:.0f} % is lost", lost > 0.2, partly=lost > 0.05)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for ratio, side in zip(RATIOS, ("below", "above"), strict=True):
        yield judge(
            f"A tone at {ratio} times the CF takes away a fifth of the driven rate",
            f"A second tone {side} the CF can lower a fibre's rate.",
            _suppressed,
            data["rate_hz"].sel(ear=ACTIVE, ratio=ratio),
            Control("The linear ear", data["rate_hz"].sel(ear=LINEAR, ratio=ratio)),
            departure=FITTED,
            why="The tone drives the fibre itself before it reaches the control of the gain.",
        )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8)
    axes = figure.subplots(1, len(RATIOS), sharey=True)
    for ax, ratio in zip(axes, RATIOS, strict=True):
        own = data["rate_hz"].sel(ratio=ratio)
        ears.lines(ax, own.sel(tones="second"), LEVELS_DB, linewidth=0.5)
        ears.lines(ax, own.sel(tones="both"), LEVELS_DB)
        ax.set(title=f"A second tone at {ratio * CF_HZ:.0f} Hz", xlabel="Its level (dB SPL)")
    axes[0].set(ylabel="Rate (spikes/s)", ylim=(0, None))
    return ears.with_legend(figure)
