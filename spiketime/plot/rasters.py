"""Drawing spikes."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from spiketime._base.checks import number
from spiketime.engines.result import Result
from spiketime.errors import InputError
from spiketime.network.circuit import OUT
from spiketime.plot.density import draw_density
from spiketime.plot.look import BLACK, BLUE, GREY, RED, axes_or_current, colours_for, in_words
from spiketime.spikes import structure
from spiketime.spikes.analysis import rates
from spiketime.spikes.copies import altered, of_cells, split
from spiketime.spikes.provenance import table_of
from spiketime.spikes.spikes import Spikes, from_onset

MAX_MARKS = 10_000  # more spikes are drawn as one image, so that files stay small
MAX_GROUPS = 20
_MOST_WITH_TICKS = 4
_TITLES = {"cf_hz": "CF (Hz)", "trial": "Trial"}
_MOST_TICKS = 8
_ROUND_HZ = np.outer(10.0 ** np.arange(1, 5), [1, 2, 5]).ravel()


def raster(
    spikes: Spikes,
    ax: Axes | None = None,
    *,
    color: str = BLACK,
    label: str | None = None,
    start_s: float = 0,
    marker: str = "|",
    by: structure.Names = None,
    order: str | None = None,
    period_s: float | None = None,
) -> Axes:
    """Draw a mark for each spike and a row for each cell, labelled by CF if there are several.

    Beyond 10,000 spikes, the marks give way to an image of their density.

    Parameters
    ----------
    spikes : Spikes
    ax : Axes, optional
    color, label, marker : str
    start_s : float
        Added to the times.
    by : str or list of str, optional
        Columns, each of whose values gets a band of rows and a colour.
    order : str, optional
        The column that sorts the rows of a band, such as "trial". By default a recording's CFs.
    period_s : float, optional
        Fold the times from 0 on this period.
    """
    ax = axes_or_current(ax)
    start_s = number("start_s", start_s, "s")
    spikes = spikes if period_s is None else folded(spikes, period_s)
    table = table_of(spikes)
    known = table if by else spikes.columns  # channels are in order, and have their own labels
    if order is None and len(np.unique(known.get("cf_hz", []))) > 1:
        order = "cf_hz"
    if order is not None:
        (order,) = structure.names_in(table, order)
        spikes = of_cells(spikes, table[order].argsort(kind="stable"))
    bands = bands_of(spikes, by)

    height_pt = 72 * ax.bbox.height / ax.figure.dpi / spikes.n_cells
    look: dict[str, Any] = {"marker": marker, "markersize": float(np.clip(0.8 * height_pt, 2.2, 8))}
    colours = colours_for(len(bands)) if by else [color]
    firsts = np.cumsum([0] + [band.n_cells for band in bands.values()])
    is_dense = len(spikes) > MAX_MARKS
    for (name, band), first, colour in zip(bands.items(), firsts, colours, strict=False):
        marks = band.where(np.zeros(len(band))) if is_dense else band
        place = 1e3 * (start_s + marks.times_s), first + marks.cells
        ax.plot(*place, linestyle="none", mew=0.8, color=colour, label=name or label, **look)
    if is_dense:
        draw_density(list(bands.values()), colours, start_s, ax)

    limits_ms = 1e3 * (start_s + spikes.start_s), 1e3 * (start_s + spikes.duration_s)
    ax.set(xlim=limits_ms, ylim=(-0.5, spikes.n_cells - 0.5))
    ax.set_xlabel("Time (ms)" if period_s is None else "Time in the period (ms)")
    if by:
        ax.hlines(firsts[1:-1] - 0.5, *limits_ms, color=GREY, linewidth=0.3)
        _label_bands(bands, structure.names_in(table, by), order, ax)
    elif spikes.cf_hz is not None and np.ptp(spikes.cf_hz):
        label_by_cf(ax, spikes.cf_hz, spikes.cells_per_channel)
    elif order is not None:
        _label_by_order([spikes], order, ax)
    else:
        ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 2.5, 5, 10], integer=True))
        ax.set_ylabel("Fibre")
        _label_by_name(spikes, ax)
    return ax


def _label_by_name(spikes: Spikes, ax: Axes) -> None:
    """Show the rows' own trials or units, if they have any, in place of their numbers from 0."""
    known = [name for name in ("trial", "unit") if name in spikes.columns]
    varying = [name for name in known if len(np.unique(spikes.columns[name])) > 1]
    if names := known[:1] if spikes.n_cells == 1 else varying:
        first = int(spikes.columns[names[0]][0] == 1)
        ticks = ax.yaxis.get_major_locator().tick_values(first, first + spikes.n_cells - 1)
        rows = [int(x) - first for x in ticks if 0 <= x - first < spikes.n_cells and x % 1 == 0]
        labels = [in_words(spikes.columns[name][row] for name in names) for row in rows]
        ax.set_yticks(rows, labels, parse_math=False)
        ax.set_ylabel(", ".join(names).capitalize())


