"""Darwin & Ciocca (1992): a partial that starts early, with and without adapting cells.

Partial 4 of 12 harmonics of 155 Hz, for 400 ms, is mistuned by 3 % either way; twelve trials a
point. The low pitch's shift is half the difference between the two. As shipped, only the nerve
adapts. In the variant, each fibre passes a depressing synapse on its way to the coincidence gates,
which halves its steady rate with a time constant of about 150 ms. Those values are assumed. (b) The
partial's own shift against time, with a lead of 300 ms.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import COLOURS, GREY, MARKERS, Claim, Control, Outcome, judge, listed
from ..partials.outward import STIMULUS, over
from .subject import CHOSEN_ON_OTHERS

LEAD_S = 0.3
_ADAPTING = """
[gates.adapted]
neuron = "counter"
input = { from = "nerve", depression = { use = 0.02, recovery = "300 ms" } }

[neurons.counter]
equations = "charge : 1"
threshold = "charge > 0.99"
reset = "charge -= 1"
on_input = "charge += 1"

[gates.adapted_hair]
cells = "hair_cells"
input = { from = "adapted", weight = "abs(cell_pre + 0.5 - (cell + 0.5) * fibres) < fibres / 2" }
"""


def _adapting() -> st.Network:
    """Return the network with adapting cells before its coincidence gates."""
    before, repeats, after = st.load_circuit("network").text.partition("[gates.repeats]")
    text = before + repeats + after.replace('from = "hair"', 'from = "adapted_hair"', 2) + _ADAPTING
    return st.Network(st.parse_circuit(text, name="adapting"))


def measure(seed: int) -> xr.Dataset:
    models = {"as shipped": st.Network(), "adapting cells": _adapting()}

    def heard(seed: int, cells: str, lead_s: float) -> xr.Dataset:
        tones: dict[str, Any] = STIMULUS | {"partial": 4, "f0_hz": 155, "lead_s": lead_s}
        run: dict[str, Any] = {"mistuning_pct": [-3, 3], "trials": 12, "compare": False}
        curve = st.mistuned(model=models[cells], seed=seed, **run, **tones)
        below, above = curve["low_pitch_shift_pct"].values
        found = {
            "shift_pct": (above - below) / 2,
            "sem_pct": np.hypot(*curve["low_pitch_sem_pct"]) / 2,
        }
        track_pct = curve["shift_track_pct"].diff("mistuning_pct").squeeze(drop=True) / 2
        times_s = np.round(np.arange(0.05, LEAD_S + 0.41, 0.05), 9)
        return xr.Dataset(found | {"track_pct": track_pct.reindex(time_s=times_s)})

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", st.SpiketimeWarning)
        return over(seed, heard, {"cells": list(models), "lead_s": [0, LEAD_S]})


def _drops_out(data: xr.Dataset) -> Outcome:
    together, early = data["shift_pct"].values
    is_shifted = together > 3 * data["sem_pct"][0]
    value = f"{listed([together, early], 3, '%')}, s.e. {listed(data['sem_pct'], 3)}"
    return Outcome(
        value, is_shifted & (early < together / 3), is_shifted & (early < 2 * together / 3)
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for own in data["cells"].values:
        yield judge(
            f"With a lead of 300 ms, under a third of the low pitch's shift is left: {own}",
            "A partial that starts 300 ms early drops out of the low pitch.",
            _drops_out,
            data.sel(cells=own),
            Control("No lead", data.sel(cells=own, lead_s=[0, 0])),
            departure=CHOSEN_ON_OTHERS,
            why="The nerve adapts too little in 300 ms, and nothing groups by onset.",
        )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    low, own = figure.subplots(1, 2)
    for index, cells in enumerate(data["cells"].values):
        one = data.sel(cells=cells)
        look = {"color": COLOURS[index], "marker": MARKERS[index], "label": cells}
        low.errorbar(1e3 * one["lead_s"], one["shift_pct"], one["sem_pct"], **look)
        own.plot(1e3 * one["time_s"], one["track_pct"].sel(lead_s=LEAD_S), **look)
    for ax in (low, own):
        ax.axhline(0, color=GREY, linewidth=0.4, zorder=0)
    own.axvline(1e3 * LEAD_S, color=GREY, linestyle=":")
    low.set(title="The low pitch", xlabel="Lead (ms)", ylabel="Shift (%)", xticks=[0, 1e3 * LEAD_S])
    own.set(
        title="The partial (dotted: the others begin)",
        xlabel="Time (ms)",
        ylabel="Outward shift (%)",
    )
    own.legend()
    plot.letter(figure.axes)
    return figure
