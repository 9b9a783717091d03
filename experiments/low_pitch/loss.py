"""A prediction: pitch in noise with a hearing loss, and without low-rate fibres.

No listener's data test it, and the read-out is the healthy ear's. Four voices in pink noise; bars
are one standard error over them. The hearing loss is 40 dB at all frequencies. The ear without
low-rate fibres keeps only the 9 of each hair cell's 15 that have a high spontaneous rate.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import MARKERS, Claim, Control, Outcome, judge, listed, mean_and_sem
from .noisy import voices_pct

HEALTHY, LOSS, FEWER = "Healthy", "40 dB of hearing loss", "No low-rate fibres"
EARS = {
    HEALTHY: st.Population(),
    LOSS: st.Population(nerve=st.ActiveNerve(st.ActiveCochlea(loss_db=40))),
    FEWER: st.Population(nerve=st.ActiveNerve(mix={60: 9}), fibres=9),
}
GRID: dict[str, list[Any]] = {
    "ear": list(EARS),
    "level_db": [65, 85],
    "snr_db": [-15, -10, -5, 0, 10],
}
_COST_POINTS = 3


def measure(seed: int) -> xr.Dataset:
    right_pct = [
        [
            [voices_pct(ear, snr, level, seed) for snr in GRID["snr_db"]]
            for level in GRID["level_db"]
        ]
        for ear in EARS.values()
    ]
    return xr.Dataset({"right_pct": ((*GRID, "voice"), np.array(right_pct))}, GRID)


def _costs(lost_pct: xr.DataArray) -> Outcome:
    mean = lost_pct.mean()
    return Outcome(listed(mean, 0, "points"), mean >= _COST_POINTS, mean > 0)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    lost_pct = data["right_pct"].sel(ear=HEALTHY) - data["right_pct"]
    for ear, cause, why in (
        (LOSS, "A hearing loss", "It harms a voice at 65 dB in any noise, and none at 85 dB."),
        (FEWER, "Losing the low-rate fibres", "The high-rate fibres still lock to phase."),
    ):
        yield judge(
            f"{cause} costs {_COST_POINTS} points or more, at -5 and -10 dB",
            f"Our prediction: {cause.lower()} harms pitch in noise.",
            _costs,
            lost_pct.sel(ear=ear, snr_db=[-10, -5]),
            Control("At +10 dB", lost_pct.sel(ear=ear, snr_db=10)),
            departure="our fitted read-out; it is a prediction, and no listener has tested it",
            why=why,
        )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, level_db in zip(axes, GRID["level_db"], strict=True):
        for ear, marker in zip(EARS, MARKERS, strict=False):
            mean, sem = mean_and_sem(data["right_pct"].sel(ear=ear, level_db=level_db).values)
            ax.errorbar(data["snr_db"], mean, sem, marker=marker, label=ear)
        ax.set(title=f"Voice at {level_db} dB SPL", xlabel="Signal-to-noise ratio (dB)")
    axes[0].set(ylabel="Frames within 50 cents (%)", ylim=(0, 102))
    axes[0].legend(loc="upper left")
    figure.suptitle("A prediction of the model; no listener has tested it")
    plot.letter(axes)
    return figure
