"""Sections I D 6 and 7: the firing rate, the level, and an error in T0.

Partial 5, with 50 trials a point. Elsewhere the drive is scaled to 200 spikes/s whatever the level;
in (b) it keeps the rate that the hair cell gives. A mistuned partial pulls listeners' low pitch by
some 0.4 %, which is the smaller error in (c).
"""

from collections.abc import Iterator
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, tagged, untagged
from . import curves
from .findings import OUTWARD

RATES_HZ = (100, 200, 400)
LEVELS_DB = (30, 50, 70)
T0_ERRORS_PCT = (0, -0.4, -4)
KEPT_MS = (40, 80, 160)  # as many spikes as the three rates give
RATE = "A change of rate, as with level, changes the size of the shift and hardly its shape."


def _own_rate_hz(level_db: float) -> float:
    sound = st.harmonic_complex(200, range(1, 17), level_db=level_db)
    return float(st.Cochlea(1000).drive(sound).sel(time_s=slice(0.02, None)).mean())


def measure(seed: int) -> xr.Dataset:
    def curve(**settings: Any) -> xr.Dataset:
        return curves.curve(seed, trials=50, **settings)

    families: dict[str, dict[float, xr.Dataset]] = {
        "rate_hz": {hz: curve(mean_drive_hz=hz) for hz in RATES_HZ},
        "level_db": {db: curve(level_db=db, mean_drive_hz=_own_rate_hz(db)) for db in LEVELS_DB},
        "error_pct": {x: curve(parameters={"T0": 5e-3 * (1 + x / 100)}) for x in T0_ERRORS_PCT},
        "kept_ms": {ms: curve(duration_s=0.02 + ms / 1e3) for ms in KEPT_MS},
    }
    data = xr.Dataset(tagged("standard", curve(circuit="cancellation")))
    for dim, members in families.items():
        data = data.assign(tagged(dim, curves.family(dim, members)))
    return data


def claims(data: xr.Dataset) -> Iterator[Claim]:
    levels = untagged("level_db", data)
    yield judge(
        "Each doubling of the rate adds a fifth to the peak, and keeps the shape (r above 0.9)",
        RATE,
        curves.grows_in_size_alone,
        untagged("rate_hz", data),
        Control("Doubling the duration", untagged("kept_ms", data)),
        variants={"At 30, 50 and 70 dB": levels},
        why="This hair cell's rate hardly rises with level.",
    )
    yield judge(
        "At the hair cell's own rate, the shift is outward at 2 and 4 %, from 30 to 70 dB",
        OUTWARD,
        curves.shifts_outward,
        levels.sel(level_db=30),
        Control(curves.NO_T0, untagged("standard", data)),
        variants={f"At {db} dB": levels.sel(level_db=db) for db in LEVELS_DB[1:]},
    )
    exact, slightly_off, far_off = (
        untagged("error_pct", data).sel(error_pct=pct) for pct in T0_ERRORS_PCT
    )

    def hardly_changed(curve: xr.Dataset) -> Outcome:
        ratio = curves.at(curve, -4, 4)["shift_pct"] / curves.at(exact, -4, 4)["shift_pct"]
        return Outcome(curves.shifts_at(curve, -4, 4), abs(ratio - 1) < 0.25)

    yield judge(
        "With T0 short by 0.4 %, the shifts at 4 % change by under a quarter",
        "An error in T0 matters little while it is small beside the mistuning.",
        hardly_changed,
        slightly_off,
        Control("With T0 short by 4 %", far_off),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    axes = figure.subplots(1, 3, sharey=True)
    titles = {
        "rate_hz": "Rate (spikes/s)",
        "level_db": "Level (dB SPL)",
        "error_pct": "Error in T0 (%)",
    }
    for ax, (dim, title) in zip(axes, titles.items(), strict=True):
        curves.draw_family(untagged(dim, data), dim, ax, loc="lower right")
        ax.set_title(title)
        ax.label_outer()
    plot.letter(axes)
    return figure
