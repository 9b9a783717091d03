"""The cochlear nucleus: what a tone at CF shows of each cell.

300 trials of a 50 ms tone at 70 dB SPL, or 90 for the octopus cell, which a tone hardly
drives. The recorded histograms are of three units in the mouse
(Roos & May 2012), and the classes follow those authors' rules. The chopper is also tried at 20 and
50 dB above its threshold, beside 86 choppers of Goodman et al. (2018), whose levels we take to be
above threshold too.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, GREY, RED, Claim, Control, Outcome, judge, listed, table_in
from . import protocols

# Each circuit's class, and the recorded unit of that class.
CELLS = {
    "spherical-bushy": ("primary-like", "primary_like"),
    "globular-bushy": ("primary-like with notch", "primary_like_notch"),
    "chopper": ("chopper", "sustained_chopper"),
    "octopus": ("onset", None),
}
LEVEL_DB = 70
LEVELS_DB = dict.fromkeys(CELLS, LEVEL_DB) | {"octopus": 90}
TRIALS = 300
ABOVE_DB = [20, 50]
_BIN_S = 2e-4
_RECORDED_TRIALS = 270
_FEW_STRONG = {"inputs": 5, "strength": "50 nS"}


def _response(spikes: st.Spikes) -> xr.Dataset:
    first = st.latency(spikes)
    return xr.Dataset(
        {
            "kind": st.psth_class(spikes)["kind"],
            "latency_ms": 1e3 * first["median_s"],
            "jitter_ms": 1e3 * first["sd_s"],
            "rate_hz": st.psth(spikes, bin_s=_BIN_S),
            "cv": st.regularity(spikes, bin_s=2e-3)["cv"].rename(time_s="begun_s"),
        }
    )


def _chopper(seed: int, **parameters: object) -> list[tuple[float, float]]:
    least_db = protocols.threshold_db("chopper", seed, **parameters)
    heard = (protocols.to_tone("chopper", least_db + x, 200, seed, **parameters) for x in ABOVE_DB)
    return [protocols.steady(each) for each in heard]


def measure(seed: int) -> xr.Dataset:
    responses = [_response(protocols.to_tone(x, db, TRIALS, seed)) for x, db in LEVELS_DB.items()]
    data = xr.concat(responses, "cell").assign_coords(cell=list(CELLS))
    tone = st.tone(5000, level_db=LEVEL_DB, duration_s=protocols.TONE_S, ramp_s=protocols.RAMP_S)
    fibres = protocols.nerve_for("spherical-bushy", tone, 9, seed).select(fibre_type="high")
    steady = xr.DataArray(
        [_chopper(seed), _chopper(seed, **_FEW_STRONG)],
        {"inputs": ["many", "few"], "above_db": ABOVE_DB, "measure": ["rate_hz", "cv"]},
    )
    return data.assign(nerve_kind=st.psth_class(fibres)["kind"], steady=steady)


def _is_of_its_class(kinds: xr.DataArray) -> Outcome:
    found = [str(kind) for kind in kinds.values]
    wanted = [kind for kind, _ in CELLS.values()]
    return Outcome("; ".join(found), [x.endswith(y) for x, y in zip(found, wanted, strict=True)])


def _among_choppers(steady: xr.DataArray) -> Outcome:
    above_db = steady["above_db"].item()
    recorded = table_in(__package__, "goodman")[[f"rate_{above_db}db", f"cv_{above_db}db"]]
    low, high = recorded.quantile([0.25, 0.75]).to_numpy()
    is_inside = (steady.values > low) & (steady.values < high)
    value = (
        f"{steady[0]:.0f} spikes/s, between quartiles of {listed([low[0], high[0]], 0)}; "
        f"a CV of {listed(steady[1], 2)}, between quartiles of {listed([low[1], high[1]], 2)}"
    )
    return Outcome(value, is_inside, is_inside[1], cases=is_inside[1])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "The four cells are primary-like, primary-like with notch, a chopper and onset",
        "Each kind of cell is known by its histogram.",
        _is_of_its_class,
        data["kind"],
        Control(
            "A nerve fibre in each one's place", data["nerve_kind"].broadcast_like(data["kind"])
        ),
        departure=protocols.ASSUMED,
    )
    for above_db, cv, rate_hz, how in (
        (20, 0.27, 248, "this very level"),
        (50, 0.32, 279, "20 dB"),
    ):
        steady = data["steady"].sel(above_db=above_db)
        yield judge(
            f"At {above_db} dB, the chopper's rate and CV lie between the recorded quartiles",
            f"At {above_db} dB, choppers have a median CV of {cv}, at {rate_hz} spikes/s.",
            _among_choppers,
            steady.sel(inputs="many"),
            Control("With 5 inputs of 50 nS", steady.sel(inputs="few")),
            departure=f"two strengths that were fitted at {how}",
            why="Inputs that would speed it up near threshold would also fire it in quiet.",
        )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(5.2)
    axes = figure.subplots(3, len(CELLS), sharey="row")
    recorded = table_in(__package__, "roos")
    for (ours, theirs, regularity), (name, (_, unit)) in zip(axes.T, CELLS.items(), strict=True):
        own = data.sel(cell=name)
        ours.fill_between(1e3 * own["time_s"], own["rate_hz"], step="mid", color=BLUE, linewidth=0)
        ours.set_title(name)
        first = f"first spike at\n{own['latency_ms']:.1f} ± {own['jitter_ms']:.1f} ms"
        ours.text(0.97, 0.97, first, ha="right", va="top", transform=ours.transAxes, size="small")
        ours.set(xlim=(0, 50), ylim=(0, 1.05 * data["rate_hz"].max()))
        if unit:
            rates_hz = recorded[unit] / _RECORDED_TRIALS / _BIN_S
            theirs.fill_between(recorded["bin_start_ms"], rates_hz, step="post", color=GREY, lw=0)
            theirs.set(xlim=(0, 50), title=unit.replace("_", " "))
            regularity.plot(1e3 * own["begun_s"], own["cv"], ".-", color=BLUE)
            regularity.set(xlim=(0, 50), ylim=(0, 1.2), xlabel="Time (ms)")
    labels = ("Model (spikes/s)", "Recorded (spikes/s)", "Model's CV")
    for ax, label in zip(axes[:, 0], labels, strict=True):
        ax.set_ylabel(label)
    axes[1, 0].set_ylim(0)
    axes[0, -1].set_xlabel("Time (ms)")
    for ax in axes[1:, -1]:
        ax.remove()
    _draw_choppers(
        data["steady"].sel(inputs="many"), figure.add_subplot(axes[0, 0].get_gridspec()[1:, -1])
    )
    return figure


def _draw_choppers(steady: xr.DataArray, ax: Axes) -> None:
    recorded = table_in(__package__, "goodman")
    ax.plot(recorded["rate_50db"], recorded["cv_50db"], ".", color=GREY, label="recorded, 50 dB")
    for above_db, marker in zip(ABOVE_DB, "os", strict=True):
        ax.plot(*steady.sel(above_db=above_db), marker, color=RED, label=f"model, {above_db} dB")
    ax.set(xlabel="Rate (spikes/s)", ylabel="CV", title="Choppers", xlim=(0, None), ylim=(0, 1))
    ax.legend(loc="upper right", fontsize="small", handletextpad=0)