def folded(spikes: Spikes, period_s: float) -> Spikes:
    """Return the spikes from time 0 on, each at its time within a period."""
    period_s = number("period_s", period_s, "s", above=0, at_most=spikes.duration_s)
    spikes = from_onset(spikes)
    return altered(spikes, times_s=spikes.times_s % period_s, duration_s=period_s)


def bands_of(spikes: Spikes, by: structure.Names) -> dict[str, Spikes]:
    """Return each group of cells under its label; with no `by`, all under none."""
    table = table_of(spikes)
    groups = structure.grouped(table, structure.names_in(table, by), spikes.n_cells)
    if len(groups.sizes) > MAX_GROUPS:
        raise InputError(
            f"{' and '.join(groups.labels)} would make {len(groups.sizes):,} bands, and up to "
            f"{MAX_GROUPS} can be told apart. Select some, or use it as the order."
        )
    if not by:
        return {"": spikes}
    labels = [in_words(values) for values in zip(*groups.labels.values(), strict=True)]
    return dict(zip(labels, split(spikes, groups), strict=True))


def _label_bands(bands: dict[str, Spikes], names: list[str], order: str | None, ax: Axes) -> None:
    """Name the bands; on the right, if they are so few that the left can show their order."""
    sizes = np.array([band.n_cells for band in bands.values()])
    title = ", ".join(names)
    side: Any = ax
    if order is not None and len(bands) <= _MOST_WITH_TICKS:
        _label_by_order(list(bands.values()), order, ax)
        side = ax.secondary_yaxis("right")
        side.spines["right"].set_visible(False)
    elif order is not None:
        title += f"\nwithin each, by {_TITLES.get(order, order)}"
    side.set_yticks(sizes.cumsum() - (sizes + 1) / 2, list(bands), parse_math=False)
    side.tick_params(axis="y", length=0)
    side.set_ylabel(title, parse_math=False)


