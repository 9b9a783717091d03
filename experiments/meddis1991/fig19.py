"""Fig. 19: the crossover for four fundamentals.

As Fig. 18. Open symbols are from spikes. Plomp's listeners are not drawn: we do not have them.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import BLUE, MARKERS, RED, Claim, Control, Outcome, judge, listed
from . import plomp
from .fig18 import LEVELS_DB
from .summaries import SOURCES, exact, from_spikes, other_ear, summary

F0S_HZ = [200, 300, 450, 675]


def _without_ear_filter(f0_hz: float) -> float:
    cochlea = other_ear(ear_filter=False)
    acfs = [summary(sound, cochlea=cochlea) for sound in plomp.sounds(f0_hz, LEVELS_DB[0])]
    return plomp.crossover(plomp.stacked(acfs), f0_hz)


def measure(seed: int) -> xr.Dataset:
    def pair(hz: float, db: float) -> list[float]:
        acfs = plomp.summaries(hz, db, seed)
        return [plomp.crossover(acfs.sel(source=source), hz) for source in SOURCES]

    values = [[pair(hz, db) for hz in F0S_HZ] for db in LEVELS_DB]
    coords = {"level_db": LEVELS_DB, "f0_hz": F0S_HZ, "source": SOURCES}
    flat = [_without_ear_filter(hz) for hz in F0S_HZ]
    return xr.Dataset(
        {"crossover": xr.DataArray(values, coords), "flat_ear_crossover": ("f0_hz", flat)}
    )


def _falls(crossover: xr.DataArray) -> Outcome:
    far = crossover[-1] < crossover[0] - 0.5
    return Outcome(listed(crossover, 2), [np.diff(crossover) < 0, far], partly=far)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    usual = data["crossover"].sel(level_db=50)
    yield judge(
        "The crossover falls as the fundamental rises, by half a harmonic in all",
        "Dominance moves to lower harmonics, as the middle ear takes less from them.",
        _falls,
        exact(usual),
        Control("Without the outer and middle ear", data["flat_ear_crossover"]),
        variants=from_spikes(usual),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5, 4.2)
    ax = figure.subplots()
    for db, color, marker in zip(LEVELS_DB, (BLUE, RED), MARKERS, strict=False):
        exact, spikes = (data["crossover"].sel(level_db=db, source=x) for x in SOURCES)
        label = f"{db} dB ({'fitted' if db == 40 else 'assumed'})"
        ax.plot(F0S_HZ, exact, marker=marker, color=color, label=label)
        ax.plot(F0S_HZ, spikes, marker, color=color, markerfacecolor="none", markersize=7)
    plot.log_axis(ax.xaxis, F0S_HZ)
    ax.set(xlabel="Fundamental (Hz)", ylabel="Lowered harmonics at the crossover", ylim=(1, 3.2))
    ax.legend()
    return figure
