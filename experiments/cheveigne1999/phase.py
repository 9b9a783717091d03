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

from ..kit import Claim, judge, listed
from . import curves

PHASES: dict[str, dict[str, Any]] = {
    "sine": {},
    "reversed": {"inverted": True},
    "cosine": {"phase": "cosine"},
    "random": {"phase": "random"},
}


def measure(seed: int) -> xr.Dataset:
    def phases(partial: int) -> xr.Dataset:
        members = {x: curves.curve(seed, partial=partial, trials=50, **PHASES[x]) for x in PHASES}
        return curves.family("phase", members)

    return curves.family("partial", {partial: phases(partial) for partial in (2, 5)})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    second = data.sel(partial=2)
    largest, sure = curves.gap(second.drop_sel(phase="sine"), second.sel(phase="sine", drop=True))
    yield judge(
        "Phase changes the curve of partial 2 beyond sampling error",
        "Its minor irregularities depend on phase.",
        f"by up to {largest:.2f} %",
        sure,
    )
    alike = xr.corr(data["shift_pct"], data["shift_pct"].sel(phase="sine"), "mistuning_pct")
    yield judge(
        "Every phase gives the same pattern (r above 0.95)",
        "Phase effects are too small to alter the main pattern.",
        f"r is at least {float(alike.min()):.3f}",
        alike > 0.95,
    )
    # Variance across phases, less what sampling error alone would give.
    excess = data["shift_pct"].var("phase", ddof=1) - (data["sem_pct"] ** 2).mean("phase")
    beats = 0.08 * 200 * data["partial"] * abs(data["mistuning_pct"]) / 100
    slow, fast = (np.sqrt(max(float(excess.where(x).mean()), 0)) for x in (beats < 1, beats >= 1))
    yield judge(
        "Phase matters more when the sound holds less than one beat",
        "Effects should be small for fast beats, and may be large for slow ones.",
        f"spread across phases {listed([slow, fast], 2, '%')} for slow and fast beats",
        slow > fast,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.7)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, partial in zip(axes, data["partial"].values, strict=True):
        curves.draw_family(data.sel(partial=partial), "phase", ax)
        ax.set_title(f"Partial {partial}")
    plot.letter(axes)
    return figure
