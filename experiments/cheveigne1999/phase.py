"""Section I D 8: starting phases.

Partials 2 and 5 in sine phase, reversed sine phase, cosine phase and one random draw; 50 trials a
point. A mistuning beats with the complex, and the 80 ms that are kept may hold only part of a beat.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed, tagged, untagged
from . import curves
from .findings import PATTERN_STAYS, PHASE_MATTERS

PHASES: dict[str, dict[str, Any]] = {
    "sine": {},
    "reversed": {"inverted": True},
    "cosine": {"phase": "cosine"},
    "random": {"phase": "random"},
}
PARTIALS = (2, 5)


def measure(seed: int) -> xr.Dataset:
    def phases(partial: int) -> xr.Dataset:
        members = {x: curves.curve(seed, partial=partial, trials=50, **PHASES[x]) for x in PHASES}
        return curves.family("phase", members)

    def repeats(partial: int) -> xr.Dataset:
        seeds = {x: seed + curves.FRESH * (1 + index) for index, x in enumerate(PHASES)}
        members = {x: curves.curve(seeds[x], partial=partial, trials=50) for x in PHASES}
        return curves.family("phase", members)

    data = curves.family("partial", {partial: phases(partial) for partial in PARTIALS})
    again = curves.family("partial", {partial: repeats(partial) for partial in PARTIALS})
    fundamental = curves.curve(seed, partial=1, trials=50)
    return data.assign(tagged("again", again) | tagged("fundamental", fundamental))


def _against_sine(family: xr.Dataset) -> tuple[xr.Dataset, xr.Dataset]:
    return family.drop_sel(phase="sine"), family.sel(phase="sine", drop=True)


def _more_for_slow_beats(family: xr.Dataset) -> Outcome:
    # Variance across phases, less what sampling error alone would give.
    excess = family["shift_pct"].var("phase", ddof=1) - (family["sem_pct"] ** 2).mean("phase")
    beats = 0.08 * 200 * family["partial"] * abs(family["mistuning_pct"]) / 100
    slow, fast = (np.sqrt(max(float(excess.where(x).mean()), 0)) for x in (beats < 1, beats >= 1))
    value = f"a spread of {listed([slow, fast], 2, '%')} for slow and fast beats"
    return Outcome(value, slow > fast + float(family["sem_pct"].mean()))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    again = untagged("again", data)
    one_phase = "Sine phase four times, on other spikes"
    yield judge(
        "Phase changes the curve of partial 2 beyond sampling error",
        PHASE_MATTERS,
        curves.differs_surely,
        _against_sine(data.sel(partial=2)),
        Control(one_phase, _against_sine(again.sel(partial=2))),
    )
    others, sine = _against_sine(data)
    yield judge(
        "Every phase gives the same pattern (r above 0.95)",
        PATTERN_STAYS,
        curves.same_pattern,
        (others, sine),
        Control("Against the fundamental's pattern", (untagged("fundamental", data), sine)),
    )
    yield judge(
        "With under one beat in the sound, phases spread more, by a standard error",
        "Effects should be small for fast beats, and may be large for slow ones.",
        _more_for_slow_beats,
        data,
        Control(one_phase, again),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.7)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, partial in zip(axes, data["partial"].values, strict=True):
        curves.draw_family(data.sel(partial=partial), "phase", ax)
        ax.set_title(f"Partial {partial}")
    plot.letter(axes)
    return figure
