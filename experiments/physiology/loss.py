"""Hearing loss raises thresholds and broadens tuning.

A chinchilla's fibre at 4 kHz. The recordings are Parida & Heinz's noise-exposed fibres, against
the normal ones' median threshold and the trend of their Q10. The linear ear can only be given a
fainter sound. The third ear loses its outer hair cells in steps.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge
from . import ears, protocols, recordings
from .ears import ACTIVE, FITTED, LINEAR, ZILANY

CF_HZ = 4000
LOSSES_DB = [0, 15, 30, 45, 60]
_OUTER_HAIR_CELLS = [1, 0.4, 0.2, 0.1, 0]  # the third ear's, in its own measure
_RATIOS = 2 ** np.r_[-3, -2.25, -1.5, -1.1, -0.8:0.31:0.1, 0.45, 0.65]


def _impaired(ear: str, step: int) -> protocols.Fibre:
    if ear == ACTIVE:
        return ears.fibre(ear, "chinchilla", CF_HZ, loss_db=LOSSES_DB[step])
    if ear == ZILANY:
        return ears.fibre(ear, "cat", CF_HZ, smooth=True, cohc=_OUTER_HAIR_CELLS[step])
    healthy = ears.fibre(ear, "human", CF_HZ)
    gain = 10 ** (-LOSSES_DB[step] / 20)
    return lambda sound: healthy(st.Sound(gain * sound.pascals, sound.rate_hz))


def measure(seed: int) -> xr.Dataset:
    def curves(ear: str) -> list[list[float]]:
        fibres = [_impaired(ear, step) for step in range(len(LOSSES_DB))]
        return [[protocols.threshold_db(x, CF_HZ * r, 0.5) for r in _RATIOS] for x in fibres]

    thresholds_db = ears.by_ear(curves, {"loss_db": LOSSES_DB, "ratio": _RATIOS})
    at_cf_db = thresholds_db.sel(ratio=1, method="nearest", drop=True)
    q10s = at_cf_db.copy(
        data=[[protocols.q10(_RATIOS, x) for x in y] for y in thresholds_db.values]
    )
    return xr.Dataset(
        {
            "threshold_db": thresholds_db,
            "raised_db": at_cf_db - at_cf_db.sel(loss_db=0),
            "relative_q10": q10s / q10s.sel(loss_db=0),
        }
    )


def _exposed() -> pd.DataFrame:
    normal, exposed = map(recordings.chinchillas, ("normal", "noise_exposed"))
    trend = np.polyfit(np.log(normal["cf_hz"]), np.log(normal["q10"]), 1)
    return exposed.assign(
        raised_db=exposed["threshold_db_spl"] - normal["threshold_db_spl"].median(),
        relative_q10=exposed["q10"] / np.exp(np.polyval(trend, np.log(exposed["cf_hz"]))),
    )


def _as_broad(ear: xr.Dataset) -> Outcome:
    fibres = _exposed().query("not fitted")
    ours = np.median(np.interp(fibres["raised_db"], ear["raised_db"], ear["relative_q10"]))
    theirs = fibres["relative_q10"].median()
    return Outcome(f"{ours:.2f} of the normal Q10, for {theirs:.2f}", abs(ours / theirs - 1) < 0.2)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "At the held-out fibres' losses, the median Q10 is within 20 % of theirs",
        "Noise-exposed fibres are less sensitive, and more broadly tuned.",
        _as_broad,
        data.sel(ear=ACTIVE),
        Control("A fainter sound, in the linear ear", data.sel(ear=LINEAR)),
        departure=FITTED,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.9)
    curves, sharpness = figure.subplots(1, 2)
    for loss_db in LOSSES_DB[::2]:
        own_db = data["threshold_db"].sel(ear=[ACTIVE], loss_db=loss_db)
        ears.lines(curves, own_db, CF_HZ * _RATIOS)
        curves.text(CF_HZ, float(own_db.min()) - 2, f"{loss_db} dB", ha="center", va="top")
    plot.log_axis(curves.xaxis, [500, 1000, 2000, 4000])
    curves.set(xlabel="Frequency (Hz)", ylabel="Threshold (dB SPL)", ylim=(-5, 120))
    fibres = _exposed()
    ears.points(sharpness, fibres, fibres["raised_db"], fibres["relative_q10"], size=2.5)
    ears.lines(sharpness, data["relative_q10"], data["raised_db"])
    sharpness.set(xlabel="Threshold raised by (dB)", ylabel="Q10, over normal", ylim=(0, None))
    plot.letter([curves, sharpness])
    return ears.with_legend(figure)
