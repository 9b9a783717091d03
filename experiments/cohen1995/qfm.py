"""Three equal partials around 2000 Hz, with the middle one in phase or not (Figs. 16 and 17)."""

from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed, tagged, untagged
from .findings import ALWAYS_F0, ANY_PHASE
from .functions import SHORT, best, draw_function, function, top


def _functions(rank: int, depth: float) -> xr.Dataset:
    sounds = (make(2000, 2000 / rank, depth=depth, **SHORT) for make in (st.am_tone, st.qfm_tone))
    strength = xr.concat([function(x, 140, 430) for x in sounds], "degrees")
    return xr.Dataset({"strength": strength, "f0_hz": 2000 / rank}, {"degrees": [0, 90]})


def measure(rank: int, other_rank: int) -> xr.Dataset:
    """Return the functions for equal partials, for m = 1, and for the other middle harmonic."""
    others = tagged("weaker", _functions(rank, 1)) | tagged("other", _functions(other_rank, 2))
    return _functions(rank, 2).assign(others)


def at_octave(data: xr.Dataset) -> np.ndarray:
    """Return the strength at 2 f0 over the greatest within 14 % of it, for each phase."""
    hz = 2 * data["f0_hz"].item()
    return np.array(
        [top(x, 0.998 * hz, 1.002 * hz) / top(x, 0.86 * hz, 1.14 * hz) for x in data["strength"]]
    )


def _peaks_at_f0(data: xr.Dataset) -> Outcome:
    f0_hz = data["f0_hz"].item()
    highest_hz = np.array([best(x, 0.86 * f0_hz, 1.14 * f0_hz) for x in data["strength"]])
    has_mode = np.isfinite([best(x, 0.985 * f0_hz, 1.015 * f0_hz) for x in data["strength"]])
    value = f"{listed(highest_hz, 0, 'Hz')}, for {f0_hz:.0f} Hz"
    return Outcome(value, abs(highest_hz / f0_hz - 1) < 0.015, partly=has_mode)


def _alike(pair: xr.DataArray) -> Outcome:
    one, other = pair.values
    apart_pct = 100 * np.linalg.norm(one - other) / np.linalg.norm(one)
    return Outcome(f"apart by {apart_pct:.1f} %", apart_pct < 5, partly=apart_pct < 20)


def claims(
    data: xr.Dataset, claim: str, paper: str, criterion: Callable[[xr.Dataset], Outcome]
) -> Iterator[Claim]:
    """Judge what both figures share, and then one figure's own claim about 2 f0."""
    weaker = untagged("weaker", data)
    other = untagged("other", data)
    yield judge(
        "Within 14 % of f0, the highest mode is within 1.5 % of it, for both phases",
        ALWAYS_F0,
        _peaks_at_f0,
        data,
        variants={"With m = 1": weaker},
        why="There is a mode at f0, but the next one up is higher.",
    )
    in_phase = xr.concat([x["strength"].sel(degrees=0) for x in (data, other)], "rank")
    yield judge(
        "The two phases' functions are apart by under 5 % of their length",
        ANY_PHASE,
        _alike,
        data["strength"],
        Control("Harmonics 11-13 against 10-12", in_phase),
        variants={"With m = 1": weaker["strength"]},
        why="The partials are unresolved, so their phases change the spectrum a little.",
    )
    yield judge(
        claim,
        paper,
        criterion,
        data,
        Control("With the other middle harmonic", other),
        variants={"With m = 1": weaker},
        why="With weaker outer partials, the middle one decides.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.3)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, times, title in zip(axes, (1, 2), ("Near f0", "Near 2 f0"), strict=True):
        hz = times * data["f0_hz"].item()
        in_phase, turned = data["strength"].sel(pitch_hz=slice(0.85 * hz, 1.15 * hz))
        draw_function(in_phase, ax, [hz], label="in phase")
        draw_function(turned, ax, label="middle partial at 90°", linestyle="--")
        ax.set_title(title)
        ax.label_outer()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    plot.letter(axes)
    return figure
