"""Phase locking against frequency.

Tones at CF. Beside Johnson's (1980) cats is the highest vector strength at 30, 50 and 70 dB SPL.
Palmer & Russell's (1986) guinea pigs stand in for the chinchilla, whose fibres hear 70 dB SPL.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import TICKS_HZ, Claim, Control, Outcome, judge
from . import ears, protocols, recordings
from .ears import ACTIVE, FITTED, LINEAR

FREQUENCIES_HZ = [125, 250, 500, 700, 1000, 1400, 2000, 2800, 4000, 5500, 7000]
STUDIES = {
    "cat": ("Johnson (1980)", recordings.johnson, [30, 50, 70]),
    "chinchilla": ("Palmer & Russell (1986)", recordings.palmer, [70]),
}


def measure(seed: int) -> xr.Dataset:
    def strength(ear: str, species: str, hz: float) -> float:
        response = protocols.to_tones(ears.fibre(ear, species, hz), hz, STUDIES[species][2])
        return float(response.vector_strength.max())

    def strengths(ear: str) -> list[list[float]]:
        return [[strength(ear, species, hz) for hz in FREQUENCIES_HZ] for species in STUDIES]

    coords = {"species": list(STUDIES), "frequency_hz": FREQUENCIES_HZ}
    return xr.Dataset({"vector_strength": ears.by_ear(strengths, coords)})


def _as_recorded(strengths: xr.DataArray) -> Outcome:
    table = STUDIES[strengths["species"].item()][1]().query("not fitted")
    ours = np.interp(np.log(table["frequency_hz"]), np.log(FREQUENCIES_HZ), strengths)
    return recordings.within(0.1, ours - table["vector_strength"])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for species, (study, _, _) in STUDIES.items():
        own = data["vector_strength"].sel(species=species)
        yield judge(
            "On the held-out points, the RMS error is under 0.1",
            f"{study}: locking is strong at low frequencies, and gone by 6 kHz.",
            _as_recorded,
            own.sel(ear=ACTIVE),
            Control("The linear ear", own.sel(ear=LINEAR)),
            departure=FITTED,
            why="The points are single fibres, which scatter by about as much.",
        )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.9)
    axes = figure.subplots(1, len(STUDIES), sharey=True)
    for ax, (species, (study, read, _)) in zip(axes, STUDIES.items(), strict=True):
        table = read()
        size = 4 if len(table) < 20 else 2
        ears.points(ax, table, table["frequency_hz"], table["vector_strength"], size)
        ears.lines(ax, data["vector_strength"].sel(species=species), FREQUENCIES_HZ)
        plot.log_axis(ax.xaxis, TICKS_HZ)
        ax.set(title=study, xlabel="Frequency (Hz)", ylim=(0, 1))
    axes[0].set_ylabel("Vector strength")
    return ears.with_legend(figure)
