"""De Cheveigné's circuit from real cells: up to which frequency does the shift survive?

The circuit `brainstem` has globular bushy cells, and cells with the lateral superior olive's
published windows: 0.8 ms for excitation and 1.6 ms for inhibition. Nothing in it is fitted. It is
handed the period, as the paper's model is, and hears partial 4 of 12, at 55 dB SPL each, for 0.3 s.
The shift is half the difference between those at +4 and -4 %, in 16 trials, with its standard
error. Beside it are the ideal gates on the same nerve. A point is left out if, in a tenth of its
trials, the least output lay at an end of the sweep. We had tried four frequencies when we set the
claims.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, GREY, RED, Claim, Control, Outcome, judge, listed, on_every_core
from ..partials.outward import is_outward

PARTIALS_HZ = [200, 300, 400, 500, 600, 700, 800, 1000, 1200, 1600]
SURVIVES_TO_HZ = 500  # a period must outlast the inhibition, which sets a bound of 625 Hz
CIRCUITS: dict[str, tuple[str, dict[str, Any]]] = {
    "real cells": ("brainstem", {}),
    "without T0": ("brainstem", {"weight0": 0, "vetoing": 8}),
    "ideal gates": ("three-pathway", {}),
}
TRIALS = 16
_DT_S = 2e-5
_DELAYS_A_PERIOD = 40
_MOST_AT_EDGE = 0.1
_STIMULUS: dict[str, Any] = {"partial": 4, "n_partials": 12, "level_db": 55, "duration_s": 0.3}


def _point(name: str, partial_hz: float, seed: int) -> xr.Dataset:
    circuit, parameters = CIRCUITS[name]
    with warnings.catch_warnings(action="ignore", category=st.SpiketimeWarning):  # counted below
        found = st.mistuned(
            circuit,
            parameters=parameters,
            mistuning_pct=[-4, 4],
            f0_hz=partial_hz / _STIMULUS["partial"],
            nerve="active",
            discard_s=0.05,
            dt_s=_DT_S,
            tau_stride=max(1, round(1 / partial_hz / _DELAYS_A_PERIOD / _DT_S)),
            trials=TRIALS,
            engine="event",
            compare=False,
            seed=seed,
            **_STIMULUS,
        )
    below_pct, above_pct = found["shift_pct"].values
    at_edge = found["at_edge"].mean().item()
    outward_pct = (above_pct - below_pct) / 2 if at_edge < _MOST_AT_EDGE else np.nan
    sem_pct = np.hypot(*found["sem_pct"].values) / 2
    return xr.Dataset({"outward_pct": outward_pct, "sem_pct": sem_pct, "at_edge": at_edge})


def _output(partial_hz: float, seed: int) -> np.ndarray:
    """Return the output against tau, from half a period to one and a half, over its mean."""
    tones = st.MistunedComplex(f0_hz=partial_hz / _STIMULUS["partial"], **_STIMULUS)
    nerve = st.nerve_spikes(tones.sound(0), partial_hz, nerve="active", trials=2, seed=seed)
    delays: dict[str, Any] = {"T0": 1 / tones.f0_hz, "tau": np.linspace(0.5, 1.5, 21) / partial_hz}
    counts = st.run("brainstem", nerve, engine="event", seed=seed, **delays).counts
    by_tau = counts.values.reshape(-1, counts.sizes["tau"]).sum(axis=0)
    return np.asarray(by_tau / by_tau.mean())


def measure(seed: int) -> xr.Dataset:
    count = len(PARTIALS_HZ)
    seeds = seed + np.arange(count)
    by_circuit = [
        xr.concat(on_every_core(_point, [name] * count, PARTIALS_HZ, seeds), "partial_hz")
        for name in CIRCUITS
    ]
    data = xr.concat(by_circuit, "circuit")
    data["output"] = ("partial_hz", "cycles"), [_output(hz, seed) for hz in PARTIALS_HZ]
    cycles = np.linspace(0.5, 1.5, data.sizes["cycles"])
    return data.assign_coords(circuit=list(CIRCUITS), partial_hz=PARTIALS_HZ, cycles=cycles)


def _survives(data: xr.Dataset) -> Outcome:
    outcome = is_outward(data)
    at = f"{outcome.value} at {listed(data['partial_hz'], 0, 'Hz')}"
    return Outcome(f"{at}; errors of {listed(data['sem_pct'], 2)}", outcome.holds, outcome.partly)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    low = data.sel(partial_hz=slice(SURVIVES_TO_HZ))
    yield judge(
        f"The shift is outward, by three standard errors, at each partial to {SURVIVES_TO_HZ} Hz",
        "Ours: real cells give the shift where a period outlasts their inhibition.",
        _survives,
        low.sel(circuit="real cells"),
        Control("Without the T0 branch", low.sel(circuit="without T0")),
        departure="assumed numbers of cells",
        headline=True,
    )
    high = data.sel(partial_hz=slice(SURVIVES_TO_HZ + 1, None))
    yield judge(
        "It is so at each higher partial too, as it is with ideal gates",
        "Bushy cells and the olive's inhibition might house the circuit (de Cheveigné 1999).",
        _survives,
        high.sel(circuit="real cells"),
        Control("Without the T0 branch", high.sel(circuit="without T0")),
        variants={"Ideal gates": high.sel(circuit="ideal gates")},
        why="Inhibition of 1.6 ms spans a whole period at 625 Hz. Above that it no longer marks "
        "the partial's phase, and the valley flattens or turns into a peak.",
        headline=True,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8)
    shifts, outputs = figure.subplots(1, 2)
    shifts.axhline(0, color=GREY, linewidth=0.4)
    for name, colour, marker in zip(CIRCUITS, (BLUE, RED, GREY), "os^", strict=True):
        own = data.sel(circuit=name)
        look = {"color": colour, "marker": marker, "elinewidth": 0.7, "label": name}
        shifts.errorbar(PARTIALS_HZ, own["outward_pct"], own["sem_pct"], **look)
    plot.log_axis(shifts.xaxis, [200, 400, 800, 1600])
    shifts.set(xlabel="Partial (Hz)", ylabel="Outward shift (%)")
    shifts.legend()
    _draw_outputs(data["output"], outputs)
    plot.letter([shifts, outputs])
    return figure


def _draw_outputs(output: xr.DataArray, ax: Axes) -> None:
    for hz, style in zip((400, 600, 800, 1000), ("-", "--", "-.", ":"), strict=True):
        ax.plot(output["cycles"], output.sel(partial_hz=hz), style, label=f"{hz} Hz")
    ax.set(xlabel="τ, in periods of the partial", ylabel="Output, over its mean", ylim=(0, None))
    ax.legend(loc="lower left")
