"""Is T0 local or global?

A channel that lies a reach away counts half towards T0; at 32 ERBs all count about alike, and at
0.5 the nearest other partials decide. (a) The mean shift of partials 2, 4 and 6, as a share of that
in the whole harmonic series. (b) A stimulus that tells the reaches apart: partial 4 and its two
neighbours stay at harmonics of 200 Hz, and all the other partials move by 3 %. The shift is away
from those, and is half the difference between moving them down and up. The first claim names the
reaches that did best in an earlier run.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed, tagged, untagged
from .outward import FITTED_EAR, NO_T0, VETO_OFF, curves, exceeds, outward, over

REACHES_ERB = [0.5, 1, 2, 4, 8, 32]
CONTEXTS: dict[str, dict[str, Any]] = {
    "harmonic": {},
    "one missing each side": {"gap": 1},
    "two missing each side": {"gap": 2},
    "shifted": {"shift_hz": 30},
    "stretched": {"stretch_pct": 3},
}
FAR = [1, 2, 6, 7, 8, 9, 10, 11, 12]


def measure(seed: int) -> xr.Dataset:
    def within(seed: int, reach_erb: float, context: str, partial: int) -> xr.Dataset:
        model = st.Population(reach_erb=reach_erb)
        return outward(seed, model, trials=3, partial=partial, **CONTEXTS[context])

    def veto_off(seed: int, context: str, partial: int) -> xr.Dataset:
        return outward(seed, NO_T0, trials=2, partial=partial, **CONTEXTS[context])

    def split(seed: int, reach_erb: float) -> xr.Dataset:
        model = st.Population(reach_erb=reach_erb)
        down, up = (
            st.hear_out(_split(pct), model, near_hz=800, trials=10, seed=seed + pct + 3)
            for pct in (-3, 3)
        )
        away_hz = (down["partial_hz"] - up["partial_hz"]) / 2
        sem_hz = np.hypot(down["partial_sem_hz"], up["partial_sem_hz"]) / 2
        return 100 / 800 * xr.Dataset({"outward_pct": away_hz, "sem_pct": sem_hz})

    grid: dict[str, list[Any]] = {"context": list(CONTEXTS), "partial": [2, 4, 6]}
    reaches = {"reach_erb": REACHES_ERB}
    data = over(seed, within, reaches | grid).assign(tagged("off", over(seed, veto_off, grid)))
    return data.assign(tagged("split", over(seed, split, reaches)))


def _split(pct: float) -> st.Sound:
    moved = dict.fromkeys(FAR, pct)
    options: dict[str, Any] = {"duration_s": 0.4, "rate_hz": 20_000, "ramp_s": 0.02}
    return st.harmonic_complex(200, range(1, 13), level_db=50, mistuning_pct=moved, **options)


def _shares(shifts: xr.Dataset, data: xr.Dataset) -> xr.Dataset:
    """Return each context's mean shift over the harmonic series' at the usual reach."""
    whole_pct = data["outward_pct"].sel(context="harmonic", reach_erb=4).mean()
    sem_pct = (shifts["sem_pct"] ** 2).sum("partial") ** 0.5 / shifts.sizes["partial"]
    means = xr.Dataset({"outward_pct": shifts["outward_pct"].mean("partial"), "sem_pct": sem_pct})
    return means.drop_sel(context="harmonic") / whole_pct


def _fit_both(shares: xr.Dataset) -> Outcome:
    worst = shares["outward_pct"].min("context")
    return Outcome(f"at worst {listed(worst, 2)}", worst > 0.5, (worst > 0.5).any())


def _apart(data: xr.Dataset) -> Outcome:
    return exceeds(data.isel(reach_erb=1), data.isel(reach_erb=0))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "Reaches of 4 and 8 ERBs keep half of the shift, with gaps and in both series",
        "Gaps suggest a global T0, and shifted and stretched series a local one.",
        _fit_both,
        _shares(data, data).sel(reach_erb=[4, 8]),
        Control(VETO_OFF, _shares(untagged("off", data), data)),
        departure=FITTED_EAR,
    )
    split = untagged("split", data)
    yield judge(
        "Moving the far partials alone shifts partial 4 more at a reach of 32 ERBs than of 2",
        "More research is needed to tell which it is.",
        _apart,
        split.sel(reach_erb=[2, 32]),
        Control("The harmonic series", data.sel(context="harmonic", partial=4, reach_erb=[2, 32])),
        departure=FITTED_EAR,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8)
    kept, split = figure.subplots(1, 2)
    curves(kept, _shares(data, data), "reach_erb", "context")
    kept.set(title="The known findings", ylabel="Share of the shift that is kept")
    kept.legend(loc="lower left", bbox_to_anchor=(0, 0.05))
    curves(split, untagged("split", data), "reach_erb")
    split.set(title="The far partials moved", ylabel="Shift away from them (%)")
    for ax in figure.axes:
        plot.log_axis(ax.xaxis, REACHES_ERB)
        ax.set_xlabel("Reach (ERBs)")
    plot.letter(figure.axes)
    return figure
