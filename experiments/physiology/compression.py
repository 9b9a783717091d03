"""Compression at CF, and a linear tail.

The chinchilla's filters hear a tone at CF, and one an octave below. We have no recordings of the
basilar membrane; the grey wedge spans the slopes that are usually reported. The Bruce-Zilany-Carney
package does not give its filters' output.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import GREY, REFERENCE_PA, Claim, Control, Outcome, judge, listed
from . import ears, protocols
from .ears import ACTIVE, FITTED, LINEAR

CFS_HZ = [500, 3000, 10_000]
LEVELS_DB = np.arange(0, 101, 5)
SLOPES = (0.2, 0.4)
_MID_DB = (40, 80)


def measure(seed: int) -> xr.Dataset:
    def output_db(ear: str, cf_hz: float, hz: float, level_db: float) -> float:
        motion = ears.motion(ear, cf_hz, protocols.tone(hz, level_db))
        return float(20 * np.log10(np.sqrt(2) * protocols.amplitude_at(hz, motion) / REFERENCE_PA))

    def growth(ear: str) -> list[list[list[float]]]:
        return [
            [[output_db(ear, cf, cf * ratio, db) for db in LEVELS_DB] for ratio in (1, 0.5)]
            for cf in CFS_HZ
        ]

    coords = {"cf_hz": CFS_HZ, "tone": ["CF", "tail"], "level_db": LEVELS_DB}
    return xr.Dataset({"motion_db": ears.by_ear(growth, coords, ours=True)})


def _slopes(motion_db: xr.DataArray) -> xr.DataArray:
    soft, loud = (motion_db.sel(level_db=db, cf_hz=CFS_HZ[1:]) for db in _MID_DB)
    return (loud - soft) / (_MID_DB[1] - _MID_DB[0])


def _compressed(slopes: xr.DataArray) -> Outcome:
    return Outcome(listed(slopes, 2, "dB a dB"), (slopes >= SLOPES[0]) & (slopes <= SLOPES[1]))


def _linear(slopes: xr.DataArray) -> Outcome:
    return Outcome(listed(slopes, 2, "dB a dB"), slopes > 0.9, partly=slopes > 0.7)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    slopes = _slopes(data["motion_db"])
    yield judge(
        "At CFs of 3 and 10 kHz, from 40 to 80 dB SPL, the motion grows by 0.2 to 0.4 dB a dB",
        "The base of the cochlea compresses tones at CF.",
        _compressed,
        slopes.sel(ear=ACTIVE, tone="CF"),
        Control("The linear ear", slopes.sel(ear=LINEAR, tone="CF")),
        identity="The slope is built in.",
    )
    yield judge(
        "An octave below, it grows by over 0.9 dB a dB",
        "The tail of the filter is linear.",
        _linear,
        slopes.sel(ear=ACTIVE, tone="tail"),
        Control("At CF", slopes.sel(ear=ACTIVE, tone="CF")),
        departure=FITTED,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.2)
    axes = figure.subplots(2, len(CFS_HZ), sharex=True, sharey=True)
    for column, cf_hz in zip(axes.T, CFS_HZ, strict=True):
        for ax, tone in zip(column, ("CF", "tail"), strict=True):
            ears.lines(ax, data["motion_db"].sel(cf_hz=cf_hz, tone=tone), LEVELS_DB)
            ax.set_title(
                f"CF {cf_hz} Hz: " + ("a tone at CF" if tone == "CF" else "an octave below")
            )
        if cf_hz in CFS_HZ[1:]:
            start = data["motion_db"].sel(ear=ACTIVE, cf_hz=cf_hz, tone="CF", level_db=_MID_DB[0])
            edges = [[start, start + slope * np.ptp(_MID_DB)] for slope in SLOPES]
            column[0].fill_between(
                _MID_DB, *edges, color=GREY, alpha=0.4, label="0.2 to 0.4 dB a dB"
            )
    figure.supxlabel("Level (dB SPL)", fontsize="medium")
    figure.supylabel("Motion (dB re 20 µPa)", fontsize="medium")
    return ears.with_legend(figure)
