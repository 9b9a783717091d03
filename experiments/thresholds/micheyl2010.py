"""Micheyl, Keebler & Oxenham (2010): telling fundamentals apart beside another complex.

Both have the harmonics between 1200 and 3600 Hz, of 50 dB each in random phase, for 200 ms. The
masker's F0 is 7 semitones higher, and the network is held within 3 semitones of the target. The
study's condition is that the mixture's excitation has peaks near the target's harmonics. We take it
that an F0 of 400 Hz meets it, and that 100 Hz does not. An arrow stands for a threshold above all
that were tried.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, GREY, RED, Claim, Control, Outcome, judge, listed
from ..listeners.trials import Trial, butterworth_db, higher_or_lower
from ..partials.outward import over
from .testing import FITTED_NOISE, chosen, with_intervals

F0S_HZ = [100, 400]
_SOUND: dict[str, Any] = {"phase": "random", "duration_s": 0.2, "rate_hz": 25_000, "ramp_s": 0.01}


def _in_band(f0_hz: float, seed: int) -> st.Sound:
    hz = np.arange(f0_hz, 7000, f0_hz)
    return st.partials(hz, level_db=50 + butterworth_db(hz, 1200, 3600, 8), seed=seed, **_SOUND)


def _trial(seed: int, f0_hz: float, masker: str, offset_pct: float = 0) -> Trial:
    true_hz = f0_hz * (1 + offset_pct / 100)
    maskers = [_in_band(f0_hz * 2 ** (7 / 12), seed + 1)] if masker == "harmonic" else []
    return Trial(st.mix(_in_band(true_hz, seed), *maskers), true_hz, f0_hz)


def measure(seed: int) -> xr.Dataset:
    def told_apart(seed: int, **condition: Any) -> xr.Dataset:
        choice = higher_or_lower(partial(_trial, **condition))
        return chosen(seed, choice._replace(values=0.05 * 3.0 ** np.arange(6)), "network", 0.25)

    return over(seed, told_apart, {"masker": ["none", "harmonic"], "f0_hz": F0S_HZ})


def _needs_peaks(data: xr.Dataset) -> Outcome:
    unresolved_pct, resolved_pct = data["threshold"].where(data["too_hard"] == 0, np.inf).values
    value = listed(data["threshold"], 2, "%")
    return Outcome(value, [unresolved_pct > 2, resolved_pct < 2], cases=unresolved_pct > 2)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "With the masker, the threshold is over 2 % at 100 Hz and under it at 400 Hz",
        "Beside a harmonic masker, limens are under 2 % only if the target's partials make peaks.",
        _needs_peaks,
        data.sel(masker="harmonic"),
        Control("No masker", data.sel(masker="none")),
        departure=FITTED_NOISE,
        why="The network is as fine with unresolved harmonics, with or without the masker.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6, 4.0)
    ax = figure.subplots()
    for masker, aside, color, marker in (("none", -0.04, BLUE, "o"), ("harmonic", 0.04, RED, "s")):
        look = {"color": color, "marker": marker, "label": f"masker: {masker}"}
        with_intervals(ax, aside + np.arange(2), data.sel(masker=masker), **look)
    ax.axhline(2, color=GREY, linestyle=":")
    plot.log_axis(ax.yaxis, [0.1, 0.5, 2, 10])
    ax.set(xlabel="The target's F0 (Hz)", ylabel="Threshold (%)", xlim=(-0.4, 1.4))
    ax.set_xticks([0, 1], map(str, F0S_HZ))
    figure.legend(loc="outside upper center", ncols=2)
    return figure
