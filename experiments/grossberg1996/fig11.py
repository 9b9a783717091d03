"""Fig. 11: the G-wave.

(a) One Gaussian wanes as another waxes; their width of 10 nodes and rate of 10/s are assumed. (b)
The node that wins, for several separations. (c) ARTSTREAM's own winning pitch node, under the
fitted default set, in the stream of the first of two successive tones.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed
from .gwave import g_wave
from .percepts import Heard
from .stimuli import Scene

WIDTH = 10
SEPARATIONS = [5, 10, 15, 19, 25]
STEPS = [2, 3, 4, 6]
_FIRST_NODE = 35


def measure(seed: int) -> xr.Dataset:
    waves = xr.concat([g_wave(apart, width=WIDTH) for apart in SEPARATIONS], "apart", join="inner")
    uneven = [g_wave(apart, width=WIDTH, decay_hz=100 / apart) for apart in SEPARATIONS]
    uneven_winner = xr.concat([wave.idxmax("node") for wave in uneven], "apart")
    model = st.Artstream()
    winners = []
    for step in STEPS:
        courses = [([0], [model.cf_hz[_FIRST_NODE + k]]) for k in (0, step)]
        heard = Heard(Scene("", courses, [[(0, 200)], [(200, 400)]], []), model, 1, [seed])
        pitch = heard.data["pitch"].isel(stream=heard.tone_stream, drop=True)
        pitch = pitch.sel(time_s=slice(0.15, 0.4)).rename(time_s="tones_s")
        winners.append((pitch.argmax("node_hz") - _FIRST_NODE).where(pitch.max("node_hz") > 0))
    return xr.Dataset(
        {
            "wave": waves,
            "winner": waves.idxmax("node"),
            "pitch_node": xr.concat(winners, "step"),
            "uneven_winner": uneven_winner,
        },
        {"apart": SEPARATIONS, "step": STEPS},
    )


def _glides(winner: xr.DataArray) -> Outcome:
    jumps = winner.diff("time_s").max("time_s")
    return Outcome(f"largest steps of {listed(jumps, 0)}", jumps == 1)


def _keeps_time(winner: xr.DataArray) -> Outcome:
    passed_s = (winner >= winner["apart"] / 2).idxmax("time_s")
    spread = passed_s.max() / passed_s.min()
    return Outcome(listed(1e3 * passed_s, 0, "ms"), spread <= 1.15, partly=spread <= 1.5)


def _visits_all(nodes: xr.DataArray) -> Outcome:
    visits = [set(range(k + 1)) <= set(nodes.sel(step=k).values) for k in STEPS]
    value = f"at {listed(np.array(STEPS)[visits], 0) or 'none'} of {listed(STEPS, 0)} nodes apart"
    return Outcome(value, visits, partly=any(visits))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    near = data.isel(apart=data["apart"] < 2 * WIDTH)
    yield judge(
        "The winner moves a node at a time if the two lie under two widths apart",
        "The maximum moves continuously if the Gaussians overlap enough.",
        _glides,
        near["winner"],
        Control("2.5 widths apart", data["winner"].sel(apart=25)),
        identity="Two Gaussians under two widths apart have one maximum. No network is run.",
    )
    yield judge(
        "It passes half-way at the same time, within 15 %, whatever the separation",
        "A G-wave links tones of equal timing and different separation.",
        _keeps_time,
        near["winner"],
        Control("With slower changes for wider separations", near["uneven_winner"]),
        identity="By symmetry, it is half-way when the two are equally high. No network is run.",
    )
    yield judge(
        "In ARTSTREAM, the pitch visits every node between two successive tones",
        "The model already has the mechanisms of a G-wave.",
        _visits_all,
        data["pitch_node"],
        departure='the fitted set "harmonic"',
        why="The sieve's Gaussians are narrow. A tone further off goes to the other stream.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4)
    sums, winners, pitches = figure.subplots(1, 3)
    for time_s in (0, 0.04, 0.07, 0.12, 0.3):
        wave = data["wave"].sel(apart=15).sel(time_s=time_s, method="nearest")
        sums.plot(data["node"], wave, label=f"{1e3 * time_s:g} ms")
    sums.set(xlabel="Node", ylabel="Summed input", title="15 nodes apart", ylim=(0, 1.45))
    sums.legend(ncols=3, loc="upper center", columnspacing=0.6, handlelength=0.8)
    winners.plot(1e3 * data["time_s"], data["winner"].T)
    winners.set(xlabel="Time (ms)", ylabel="Winning node", title="5 to 25 nodes apart")
    pitches.plot(1e3 * data["tones_s"] - 200, data["pitch_node"].T, label=STEPS)
    pitches.set(xlabel="Time from the second tone (ms)", ylabel="Pitch node", title="In ARTSTREAM")
    pitches.set_ylim(-0.5, 4)
    pitches.legend(
        title="Nodes apart", ncols=4, loc="upper center", columnspacing=0.6, handlelength=0.8
    )
    plot.letter(figure.axes)
    return figure
