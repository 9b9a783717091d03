"""Rothman & Manis (2003): the cells at rest, and in current steps.

At 22 C. To find the rest, a cell starts at -70 mV and is left for 5 s. Its resistance is one over
the sum of its conductances there. The steps last 100 ms. We have no copy of the paper: its resting
potentials and resistances are quoted from memory of its Table 1. Type II-o is not in it.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, GREY, Claim, Control, Outcome, judge, listed

# Each type's step in pA, and the paper's rest in mV and resistance in megohms.
TYPES = {
    "type-i-c": (50, -63.9, 473),
    "type-i-t": (50, -64.2, 453),
    "type-i-ii": (100, -64.1, 312),
    "type-ii-i": (100, -63.8, 244),
    "type-ii": (300, -63.6, 71),
    "type-ii-o": (2000, np.nan, np.nan),
}
STEP_S = 0.1
_DT_S = 2e-5
_REVERSALS_V = {"I_Na": 0.055, "I_HT": -0.07, "I_LT": -0.07, "I_A": -0.07}
_REVERSALS_V |= {"I_h": -0.043, "I_leak": -0.065}
_NO_LT = "Without the low-threshold potassium"
_CLAMP = """
format = 2
[gates.out]
cells = 1
neuron = "{name}"
probe = {probes}
set = {{ {settings} }}
"""


def _clamped(name: str, duration_s: float, dt_s: float, **settings: str) -> st.Result:
    own = ", ".join(f'{key} = "{value}"' for key, value in settings.items())
    text = _CLAMP.format(name=name, probes=["v", *_REVERSALS_V], settings=own)
    silence = st.Spikes([], [], 1, duration_s)
    return st.run(st.parse_circuit(text), silence, engine="event", record=True, dt_s=dt_s)


def _steps_pa(name: str) -> tuple[float, float]:
    return TYPES[name][0], -min(TYPES[name][0], 300)


def _cell(name: str, **settings: str) -> xr.Dataset:
    resting = _clamped(name, 5, 1e-4, v_start="-70 mV", **settings)
    last = {x: resting.trace("out", x).values.flat[-1] for x in ("v", *_REVERSALS_V)}
    siemens = sum(last[x] / (volts - last["v"]) for x, volts in _REVERSALS_V.items())
    steps = [_clamped(name, STEP_S, _DT_S, I_step=f"{pa} pA", **settings) for pa in _steps_pa(name)]
    traces_mv = [1e3 * each.trace("out", "v").values.ravel() for each in steps]
    return xr.Dataset(
        {
            "rest_mv": 1e3 * last["v"],
            "resistance_mohm": 1e-6 / siemens,
            "spikes": len(steps[0].passed()),
            "v_mv": (("sign", "time_ms"), traces_mv),
        },
        {"time_ms": 1e3 * _DT_S * np.arange(len(traces_mv[0]))},
    )


def measure(seed: int) -> xr.Dataset:
    by_change = [
        xr.concat([_cell(name, **change) for name in TYPES], "cell")
        for change in ({}, {"g_LT": "0 nS"}, {"g_h": "0 nS"})
    ]
    changes = ["none", "g_LT", "g_h"]
    return xr.concat(by_change, "without").assign_coords(cell=list(TYPES), without=changes)


def _as_published(data: xr.Dataset) -> Outcome:
    _, rests_mv, resistances_mohm = np.array(list(TYPES.values())[:-1]).T
    ours = data.isel(cell=slice(-1))
    value = f"{listed(ours['rest_mv'], 1, 'mV')}; {listed(ours['resistance_mohm'], 0, 'MΩ')}"
    is_near = abs(ours["resistance_mohm"] / resistances_mohm - 1) < 0.03
    return Outcome(value, (abs(ours["rest_mv"] - rests_mv) < 0.2) & is_near)


def _only_type_one_repeats(data: xr.Dataset) -> Outcome:
    regular, phasic = data["spikes"][:2], data["spikes"][2:]
    is_phasic = (phasic >= 1) & (phasic <= 2)
    return Outcome(listed(data["spikes"], 0, "spikes"), [regular >= 5, is_phasic], cases=is_phasic)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    whole = data.sel(without="none")
    yield judge(
        "The five types rest within 0.2 mV of the paper's, with its resistance within 3 %",
        "From I-c to II: -63.9, -64.2, -64.1, -63.8 and -63.6 mV; 473, 453, 312, 244 and 71 MΩ.",
        _as_published,
        whole,
        Control("Without the current that hyperpolarisation turns on", data.sel(without="g_h")),
        departure="published values that are quoted from memory",
    )
    yield judge(
        "A step gives five spikes or more in the two kinds of type I, and one or two in the others",
        "The low-threshold potassium current turns regular firing into a spike at the onset.",
        _only_type_one_repeats,
        whole,
        Control(_NO_LT, data.sel(without="g_LT")),
        departure="a size of step that was chosen for each type",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(3.6)
    axes = figure.subplots(2, 3, sharex=True, sharey=True)
    for ax, name in zip(axes.flat, TYPES, strict=True):
        traces_mv = data["v_mv"].sel(cell=name, without="none")
        for trace_mv, colour in zip(traces_mv, (BLUE, GREY), strict=True):
            ax.plot(data["time_ms"], trace_mv, color=colour, linewidth=0.7)
        ax.set_title(f"{name}: {listed(_steps_pa(name), 0, 'pA')}")
    figure.supxlabel("Time in the step (ms)", fontsize="medium")
    figure.supylabel("Membrane potential (mV)", fontsize="medium")
    return figure