def _label_by_order(bands: list[Spikes], order: str, ax: Axes) -> None:
    """Put a few of the column's values at their rows, away from each band's edges."""
    places, labels = [], []
    below = 0
    for band in bands:
        values, firsts, sizes = np.unique(
            table_of(band)[order], return_index=True, return_counts=True
        )
        centres = firsts + (sizes - 1) / 2
        wanted = band.n_cells * np.linspace(0.1, 0.9, max(7 // len(bands), 2))
        shown = np.unique(abs(centres - wanted[:, None]).argmin(axis=1))
        rows, ticks = centres[shown], values[shown]
        if order == "cf_hz":
            rows, ticks = _round_ticks(values, centres, _MOST_TICKS // len(bands)) or (
                rows,
                ticks.round(),
            )
        if band is not bands[-1]:  # its top would meet the next one's lowest
            is_clear = np.array(rows) < 0.95 * band.n_cells
            rows, ticks = np.array(rows)[is_clear], np.array(ticks)[is_clear]
        places += list(below + rows)
        labels += [in_words([value]) for value in ticks]
        below += band.n_cells
    ax.set_yticks(places, labels, parse_math=False)
    ax.set_ylabel(_TITLES.get(order, order), parse_math=False)


def gate_raster(
    result: Result, ax: Axes | None = None, *, gate: str = OUT, start_s: float = 0
) -> Axes:
    """Draw the spikes that a gate passed and those that it stopped, from a recorded run."""
    ax = axes_or_current(ax)
    passed = result.passed(gate)
    vetoed = result.vetoed(gate)
    raster(vetoed, ax, color=RED, label=f"vetoed ({len(vetoed):,})", start_s=start_s, marker="x")
    ax.lines[-1].set(markeredgewidth=0.35, markersize=1.5)
    raster(passed, ax, color=BLUE, label=f"passed ({len(passed):,})", start_s=start_s)
    ax.lines[-1].set(markeredgewidth=1.0, markersize=max(2.6, ax.lines[-1].get_markersize()))
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, markerscale=2.5, borderaxespad=0)
    return ax


def psth(
    spikes: Spikes,
    ax: Axes | None = None,
    *,
    bin_s: float | None = None,
    start_s: float = 0,
    by: structure.Names = None,
) -> Axes:
    """Draw the peristimulus time histogram; by default in bins of 0.1 ms, and at most 1000.

    With `by`, each group gets a line in the colour that `raster` gives it.
    """
    ax = axes_or_current(ax)
    start_s = number("start_s", start_s, "s")
    usual_s = max(1e-4, (spikes.duration_s - spikes.start_s) / 1000)
    bin_s = usual_s if bin_s is None else number("bin_s", bin_s, "s")
    rates_hz = rates.psth(spikes, bin_s=bin_s, by=by).values
    edges_ms = 1e3 * (start_s + rates.edges_of(spikes, bin_s))
    draw_rates(rates_hz, edges_ms, ax)
    ax.set_xlabel("Time (ms)")
    return ax


def draw_rates(rates_hz: np.ndarray, edges: np.ndarray, ax: Axes) -> None:
    """Fill one histogram, or outline each of several."""
    if rates_hz.ndim == 1:
        ax.stairs(rates_hz, edges, fill=True, color=GREY)
    else:
        for own_hz, colour in zip(rates_hz, colours_for(len(rates_hz)), strict=True):
            ax.stairs(own_hz, edges, baseline=None, color=colour, linewidth=0.7)
    ax.set(xlim=edges[[0, -1]], ylim=(0, None), ylabel="Rate (spikes/s)")


def label_by_cf(ax: Axes, cf_hz: np.ndarray, cells_per_channel: int = 1) -> None:
    """Label an axis of cell numbers by their channels' CFs."""
    centres = (np.arange(len(cf_hz)) + 0.5) * cells_per_channel - 0.5
    every = -(-len(cf_hz) // _MOST_TICKS)
    places, ticks_hz = _round_ticks(cf_hz, centres) or (centres[::every], cf_hz[::every])
    ax.set_yticks(places, [f"{hz:.0f}" for hz in ticks_hz])
    ax.set_ylabel("CF (Hz)")


def round_hz(low_hz: float, high_hz: float) -> np.ndarray:
    """Return round frequencies within a range: 1, 2, 5 and so on, or closer if it is narrow."""
    if (is_within := (low_hz <= _ROUND_HZ) & (high_hz >= _ROUND_HZ)).sum() > 1:
        return np.asarray(_ROUND_HZ[is_within])
    ticks_hz = np.array(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low_hz, high_hz))
    return np.asarray(ticks_hz[(low_hz <= ticks_hz) & (ticks_hz <= high_hz)])


def _round_ticks(
    cf_hz: np.ndarray, rows: np.ndarray, most: int | None = None
) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the rows and values of round CFs; None if the CFs are few, or out of order."""
    if len(cf_hz) <= _MOST_TICKS or not (np.diff(cf_hz) > 0).all():
        return None
    ticks_hz = round_hz(cf_hz[0], cf_hz[-1])
    if most and len(ticks_hz) > most:
        every = -(-len(ticks_hz) // most)
        ticks_hz = ticks_hz[every // 2 :: every]
    return np.interp(ticks_hz, cf_hz, rows), ticks_hz
