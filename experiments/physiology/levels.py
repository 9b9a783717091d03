"""Phase locking against level, as in Peterson & Heil (2020).

Seven cat fibres. Each model has the fibre's CF and spontaneous rate, and its curve is moved along
the level axis to suit the fibre's sensitivity, by up to 40 dB.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Floats, Outcome, judge
from . import ears, protocols, recordings
from .ears import ACTIVE, FITTED, LINEAR


def measure(seed: int) -> xr.Dataset:
    table = recordings.peterson()

    def strengths(ear: str) -> Floats:
        curves = []
        for _, rows in table.groupby("series", sort=False):
            first = rows.iloc[0]
            fibre = ears.fibre(ear, "cat", first["cf_hz"], first["spont_rate_hz"])
            levels_db, theirs = rows[["level_db_spl", "vector_strength"]].to_numpy().T
            curves.append(protocols.aligned_locking(fibre, first["tone_hz"], levels_db, theirs))
        return np.concatenate(curves)

    return xr.Dataset({"vector_strength": ears.by_ear(strengths, {"row": table.index})})


def _as_recorded(strengths: xr.DataArray) -> Outcome:
    table = recordings.peterson()
    return recordings.within(0.1, (strengths.values - table["vector_strength"])[~table["fitted"]])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "For the five held-out fibres, the RMS error is under 0.1",
        "Locking rises with level, and stays high where the rate saturates.",
        _as_recorded,
        data["vector_strength"].sel(ear=ACTIVE),
        Control("The linear ear", data["vector_strength"].sel(ear=LINEAR)),
        departure=f"{FITTED}, and a shift in level for each fibre",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.2)
    *axes, spare = figure.subplots(2, 4, sharey=True).flat
    spare.remove()
    for ax, (_, rows) in zip(axes, recordings.peterson().groupby("tone_hz"), strict=True):
        ears.points(ax, rows, rows["level_db_spl"], rows["vector_strength"], size=2.5)
        ears.lines(ax, data["vector_strength"].sel(row=rows.index), rows["level_db_spl"])
        title = "{tone_hz:.0f} Hz at CF {cf_hz:.0f} Hz\n{spont_rate_hz:.2g} spikes/s in silence"
        ax.set(title=title.format(**rows.iloc[0].to_dict()), ylim=(0, 1))
    figure.supxlabel("Level (dB SPL)", fontsize="medium")
    figure.supylabel("Vector strength", fontsize="medium")
    return ears.with_legend(figure)
