"""Whole figures of shift curves. Their panels follow from what a result holds."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spiketime._base.settings import RERUNNABLE
from spiketime.models.named import PAPER, name_in
from spiketime.models.partial.procedure import procedure_in
from spiketime.plot.layers import PANELS, layers
from spiketime.plot.look import (
    BLACK,
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    MARKERS,
    ORANGE,
    RED,
    dataset_of,
    letter,
    new_figure,
    one_or_more,
    style,
)
from spiketime.plot.partials import escape
from spiketime.plot.rasters import raster
from spiketime.plot.shifts import SHOWN_PCT, output_against_delay, shift_curve
from spiketime.sound.mistuned import draw_of, stimulus_in
from spiketime.tasks.points import points_in

_LOOKS = [(GREEN, "^"), (RED, "v"), (GREY, "P")]  # colours and markers


def mistuned_figure(
    data: xr.Dataset | Sequence[xr.Dataset], population: xr.Dataset | None = None
) -> Figure:
    """Draw a whole result of `mistuned`: the stimulus, what the model made of it, and the shifts.

    Give a list to draw other models' results for the same partial in the last panel too.
    `population` is a superseded way to give a second one.

    Examples
    --------
    >>> import spiketime as st
    >>> curve = st.mistuned(mistuning_pct=[-4, 4], engine="event", compare=False)
    >>> st.plot.save(mistuned_figure(curve), "shift.pdf").name
    'shift.pdf'
    """
    results = _curves(data) + (_curves(population) if population else [])
    first = results[0]
    pct = _shown_pct(first)
    network = next(
        (x for x in results if "shift_track_pct" in x and x.attrs.get(RERUNNABLE, True)), None
    )
    with style():
        if network is not None:
            rows = [["a", "b", "c"], PANELS[:3], [*PANELS[3:], "e"]]
            if "counts" not in first:
                rows = [["a", *PANELS[:2]], PANELS[2:], ["e"] * 3]
            figure = new_figure(6.4)
            axes = figure.subplot_mosaic(rows)  # type: ignore[arg-type]
            layers(network, _shown_pct(network), axes)
            if "counts" in first:
                _first_trial(first, pct, axes["b"])
                axes["b"].set_title("Paper's circuit: its fibres")
                output_against_delay(first, axes["c"]).set_title("Its output, given T0")
        elif "counts" in first:
            figure = new_figure(4.6)
            axes = figure.subplot_mosaic("abb;cde")
            _first_trial(first, pct, axes["b"])
            output_against_delay(first, axes["c"]).set_title("Output (dotted: true period)")
            shift_curve(first, axes["d"], color=BLUE).set_title("Shift in the circuit")
        else:
            figure = new_figure(2.7)
            axes = figure.subplot_mosaic("abe" if "escape" in first else "ae")
        partial_hz = _spectrum(first, pct, axes["a"])
        if "escape" in first and network is None:
            escape(first.sel(mistuning_pct=pct), axes["b"], partial_hz)
        _side_by_side(results, axes["e"])
        letter(axes.values())
        figure.suptitle(
            _title(first) + ", and in the network" * (network is not None and network is not first)
        )
    return figure


def shifts_figure(results: xr.Dataset | Sequence[xr.Dataset]) -> Figure:
    """Draw several results of `mistuned`: a panel a model, and a curve a partial."""
    curves = _curves(results)
    if len(curves) == 1 and "escape" in curves[0]:
        return mistuned_figure(curves)
    panels: dict[str, dict[int, xr.Dataset]] = {}
    spinet = {}
    for data in curves:
        partial = int(data.attrs["partial"])
        panels.setdefault(_heading(data), {})[partial] = data
        if "spinet_shift_pct" in data:
            spinet[partial] = _spinet_shifts(data)
    panels |= {"SPINET": spinet} if spinet else {}

    with style():
        figure = new_figure(2.7)
        axes = figure.subplots(1, len(panels), squeeze=False)[0]
        for ax, (heading, by_partial) in zip(axes, panels.items(), strict=True):
            _by_partial(by_partial, ax)
            ax.set_title(heading)
        entries = max((ax.get_legend_handles_labels() for ax in axes), key=lambda x: len(x[1]))
        figure.legend(*entries, title="Partial", loc="outside right upper")
        letter(axes)
    return figure


def _curves(results: xr.Dataset | Sequence[xr.Dataset]) -> list[xr.Dataset]:
    return [dataset_of(each, "shift_pct", "mistuned") for each in one_or_more(results)]


def _title(data: xr.Dataset) -> str:
    about = data.attrs
    where = (
        f"the circuit {about['circuit']}" if "circuit" in about else f"the {name_in(data)} model"
    )
    if about.get("circuit.name", name_in(data)) != name_in(data):
        where += f", circuit {about['circuit.name']}"
    noise = "expected values" if about.get("engine") == "expected" else f"{about['trials']} trials"
    return f"Partial {about['partial']} of {about['f0_hz']:g} Hz in {where}, {noise}"


def _heading(data: xr.Dataset) -> str:
    name = name_in(data)
    return "The paper's model, before its divisor" if name == PAPER else name[:1].upper() + name[1:]


def _side_by_side(results: Sequence[xr.Dataset], ax: Axes) -> None:
    """Draw each model's shifts at the size that it predicts, with SPINET's and the listeners'."""
    is_divided = any("k" in data.attrs for data in results)
    looks = itertools.cycle(_LOOKS)
    for data in results:
        if k := data.attrs.get("k"):
            shift_curve(data, ax, k=k, color=BLUE, label=f"circuit / {k:.3g} (fitted)")
        else:
            color, marker = next(looks)
            label = name_in(data)
            shift_curve(data, ax, color=color, marker=marker, label=label)
    if "spinet_shift_pct" in results[0]:
        spinet = _spinet_shifts(results[0])
        shift_curve(spinet, ax, color=ORANGE, marker="s", linestyle="--", label="SPINET")
    _listener_points(results[0], ax)
    low, high = ax.get_ylim()
    headroom = 0.17 * len(ax.get_legend_handles_labels()[1])  # for the legend
    ax.set_title("Side by side" if is_divided else "Shift")
    ax.set_ylim(low, high + headroom * (high - low))
    ax.legend(loc="upper left", borderaxespad=0.3, frameon=True, edgecolor="none", framealpha=1)


