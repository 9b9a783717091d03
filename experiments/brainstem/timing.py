"""The cochlear nucleus: locking to tones, to clicks and sweeps, and to modulation.

(a) Tones at CF, with the largest vector strength of 50, 70 and 90 dB SPL, as Joris, Carney, Smith &
Yin (1994) took it in the cat. (b) Lu, Smith & Joris's (2022) complexes, at an assumed 35 dB SPL a
harmonic. We run eight cells with wiring of their own, at a CF of 5 kHz; their 35 cells, in the
gerbil, have a median CF of 19 kHz. The band spans their quartiles. (c-e) Fully modulated tones at
CF, beside the medians of 18 units in the cat (Rhode & Greenberg 1994; Rhode 1994). For (a) and
(c-e) the nerve is tuned as a cat's.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, COLOURS, GREY, MARKERS, Claim, Control, Outcome, judge, listed, table_in
from . import protocols

CFS_HZ = [250, 350, 500, 650, 1000, 2000, 4000]
BUSHY = ["globular-bushy", "spherical-bushy"]
CURVATURES = np.linspace(-1, 1, 9)
OCTOPUS_CELLS = 8
UNITS = {
    "spherical-bushy": "primary_like",
    "globular-bushy": "primary_like_notch",
    "chopper": "sustained_chopper",
}
LEVELS_DB = [30, 50, 70]
MODULATIONS_HZ = np.arange(50, 951, 100)
_SETTLED_S = 0.02
_FIBRES = "The nerve's fibres"


def _with_its_fibres(
    name: str, sound: st.Sound, trials: int, seed: int, cf_hz: float | None = None
) -> list[st.Spikes]:
    nerve = protocols.nerve_for(name, sound, trials, seed, cf_hz, "cat")
    both = protocols.cell(name, nerve, seed), protocols.in_the_middle(nerve)
    return [both[0].between(_SETTLED_S), both[1].select(fibre_type="high").between(_SETTLED_S)]


def _locking(name: str, hz: float, seed: int) -> np.ndarray:
    """Return the vector strength and the entrainment of a cell and its fibres, at their best."""
    found = []
    for level_db in (50, 70, 90):
        tone = st.tone(hz, level_db=level_db, ramp_s=protocols.RAMP_S)
        both = _with_its_fibres(name, tone, 50, seed, hz)
        found.append([[st.vector_strength(x, hz), st.entrainment(x, hz)["index"]] for x in both])
    return np.asarray(np.max(np.array(found, float), axis=0))


def _spikes_a_period(curvature: float, seed: int) -> list[list[float]]:
    nerve = protocols.nerve_for("octopus", protocols.schroeder(curvature), 5, seed)
    cells = [protocols.cell("octopus", nerve, seed + k) for k in range(OCTOPUS_CELLS)]
    fibres = protocols.in_the_middle(nerve).select(fibre_type="high")
    rates_hz = [[x.between(0.01).mean_rate_hz for x in (each, fibres)] for each in cells]
    return [[hz / protocols.CLICKS_HZ for hz in pair] for pair in rates_hz]


def _to_modulation(name: str, level_db: float, hz: float, seed: int) -> list[float]:
    sound = st.am_tone(protocols.cf_of(name), hz, level_db=level_db, ramp_s=protocols.RAMP_S)
    return [st.vector_strength(each, hz) for each in _with_its_fibres(name, sound, 25, seed)]


def measure(seed: int) -> xr.Dataset:
    who = {"who": ["cell", "nerve"]}
    locking = xr.DataArray(
        [[_locking(name, hz, seed) for hz in CFS_HZ] for name in BUSHY],
        {"bushy": BUSHY, "cf_hz": CFS_HZ, **who, "measure": ["strength", "entrainment"]},
    )
    sweeps = xr.DataArray(
        [_spikes_a_period(each, seed) for each in CURVATURES],
        {"curvature": CURVATURES, "octopus": range(OCTOPUS_CELLS), **who},
    )
    modulation = xr.DataArray(
        [
            [[_to_modulation(name, db, hz, seed) for hz in MODULATIONS_HZ] for db in LEVELS_DB]
            for name in UNITS
        ],
        {"cell": list(UNITS), "level_db": LEVELS_DB, "modulation_hz": MODULATIONS_HZ, **who},
    )
    return xr.Dataset({"locking": locking, "a_period": sweeps, "modulation": modulation})


def _recorded_modulation() -> xr.DataArray:
    table = table_in(__package__, "rhode").set_index(["cell_type", "level_db", "modulation_hz"])
    strengths: xr.DataArray = table["vector_strength"].to_xarray()
    of_ours = strengths.sel(cell_type=list(UNITS.values())).rename(cell_type="cell")
    return of_ours.assign_coords(cell=list(UNITS))


def _locks_sharply(locking: xr.DataArray) -> Outcome:
    strengths, entrainment = locking.sel(cf_hz=slice(700)).T
    value = f"{listed(strengths, 2)}, with entrainment of {listed(entrainment, 2)}"
    return Outcome(value, strengths >= 0.9, strengths >= 0.8)


def _one_a_click(a_period: xr.DataArray) -> Outcome:
    median = a_period.sel(curvature=0).median().item()
    return Outcome(f"{median:.2f}", abs(median - 1) < 0.1)


def _minds_the_direction(a_period: xr.DataArray) -> Outcome:
    up, down = a_period.sel(curvature=[-1, 1])
    indices = (up - down) / (up + down)
    median = abs(indices).median().item()
    value = f"{median:.2f}; {(indices > 0).sum().item()} of {indices.size} prefer upward sweeps"
    return Outcome(value, median > 0.22)


def _follows_modulation(strengths: xr.DataArray) -> Outcome:
    recorded = _recorded_modulation()
    dims = ["level_db", "modulation_hz"]
    error = np.sqrt(((strengths - recorded) ** 2).mean(dims))
    value = f"RMS errors of {listed(error, 2)}, against {listed(recorded.std(dims), 2)}"
    is_nearer = error < recorded.std(dims)
    return Outcome(value, is_nearer, is_nearer.any())


def claims(data: xr.Dataset) -> Iterator[Claim]:
    cells, nerve = data.sel(who="cell"), data.sel(who="nerve")
    yield judge(
        "(a) The globular bushy cell reaches a vector strength of 0.9 at each CF under 700 Hz",
        "Three in four bushy cells do, and no nerve fibre; most fire on nearly every cycle.",
        _locks_sharply,
        cells["locking"].sel(bushy=BUSHY[0]),
        Control(_FIBRES, nerve["locking"].sel(bushy=BUSHY[0])),
        why="It sharpens our nerve's locking, but that is weaker than a cat's to begin with.",
    )
    yield judge(
        "(b) The median octopus cell fires within a tenth of one spike a click",
        "Octopus cells fire a median of 0.96 spikes a click.",
        _one_a_click,
        cells["a_period"],
        Control(_FIBRES, nerve["a_period"]),
        departure="a strength that was fitted to this",
    )
    yield judge(
        "Its index of direction, at a curvature of 1, is over half the recorded median in size",
        "Its median size is 0.44, against 0.03 in the nerve. 15 of 33 prefer upward sweeps.",
        _minds_the_direction,
        cells["a_period"],
        Control(_FIBRES, nerve["a_period"]),
        departure=protocols.ASSUMED,
    )
    yield judge(
        "(c-e) Each cell is nearer to its kind's 30 vector strengths than their own mean is",
        "Locking to modulation falls with level and with frequency, each kind in its own way.",
        _follows_modulation,
        cells["modulation"],
        Control(_FIBRES, nerve["modulation"]),
        departure=protocols.ASSUMED,
        why="Ours lock too little to fast, soft modulation, and too well when it is loud.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(5.0)
    axes = figure.subplot_mosaic("aaabbb;ccddee")
    _draw_locking(data["locking"].sel(measure="strength"), axes["a"])
    _draw_sweeps(data["a_period"], axes["b"])
    recorded = _recorded_modulation()
    for ax, name in zip([axes[x] for x in "cde"], UNITS, strict=True):
        for level_db, colour, marker in zip(LEVELS_DB, COLOURS, MARKERS, strict=False):
            at = {"cell": name, "level_db": level_db}
            ax.plot(MODULATIONS_HZ, data["modulation"].sel(at | {"who": "cell"}), color=colour)
            ax.plot(MODULATIONS_HZ, recorded.sel(at), marker, color=colour, label=f"{level_db} dB")
        ax.set(title=name, xlabel="Modulation (Hz)", ylim=(0, 1))
    axes["c"].set_ylabel("Vector strength")
    handles = axes["c"].get_legend_handles_labels()
    figure.legend(
        *handles, title="Points: recorded. Lines: model", loc="outside lower center", ncols=3
    )
    plot.letter(list(axes.values()))
    return figure


def _draw_locking(strengths: xr.DataArray, ax: Axes) -> None:
    for name, marker in zip(BUSHY, MARKERS, strict=False):
        ax.plot(CFS_HZ, strengths.sel(bushy=name, who="cell"), marker=marker, label=name)
    ax.plot(CFS_HZ, strengths.sel(bushy=BUSHY[0], who="nerve"), ":", color=GREY, label="nerve")
    ax.plot([250, 700], [0.9, 0.9], "--", color="black", linewidth=0.6, label="most recorded cells")
    plot.log_axis(ax.xaxis, [250, 500, 1000, 2000, 4000])
    ax.set(xlabel="CF and tone (Hz)", ylabel="Vector strength", ylim=(0, 1))
    ax.legend(loc="lower left")


def _draw_sweeps(a_period: xr.DataArray, ax: Axes) -> None:
    cells = table_in(__package__, "lu").query("cell_type == 'octopus'")
    recorded = cells.filter(like="rate_c").div(cells["f0_hz"], axis=0)
    low, high = recorded.quantile([0.25, 0.75]).to_numpy()
    ax.fill_between(CURVATURES, low, high, color="0.85", linewidth=0, label="recorded")
    lines = ax.plot(CURVATURES, a_period.sel(who="cell"), color=BLUE, linewidth=0.6)
    lines[0].set_label("octopus")
    ax.plot(CURVATURES, a_period.sel(who="nerve", octopus=0), ":", color=GREY, label="nerve")
    ax.set(xlabel="Curvature (below 0, the sweeps go up)", ylabel="Spikes a period", ylim=(0, 2))
    ax.legend(loc="upper center", ncols=3, columnspacing=1)
