"""Fig. 18: the dominance of low harmonics.

Twelve harmonics of 300 Hz: the lowest m are 10 % flat and the rest 10 % sharp. Dotted lines are 330
and 270 Hz. The paper gives no level, so we try both 50 dB (drawn) and a fitted 40 dB.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, Outcome, either, judge, listed
from . import plomp
from .summaries import draw_rows, exact, from_spikes, highest, summary

LEVELS_DB = [50, 40]


def measure(seed: int) -> xr.Dataset:
    acfs = [plomp.summaries(300, db, seed) for db in LEVELS_DB]
    faint_low = plomp.sounds(300, np.where(plomp.RANKS <= 4, 20, 50))
    data = xr.Dataset({"summary": xr.concat(acfs, "level_db")}, {"level_db": LEVELS_DB})
    return data.assign(faint_summary=plomp.stacked([summary(sound) for sound in faint_low]))


def _low_harmonics_win(acfs: xr.DataArray) -> Outcome:
    hz = np.array([highest(acfs.sel(lowered=m), 240, 375)[0] for m in (1, 4)])
    close = abs(hz / [330, 270] - 1) < 0.02
    # At m = 1 low and high harmonics both speak for 330 Hz. Only m = 4 opposes them.
    return Outcome(listed(hz, 1, "Hz"), close, partly=hz[0] > 300 > hz[1], cases=close[1])


def _crosses_at_2_4(acfs: xr.DataArray) -> Outcome:
    crossover = plomp.crossover(acfs, 300)
    return Outcome(listed(crossover, 2), abs(crossover - 2.4) < 0.15)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    usual, fitted = (data["summary"].sel(level_db=db) for db in LEVELS_DB)
    faint = Control("With harmonics 1-4 fainter by 30 dB", data["faint_summary"])
    yield judge(
        "The highest peak moves from 330 Hz at m = 1 to 270 Hz at m = 4, within 2 %",
        "The lowest four harmonics outweigh the other eight.",
        _low_harmonics_win,
        exact(usual),
        faint,
        variants=from_spikes(usual),
        headline=True,
    )
    statement = ("The crossover is within 0.15 of m = 2.4", "It lies at 2.4.")
    yield either(
        judge(*statement, _crosses_at_2_4, exact(usual), faint, why="It depends on the level."),
        judge(
            *statement, _crosses_at_2_4, exact(fitted), faint, departure="a fitted level of 40 dB"
        ),
    )


def draw(data: xr.Dataset) -> Figure:
    acfs = data["summary"].sel(level_db=50, lag_s=slice(0, 8e-3))
    return draw_rows(acfs, "lowered", "m = {}", [330, 270])
