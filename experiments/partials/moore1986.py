"""Moore, Glasberg & Peters (1986): the mistuning at which a partial is heard out.

Harmonics of 60 dB SPL each, with no cue; four trials a point. The band is the listeners' range of 1
to 3 %. The paper's model and SPINET have no way to say that a partial stands out, so the sieve
takes their place. Both models are given a criterion of 1.5 %: this tests only whether their spikes
are precise enough to apply it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import GREY, MARKERS, Claim, Control, Outcome, judge
from .outward import POPULATION, STIMULUS, Subject, over

GRID: dict[str, list[Any]] = {
    "f0_hz": [100, 200, 400],
    "partial": [1, 2, 3],
    "mistuning_pct": [0.5, 1, 2, 3],
}


def measure(seed: int, subject: Subject = POPULATION) -> xr.Dataset:
    models = {subject.name: subject.model, "Sieve": st.Sieve()}

    def found(seed: int, listener: str, mistuning_pct: float, **stimulus: Any) -> xr.Dataset:
        stimulus = STIMULUS | stimulus | {"level_db": 60, "rate_hz": 20_000}
        tones = st.MistunedComplex(**stimulus)
        once: dict[str, Any] = {"trials": 1} if listener == subject.name else {}
        named = [
            st.hear_out(tones.sound(sign * mistuning_pct), models[listener], seed=seed + n, **once)
            for n, sign in enumerate([1, -1, 1, -1])
        ]
        is_right = [each["harmonic"] == tones.partial for each in named]
        return xr.Dataset({"found_pct": 100 * np.mean(is_right)})

    return over(seed, found, {"listener": list(models), **GRID})


def _crosses(found_pct: xr.DataArray) -> Outcome:
    below, above = (found_pct.isel(mistuning_pct=index) for index in (0, -1))
    within = (below < 50) & (above > 50)
    return Outcome(f"in {int(within.sum())} of {within.size}", within, within.mean() > 0.5)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    found_pct = data["found_pct"].isel(listener=0)
    yield judge(
        "Each partial is found in under half of the trials at 1 %, and in over half at 3 %",
        "A partial is heard out from 1 to 3 %.",
        _crosses,
        found_pct.sel(mistuning_pct=[1, 3]),
        Control("From 0.5 to 1 %", found_pct.sel(mistuning_pct=[0.5, 1])),
        departure="a criterion that was assumed from this study",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, listener in zip(axes, data["listener"].values, strict=True):
        ax.axvspan(1, 3, color=GREY, alpha=0.15, linewidth=0)
        found_pct = data["found_pct"].sel(listener=listener).mean("f0_hz")
        for one, marker in zip(found_pct, MARKERS, strict=False):
            ax.plot(one["mistuning_pct"], one, marker=marker, label=str(one["partial"].item()))
        ax.set(title=f"{listener}, over three F0s", xlabel="Mistuning (%)")
    axes[0].set_ylabel("Found (% of trials)")
    axes[0].legend(title="Partial")
    plot.letter(axes)
    return figure
