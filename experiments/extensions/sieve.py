"""The sieve: the pull on the low pitch and the push on the partial, from one nerve.

Twelve harmonics of 200 Hz at 60 dB each, for 400 ms; 8 trials a point, each one draw of spikes. The
partial's shift is raw. The sieve's three parameters are fitted to listeners' low pitches alone.
(c) The spikes that escape at the low pitch, with harmonic 4 mistuned by 4 %.
"""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLACK, MARKERS, Claim, Control, Outcome, judge, listed, mean_and_sem

F0_HZ = 200
TRIALS = 8
GRID = {"harmonic": [2, 3, 4, 5], "mistuning_pct": [-12, -8, -4, -2, 0, 2, 4, 8, 12]}


def measure(seed: int) -> xr.Dataset:
    values = []
    escapes = []
    for index, (n, pct, _) in enumerate(itertools.product(*GRID.values(), range(TRIALS))):
        sound = st.harmonic_complex(
            F0_HZ, range(1, 13), mistuning_pct={n: pct}, duration_s=0.4, rate_hz=20_000, ramp_s=0.01
        )
        options: dict[str, Any] = {"low_hz": 140, "high_hz": 280, "seed": 1000 * seed + index}
        cued, uncued = (st.hear_out(sound, harmonic=x, **options) for x in (n, None))
        pull = cued["low_pitch_hz"] / F0_HZ - 1
        push = cued["partial_hz"] / (n * F0_HZ) - 1
        values.append([100 * pull, 100 * push - pct, uncued["harmonic"] == n])
        escapes += [cued["escape"]] * ((n, pct) == (4, 4))
    dims = (*GRID, "trial")
    shape = (3, *map(len, GRID.values()), TRIALS)
    arrays = zip(
        ("pull_pct", "push_pct", "named"), np.transpose(values).reshape(shape), strict=True
    )
    data = xr.Dataset({name: (dims, x) for name, x in arrays}, GRID)
    return data.assign(escape=xr.concat(escapes, "trial").mean("trial"))


def _outward(shifts_pct: xr.DataArray, size: int) -> xr.DataArray:
    ends = shifts_pct.mean("trial").sel(mistuning_pct=[-size, size])
    return ends * np.sign(ends["mistuning_pct"])


def _lets_go(pull_pct: xr.DataArray) -> Outcome:
    near, far = (_outward(pull_pct, size).mean("mistuning_pct") for size in (4, 12))
    value = f"{listed(near, 2)} at 4 %; {listed(far, 2)} at 12 %"
    return Outcome(value, [near > 0, abs(far) < near / 2])


def _pushed(push_pct: xr.DataArray) -> Outcome:
    pushes = _outward(push_pct, 4)
    return Outcome(listed(pushes.mean("mistuning_pct"), 1, "%"), pushes > 0)


def _named(named: xr.DataArray) -> Outcome:
    return Outcome(listed(100 * named.mean(), 0, "%"), named.mean() >= 0.9, cases=named)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    fitted = "our sieve, whose read-out has three fitted parameters"
    yield judge(
        "The low pitch follows harmonics 2-5 at 4 %, and by under half as much at 12 %",
        "A mistuned partial's channels may drop out of the low pitch beyond about 4 %.",
        _lets_go,
        data["pull_pct"],
        departure=fitted,
    )
    yield judge(
        "The same spikes push each partial's own pitch outward at -4 and 4 %",
        "T0 may come from a model of the low pitch.",
        _pushed,
        data["push_pct"],
        departure=fitted,
    )
    yield judge(
        "The escaping spikes name the partial in 90 % of trials at 4 and 8 %",
        "They could keep attention on the mistuned partial.",
        _named,
        data["named"].sel(mistuning_pct=[-8, -4, 4, 8]),
        Control("In tune", data["named"].sel(mistuning_pct=0)),
        departure=fitted,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    pull, push, escape = figure.subplots(1, 3)
    for n, marker in zip(GRID["harmonic"], MARKERS, strict=False):
        for ax, name in ((pull, "pull_pct"), (push, "push_pct")):
            mean, sem = mean_and_sem(data[name].sel(harmonic=n).values)
            ax.errorbar(data["mistuning_pct"], mean, sem, marker=marker, label=str(n))
    pull.set(title="Low pitch", xlabel="Mistuning (%)", ylabel="Shift (% of F0)")
    push.set(
        title="The partial's pitch", xlabel="Mistuning (%)", ylabel="Shift (% of its frequency)"
    )
    pull.legend(title="Harmonic")
    escape.plot(data["cf_hz"], 100 * data["escape"], ".-", color=BLACK)
    plot.log_axis(escape.xaxis, [200, 800, 3200])
    escape.set(title="Escape", xlabel="CF (Hz)", ylabel="Share of the output (%)")
    plot.letter(figure.axes)
    return figure
