"""How brief inhibition must be.

The circuit `membrane` on Brian2, with 30 trials a point and tau in steps of 50 us; this takes some
minutes. The cell's values are assumed. For each decay time, two values are first fitted on other
spikes: the strength of inhibition, so that a quarter of the spikes pass as at the ideal gate, and
the pathways' advance, so that an in-tune partial has no shift without the T0 branch. The shift
survives if it is outwards by three standard errors at both -4 and +4 %, and under a tenth of the
trials end at an edge of the sweep. The paper sets no limit on the decay, so it makes no claim about
the slow ones.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..cheveigne1999 import curves
from ..kit import BLUE, GREY, RED, Claim, Control, Outcome, judge, tagged, untagged

DECAYS_MS = (0.03, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 4.0)
BRIEF_MS = 0.1
TRIALS = 30
FITTING_TRIALS = 10
STRIDE = 5
PASSING = 0.25
MODEL = st.MistunedPartial(tau_stride=STRIDE)


def measure(seed: int) -> xr.Dataset:
    # Trials that end at an edge are counted below, not warned of.
    with warnings.catch_warnings(action="ignore", category=st.SpiketimeWarning):
        data = curves.family("decay_ms", {ms: _one(ms * 1e-3, seed) for ms in DECAYS_MS})
        brief = data.sel(decay_ms=BRIEF_MS)
        cell = {"tau_i": BRIEF_MS * 1e-3, "advance": brief["advance_us"].item() * 1e-6}
        alone = _shifts([-4, 4], TRIALS, seed, weight0=0, w_i=2 * brief["w_i"].item(), **cell)
    return data.assign(
        tagged("alone", alone[["shift_pct", "sem_pct"]])
        | {"alone_at_edge": alone["at_edge"].mean()}
    )


def _strength(decay_s: float, seed: int) -> float:
    spikes = MODEL.spikes([2], trials=2, seed=seed)
    strengths = np.geomspace(3e-6, 3e-4, 13) / decay_s
    taus_s = np.arange(4) * 25e-5 + 6e-4  # spread over a period
    result = st.run("membrane", spikes, tau=taus_s, T0=5e-3, tau_i=decay_s, w_i=strengths)
    passing = result.counts.mean("tau").sum("channel").values / len(spikes)
    return float(np.exp(np.interp(-PASSING, -passing, np.log(strengths))))


def _shifts(mistunings: list[float], trials: int, seed: int, **parameters: Any) -> xr.Dataset:
    options: dict[str, Any] = {"trials": trials, "seed": seed, "tau_stride": STRIDE}
    return st.mistuned(
        "membrane", mistuning_pct=mistunings, parameters=parameters, compare=False, **options
    )


def _one(decay_s: float, seed: int) -> xr.Dataset:
    cell = {"tau_i": decay_s, "w_i": _strength(decay_s, seed)}

    # Moving both pathways only slides the output along tau, so one reading gives the advance.
    guess_s = min(decay_s, 2.5e-4)
    alone = cell | {"weight0": 0, "w_i": 2 * cell["w_i"]}  # one branch, with the inhibition of two
    bias_pct = _shifts([0], FITTING_TRIALS, seed, advance=guess_s, **alone)["shift_pct"].item()
    advance_s = guess_s + (1 - 1 / (1 + bias_pct / 100)) / MODEL.nominal_hz
    data = _shifts([-4, 4], TRIALS, seed, advance=advance_s, **cell)
    _, counts = MODEL.smoothed(data["counts"].mean("trial").values, data["tau"].values)
    return data[["shift_pct", "sem_pct"]].assign(
        w_i=cell["w_i"],
        advance_us=1e6 * advance_s,
        at_edge=data["at_edge"].mean(),
        scatter_pct=np.sqrt(data["trial_shift_pct"].var("trial", ddof=1).mean()),
        valley_depth=np.mean(1 - counts.min(axis=-1) / counts.max(axis=-1)),
    )


def _survives(cell: xr.Dataset) -> Outcome:
    value = curves.shifts_at(cell, -4, 4)
    return Outcome(value, [curves.follows_mistuning(cell), cell["at_edge"] < 0.1])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "A membrane with brief inhibition (0.1 ms) gives the shift",
        "A cell with brief, well-timed inhibition would match the ideal gate.",
        _survives,
        data.sel(decay_ms=BRIEF_MS),
        Control(curves.NO_T0, untagged("alone", data)),
        departure="a fitted strength and timing of the inhibition",
        headline=True,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    shift, scatter, depth = axes = figure.subplots(1, 3)
    shift.axhline(0, color=GREY, linewidth=0.4)
    for pct, color, marker in ((4, RED, "o"), (-4, BLUE, "s")):
        one = data.sel(mistuning_pct=pct)
        label = f"mistuned {pct:+} %"
        shift.errorbar(
            DECAYS_MS, one["shift_pct"], one["sem_pct"], color=color, marker=marker, label=label
        )
    shift.legend(loc="upper right", borderaxespad=0)
    shift.set(title="Shift", ylabel="Pitch shift (%)", ylim=(None, 1.45 * shift.get_ylim()[1]))
    scatter.plot(DECAYS_MS, data["scatter_pct"], "o-", color="black")
    scatter.set(title="Scatter of single trials", ylabel="Standard deviation (%)", ylim=(0, None))
    depth.plot(DECAYS_MS, 100 * data["valley_depth"], "o-", color="black")
    depth.set(title="Depth of the valley", ylabel="Share of the largest output (%)", ylim=(0, 100))
    for ax in axes:
        plot.log_axis(ax.xaxis, [0.03, 0.1, 0.3, 1, 3])
        ax.set_xlabel("Decay of inhibition (ms)")
    plot.letter(axes)
    return figure
