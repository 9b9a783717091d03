"""How brief inhibition must be.

The circuit `membrane` on Brian2, with 30 trials a point and tau in steps of 50 us; this takes some
ten minutes. The cell's values are assumed. As the decay time of inhibition grows, its strength is
lowered to keep its integral. For each decay time the pathways' advance is fitted first, on other
spikes, so that an in-tune partial has no shift without the T0 branch. The shift survives if it is
outwards by three standard errors at both -4 and +4 %.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime.lab.claims import Claim, judge, listed
from spiketime.models.mistuned import mistuned
from spiketime.models.partial import MistunedPartial
from spiketime.network.circuit_file import load_circuit
from spiketime.plot.look import BLUE, GREY, RED, letter, log_axis, new_figure

from ..cheveigne1999 import curves

DECAYS_MS = (0.03, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0)
TRIALS, FITTING_TRIALS, STRIDE = 30, 10, 5


def measure(seed: int) -> xr.Dataset:
    return curves.family("decay_ms", {ms: _one(ms * 1e-3, seed) for ms in DECAYS_MS})


def _one(decay_s: float, seed: int) -> xr.Dataset:
    circuit, model = load_circuit("membrane"), MistunedPartial(tau_stride=STRIDE)
    integral = circuit.defaults["w_i"] * circuit.defaults["tau_i"]

    def shifts(mistunings: list[float], trials: int, **parameters: Any) -> xr.Dataset:
        parameters |= {"tau_i": decay_s, "w_i": integral / decay_s}
        options: dict[str, Any] = {"trials": trials, "seed": seed, "tau_stride": STRIDE}
        return mistuned(
            circuit, mistuning_pct=mistunings, parameters=parameters, compare=False, **options
        )

    # Moving both pathways only slides the output along tau, so one reading gives the advance.
    guess_s = min(decay_s, 2e-4)
    bias_pct = shifts([0], FITTING_TRIALS, weight0=0, advance=guess_s)["shift_pct"].item()
    advance_s = guess_s + (1 - 1 / (1 + bias_pct / 100)) / model.nominal_hz
    data = shifts([-4, 4], TRIALS, advance=advance_s)
    _, counts = model.smoothed(data["counts"].mean("trial").values, data["tau"].values)
    return data[["shift_pct", "sem_pct"]].assign(
        advance_us=1e6 * advance_s,
        scatter_pct=np.sqrt(data["trial_shift_pct"].var("trial", ddof=1).mean()),
        valley_depth=np.mean(1 - counts.min(axis=-1) / counts.max(axis=-1)),
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    survives = [curves.follows_mistuning(data.sel(decay_ms=ms)) for ms in DECAYS_MS]
    yield judge(
        "A membrane with brief inhibition (0.1 ms) gives the shift",
        "A cell with brief, well-timed inhibition would match the ideal gate.",
        f"{curves.shifts_at(data.sel(decay_ms=0.1), -4, 4)}; "
        f"advance fitted at {data['advance_us'].sel(decay_ms=0.1).item():.0f} us",
        survives[DECAYS_MS.index(0.1)],
    )
    lost = [ms for ms, kept in zip(DECAYS_MS, survives, strict=True) if not kept]
    yield judge(
        "Slow inhibition loses the shift",
        "The synaptic potentials have to be short.",
        f"outward shifts of {listed(curves.outward(data), 1, '%')} for "
        f"{listed(DECAYS_MS, 2, 'ms')}; lost at {listed(lost, 2, 'ms') if lost else 'none of them'}",
        not survives[-1],
        why="With its lateness allowed for, even slow inhibition leaves a shift.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = new_figure(2.5)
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
        log_axis(ax.xaxis, [0.03, 0.1, 0.3, 1])
        ax.set_xlabel("Decay of inhibition (ms)")
    letter(axes)
    return figure
