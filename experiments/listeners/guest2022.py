"""Guest & Oxenham (2022): telling fundamentals apart, alone and under a harmonic masker.

Harmonics 6-10 of 280 or 1400 Hz, of 50 +/- 3 dB each in random phase, last 350 ms in noise of
40 dB an ERB, which stands for threshold-equalising noise. The masker is harmonics 5-11 of an F0
halfway through the step. Thresholds are at 79 % right. We depart from the study twice: the F0 is
roved by 0.4 % and not 10 %, and both intervals have the masker, lest it be the cue. At 1400 Hz the
target lies just above the highest CF of `network` and `rate`.
"""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import COLOURS, MARKERS
from .drawing import distinct, finish, points
from .measures import Thresholds
from .scoring import published, threshold_scores
from .trials import Choice, Grid, Trial, higher_or_lower, shaped_noise

UNIT = "log10 threshold"
BASELINE = "one threshold for each F0, masked or not"
_THREE_DOWN_ONE_UP = 1.16
_SOUND: dict[str, Any] = {"duration_s": 0.35, "rate_hz": 48_000, "ramp_s": 0.02}


def grid(quick: bool) -> Grid:
    return {"f0_hz": [280, 1400], "masker": ["none", "harmonic"]}


def trial(
    seed: int, f0_hz: float, masker: str, offset_pct: float = 0, step_pct: float = 0
) -> Trial:
    rng = np.random.default_rng(seed)

    def harmonics(hz: float, ranks: range) -> st.Sound:
        levels_db = rng.uniform(47, 53, len(ranks))
        phases = rng.uniform(0, 2 * np.pi, len(ranks))
        return st.harmonic_complex(hz, ranks, level_db=levels_db, phase=phases, **_SOUND)

    true_hz = f0_hz * (1 + offset_pct / 100)
    sounds = [harmonics(true_hz, range(6, 11))]
    if masker == "harmonic":
        sounds.append(harmonics(true_hz / np.sqrt(1 + step_pct / 100), range(5, 12)))
    noise = shaped_noise(sounds[0], lambda hz: 40 - 10 * np.log10(st.erb_hz(hz + 1)), seed)
    return Trial(st.mix(*sounds, noise), true_hz, f0_hz)


def choice(f0_hz: float, masker: str) -> Choice:
    return higher_or_lower(partial(trial, f0_hz=f0_hz, masker=masker), _THREE_DOWN_ONE_UP)


def summary(found: Thresholds) -> xr.Dataset:
    table = published("guest2022").set_index(["f0_hz", "masker"])
    heard = table["limen_percent"].to_xarray().sel(masker=found.found_pct["masker"])
    baseline = xr.ufuncs.log10(heard["f0_hz"])
    return threshold_scores(found, heard, baseline).assign(listener_pct=heard)


def draw(data: xr.Dataset) -> Figure:
    data = distinct(data)
    figure = plot.new_figure(2.8, 5.0)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, f0_hz in zip(axes, data["f0_hz"].values, strict=True):
        one = data.sel(f0_hz=f0_hz)
        for index, name in enumerate(data["model"].values):
            look = {"color": COLOURS[index % 6], "marker": MARKERS[1 + index % 6], "label": name}
            ax.plot([0, 1], one["threshold_pct"].sel(model=name), **look)
        points(ax, [0, 1], one["listener_pct"])
        plot.log_axis(ax.yaxis, [0.1, 0.3, 1, 3, 10, 30])
        ax.set_xticks([0, 1], one["masker"].values)
        ax.set(title=f"F0 = {f0_hz} Hz", xlim=(-0.4, 1.4))
    plot.letter(axes)
    return finish(figure, "Masker", "Threshold (% of F0)")