def _by_partial(curves: dict[int, xr.Dataset], ax: Axes) -> None:
    for index, (partial, data) in enumerate(curves.items()):
        lap, turn = divmod(index, len(COLOURS))
        color, marker, dashes = COLOURS[turn], MARKERS[turn], "--" if lap else "-"
        shift_curve(data, ax, label=str(partial), color=color, marker=marker, linestyle=dashes)
        if "k" not in data.attrs:  # the curve is not drawn at the listeners' size if it has one
            _listener_points(data, ax, color=color, label=f"{partial}, your listeners")


def _first_trial(data: xr.Dataset, mistuning_pct: float, ax: Axes) -> None:
    """Draw a trial's spikes. A result does not hold them, so the nerve fires them again."""
    if not data.attrs.get(RERUNNABLE, True):
        ax.text(0.5, 0.5, "A result does not hold your own nerve", ha="center", color=GREY)
        ax.set_axis_off()
        return
    procedure = procedure_in(data)
    spikes = procedure.spikes([mistuning_pct], trials=1, seed=int(data.attrs["seed"]))
    shown_s = min(spikes.duration_s, 25 / procedure.tones.nominal_hz)
    raster(spikes.between(0, shown_s), ax, start_s=procedure.discard_s)
    ax.set_title(f"Nerve fibres at CF {procedure.channel_hz:g} Hz")


def _shown_pct(data: xr.Dataset) -> float:
    """Return the mistuning that illustrates a result."""
    return float(min(data["mistuning_pct"].values, key=lambda pct: abs(pct - SHOWN_PCT)))


def _spectrum(data: xr.Dataset, mistuning_pct: float, ax: Axes) -> float:
    """Draw the partials of a result's first trial, and return the mistuned one's frequency."""
    tones = stimulus_in(data)
    others_hz = list(tones.others_hz(draw_of(int(data.attrs["seed"]), 0)).values())
    if tones.add_back:
        others_hz.append(tones.nominal_hz)
    own_hz = float(tones.frequency_hz(mistuning_pct))
    own_db = tones.level_db if tones.partial_level_db is None else tones.partial_level_db
    floor_db = min(0, tones.level_db - 10, own_db - 10)
    label = f"partial {tones.partial}, {mistuning_pct:+g} %"
    ax.vlines(np.array(others_hz) / 1e3, floor_db, tones.level_db, color=GREY, label="the others")
    ax.vlines(own_hz / 1e3, floor_db, own_db, color=RED, label=label)
    loudest_db = max(tones.level_db, own_db)
    ax.set(title="Stimulus", xlabel="Frequency (kHz)", ylabel="Level (dB SPL)")
    ax.set(xlim=(0, None), ylim=(floor_db, loudest_db + 0.4 * (loudest_db - floor_db)))
    ax.legend(loc="upper right", borderaxespad=0)
    return own_hz


def _spinet_shifts(data: xr.Dataset) -> xr.Dataset:
    """Return a result's comparison with SPINET, as a curve of its own."""
    return data[["spinet_shift_pct"]].rename(spinet_shift_pct="shift_pct")


def _listener_points(
    data: xr.Dataset, ax: Axes, color: str = BLACK, label: str = "your listeners"
) -> None:
    """Draw the points that `fit_k` added, if it did."""
    if points := points_in(data):
        shift_curve(points, ax, color=color, linestyle="none", marker="D", label=label)
