"""Palmer & Russell (1986): phase locking against frequency, in animals and in our fibres.

Our fibres hear a tone at their CF. The source gives no level, so three are tried. The animals'
points are reduced to running medians, an octave wide.
"""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLACK, GREY, TICKS_HZ
from .scoring import published, scores

LEVELS_DB = [30, 60, 80]
FREQUENCIES_HZ = np.geomspace(125, 5000, 17)


def measure(seed: int) -> xr.Dataset:
    """Return both vector strengths, and `r` and `rms` between them over `level_db`."""

    def locking(hz: float, level_db: float) -> float:
        drive = st.Cochlea(hz).drive(st.tone(hz, level_db=level_db, duration_s=0.3))
        return float(st.vector_strength(st.fire(drive, fibres=300, seed=seed).between(0.1), hz))

    ours = xr.DataArray(
        [[locking(hz, db) for hz in FREQUENCIES_HZ] for db in LEVELS_DB],
        {"model": LEVELS_DB, "frequency_hz": FREQUENCIES_HZ},
    )
    points_hz, strengths = published("palmer1986").to_numpy().T
    medians = [np.median(strengths[abs(np.log2(points_hz / hz)) <= 0.5]) for hz in FREQUENCIES_HZ]
    theirs = xr.DataArray(medians, {"frequency_hz": FREQUENCIES_HZ})
    data = scores(ours, theirs).assign(vector_strength=ours, animal_median=theirs)
    data = data.assign(animal_hz=("point", points_hz), animal=("point", strengths))
    return data.rename(model="level_db").assign_attrs(seed=seed)


def draw(data: xr.Dataset) -> Figure:
    with plot.style():
        figure = plot.new_figure(2.8, 4.6)
        ax = figure.subplots()
        ax.plot(data["animal_hz"], data["animal"], ".", color=GREY, label="Palmer & Russell")
        ax.plot(data["frequency_hz"], data["animal_median"], color=BLACK, label="their median")
        for level_db, dashes in zip(LEVELS_DB, (":", "-", "--"), strict=True):
            ours = data["vector_strength"].sel(level_db=level_db)
            ax.plot(data["frequency_hz"], ours, dashes, label=f"ours, {level_db} dB SPL")
        plot.log_axis(ax.xaxis, TICKS_HZ)
        ax.set(xlabel="Frequency (Hz)", ylabel="Vector strength", ylim=(0, 1))
        ax.legend(loc="lower left")
    return figure
