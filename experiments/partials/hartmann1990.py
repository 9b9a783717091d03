"""Hartmann, McAdams & Smith (1990): the limit in frequency.

Partial 4 of eight, as F0 rises. (d) How often the model finds it with no cue, in eight trials
at 4 %. Where it has no pitch, (b) has no point. The other two models have no way to look for one.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLACK, Claim, Control, Outcome, judge, listed
from .outward import (
    LEAST_PCT,
    POPULATION,
    STIMULUS,
    Subject,
    judge_all,
    of_subject,
    outward,
    over,
    side_by_side,
)

PARTIAL_HZ = [800, 1600, 2200, 2800, 3400, 4000, 4600]
LEAST = "a least vector strength of 0.42, which was fitted to this limit"


def measure(seed: int, subject: Subject = POPULATION) -> xr.Dataset:
    def at(seed: int, partial_hz: float) -> xr.Dataset:
        stimulus: dict[str, Any] = STIMULUS | {
            "partial": 4,
            "f0_hz": partial_hz / 4,
            "n_partials": 8,
        }
        sound = st.MistunedComplex(**stimulus).sound(4, rate_hz=20_000)
        heard_hz = [subject.named_hz(sound, seed + trial) for trial in range(8)]
        found = abs(np.array(heard_hz) / (1.04 * partial_hz) - 1) < subject.within
        return outward(seed, trials=8, subject=subject, **stimulus).assign(
            found_pct=100 * found.mean()
        )

    return over(seed, at, {"partial_hz": PARTIAL_HZ})


def _lost(found_pct: xr.DataArray) -> Outcome:
    return Outcome(listed(found_pct, 0, "%"), [found_pct[:2] > 75, found_pct[2:] < 25])


def _shift_lost(data: xr.Dataset) -> Outcome:
    low_pct, *high_pct = data["outward_pct"].values
    shares = abs(np.nan_to_num(high_pct)) / low_pct  # a partial that has no pitch has no shift
    holds = (low_pct > LEAST_PCT) & (shares < 1 / 3)
    return Outcome(listed(data["outward_pct"], 2, "%"), holds, holds[-1])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    limit = "A mistuned partial cannot be matched above about 2.2 to 3.5 kHz."
    found_pct = data["found_pct"]
    yield judge(
        "With no cue it is found at 0.8 and 1.6 kHz, and not at 4 or 4.6",
        limit,
        _lost,
        found_pct.sel(partial_hz=[800, 1600, 4000, 4600]),
        Control("2.2 kHz for the last two", found_pct.sel(partial_hz=[800, 1600, 2200])),
        departure=LEAST,
    )
    yield judge_all(
        "At 3.4 and 4 kHz, the shift is lost, or under a third of that at 0.8 kHz",
        limit,
        _shift_lost,
        data.sel(partial_hz=[800, 3400, 4000]),
        Control("At 1.6 kHz", of_subject(data).sel(partial_hz=[800, 1600])),
        LEAST,
        "The veto turns the phase of whatever locking is left, so the shift keeps its size until "
        "the partial is lost. The human ear is given the cat's locking.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4)
    *models, found = figure.subplots(1, 4)
    data = data.assign_coords(partial_hz=data["partial_hz"] / 1e3)
    side_by_side(models, data, "partial_hz", "Frequency (kHz)")
    for ax in models[1:]:
        ax.sharey(models[0])
    models[0].autoscale()
    found.plot(data["partial_hz"], data["found_pct"], "o-", color=BLACK)
    found.set(title="With no cue", xlabel="Frequency (kHz)", ylabel="Found (% of trials)")
    for ax in figure.axes:
        ax.set_xticks([1, 2, 3, 4])
    plot.letter(figure.axes)
    return figure
