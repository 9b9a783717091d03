"""Does sharpening by bushy cells spoil the fit?

De Cheveigné (1999) sharpened the nerve by a power, saw the pattern of shifts narrow, and argued
against sharpening before pitch. Here the paper's ideal gates pool 100 fibres of the active nerve,
or else 40 globular bushy cells, which fire about as many spikes. Partials 3 and 5 of 200 Hz, at
55 dB SPL each, 0.2 s, 25 trials. We have no listeners' points, so the test is the paper's own:
whether the pattern narrows. Its breadth is the mean mistuning, weighted by the outward shift.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..cheveigne1999 import curves
from ..kit import BLUE, GREY, Claim, Control, Outcome, judge, listed, on_every_core

PARTIALS = [3, 5]
SIZES_PCT = (1, 2, 3, 4, 6, 8)
_IDEAL_GATE = """
[gates.out]
input = "bushy"
veto = [
  { from = "bushy", delay = "T0", window = "50 us" },
  { from = "bushy", delay = "tau", window = "50 us" },
]
"""
INPUTS = ["nerve", "bushy cells", "other fibres"]


def _behind_bushy_cells() -> st.Circuit:
    """Return `brainstem`'s first stage, with the ideal gate behind it."""
    bushy = st.load_circuit("brainstem").text.partition("[gates.bushy]")[2].partition("\n# ")[0]
    return st.parse_circuit(f"format = 2\n[gates.bushy]{bushy}{_IDEAL_GATE}")


def _curve(source: str, partial: int, seed: int) -> xr.Dataset:
    is_bushy = source == "bushy cells"
    return curves.curve(
        seed + curves.FRESH * (source == "other fibres"),
        _behind_bushy_cells() if is_bushy else "three-pathway",
        mistunings=(*(-x for x in SIZES_PCT[::-1]), *SIZES_PCT),
        trials=25,
        partial=partial,
        nerve="active",
        level_db=55,
        duration_s=0.2,
        tau_stride=2,
        fibres=300 if is_bushy else 100,  # so that two cells share few
    )


def measure(seed: int) -> xr.Dataset:
    found = on_every_core(_curve, np.repeat(INPUTS, 2), PARTIALS * len(INPUTS), [seed] * 6)
    by_input = [xr.concat(found[k : k + 2], "partial") for k in (0, 2, 4)]
    return xr.concat(by_input, "input").assign_coords(input=INPUTS, partial=PARTIALS)


def _narrows(pair: xr.Dataset) -> Outcome:
    outward_pct = curves.outward(pair).clip(min=0)
    size_pct = outward_pct["mistuning_pct"]
    breadth_pct = (outward_pct * size_pct).integrate("mistuning_pct")
    before, after = breadth_pct / outward_pct.integrate("mistuning_pct")
    value = f"breadths of {listed(after, 1)} against {listed(before, 1, '%')}"
    return Outcome(value, after < 0.9 * before, (after < 0.9 * before).any())


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "Behind bushy cells, the pattern of each partial is over a tenth narrower",
        "Sharpening narrows the pattern, and so could only degrade its fit.",
        _narrows,
        data.sel(input=INPUTS[:2]),
        Control("Other fibres in their place", data.sel(input=INPUTS[::2])),
        departure="a realistic nerve, and an assumed number of cells",
        why="Bushy cells sharpen the locking most below 700 Hz, and little at 1 kHz.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    axes = figure.subplots(1, len(PARTIALS), sharey=True)
    for ax, partial in zip(axes, PARTIALS, strict=True):
        for source, colour, marker in zip(INPUTS, (GREY, BLUE), "so", strict=False):
            own = data.sel(input=source, partial=partial)
            plot.shift_curve(own, ax, color=colour, marker=marker, label=source)
        ax.set_title(f"Partial {partial}, at {200 * partial} Hz")
    axes[0].legend()
    plot.letter(axes)
    return figure
