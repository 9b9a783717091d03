"""Drawing a network's run: a raster for each group, and what was probed, on one time axis."""

from __future__ import annotations

import math
import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator

from spiketime._base.units import UNITS, Quantity
from spiketime.engines.result import Result
from spiketime.engines.wiring.layout import layout_of
from spiketime.errors import SpiketimeWarning
from spiketime.network.circuit import NERVE, OUT
from spiketime.plot.look import BLACK, BLUE, in_words, new_figure, style
from spiketime.plot.rasters import raster
from spiketime.spikes.copies import of_cells
from spiketime.spikes.spikes import Spikes

_MOST_PANELS = 24
_MOST_TICKS = 5
_RASTER_IN = 1.15
_TRACE_IN = 0.8


def network_figure(result: Result) -> Figure:
    """Draw the first trial of a recorded run. A probe shows its gate's busiest cell."""
    gates = result.circuit.gates
    panels = [(NERVE, "")] + [(x, probe) for x in gates for probe in ("", *gates[x].probes)]
    if len(panels) > _MOST_PANELS:
        warnings.warn(
            f"The figure shows {_MOST_PANELS} of {len(panels)} panels. Use plot.raster for others.",
            SpiketimeWarning,
            stacklevel=3,
        )
        panels = [*panels[: _MOST_PANELS - 1], (OUT, "")]
    heights_in = [_TRACE_IN if probe else _RASTER_IN for _, probe in panels]
    layout = layout_of(result.spikes, result.circuit)
    n_trials = layout.n_trials
    with style():
        figure = new_figure(sum(heights_in) + 0.6)
        axes = figure.subplots(len(panels), sharex=True, height_ratios=heights_in)
        for ax, (name, probe) in zip(axes, panels, strict=True):
            spikes = result.passed(name)
            if name == NERVE:
                spikes = of_cells(spikes, np.flatnonzero(layout.of_cell < layout.n_fibres))
            else:
                spikes = of_cells(spikes, np.arange(spikes.n_cells // n_trials))
            if probe:
                _trace(result, name, probe, spikes, ax)
            else:
                _raster(result, name, spikes, ax)
            ax.set_xlabel("")
        axes[-1].set_xlabel("Time (ms)")
        figure.align_ylabels(axes)
        figure.suptitle(result.circuit.name + f": the first of {n_trials} trials" * (n_trials > 1))
    return figure


def _raster(result: Result, name: str, spikes: Spikes, ax: Axes) -> None:
    """Draw a group's spikes; an array's in the order of its first axis."""
    circuit = result.circuit
    if name != NERVE and (along := circuit.gates[name].axes):
        values = spikes.columns[along[0]]
        raster(spikes, ax, order=along[0])
        scale, unit = _in_handy_unit(values, circuit.axes[along[0]].unit)
        _label_rows(scale * values, ax)
        ax.set_ylabel(f"{along[0]} ({unit})" if unit else along[0])
    elif len(np.unique(spikes.columns.get("ear", []))) > 1:
        raster(spikes, ax, by="ear")
    else:
        raster(spikes, ax)
        if name != NERVE and ax.get_ylabel() == "Fibre":
            ax.set_ylabel("Cell")
        _thin_ticks(ax)
        if spikes.n_cells == 1:
            ax.set(ylabel="", yticks=[])
    ax.set_title(f"{name}: {_counted(spikes.n_cells, 'cell')}, {_counted(len(spikes), 'spike')}")


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def _label_rows(values: np.ndarray, ax: Axes) -> None:
    """Put round ticks on rows that are sorted by these values."""
    distinct, firsts, sizes = np.unique(np.sort(values), return_index=True, return_counts=True)
    ticks = distinct
    if len(distinct) > _MOST_TICKS:
        is_log = distinct[0] > 0 and np.median(distinct) < 0.6 * np.mean(distinct[[0, -1]])
        even = MaxNLocator(_MOST_TICKS, steps=[1, 2, 5, 10])
        locator = LogLocator(subs=[1, 3]) if is_log else even
        ticks = np.array(locator.tick_values(distinct[0], distinct[-1]))
        margin = 1e-9 * np.ptp(distinct)
        ticks = ticks[(ticks >= distinct[0] - margin) & (ticks <= distinct[-1] + margin)]
    rows = np.interp(ticks, distinct, firsts + (sizes - 1) / 2)
    ax.set_yticks(rows, [in_words([round(tick, 9)]) for tick in ticks])


def _thin_ticks(ax: Axes) -> None:
    if isinstance(ax.yaxis.get_major_locator(), FixedLocator):
        kept = slice(None, None, -(-len(ax.get_yticks()) // _MOST_TICKS) or 1)
        ax.set_yticks(ax.get_yticks()[kept], [x.get_text() for x in ax.get_yticklabels()][kept])
    else:
        ax.locator_params(axis="y", nbins=_MOST_TICKS - 1)


def _trace(result: Result, name: str, variable: str, spikes: Spikes, ax: Axes) -> None:
    circuit = result.circuit
    busiest = int(np.bincount(spikes.cells, minlength=1).argmax())
    trace = result.trace(name, variable).isel(cell=busiest)
    symbols = {unit.name: symbol for symbol, unit in UNITS.items()} | {"Hz": "Hz"}
    if (unit := trace.attrs["units"]) in symbols:
        scale, unit = _in_handy_unit(trace.values, symbols[unit])
    else:
        scale = 1
    ax.plot(1e3 * trace["time_s"], scale * trace, color=BLUE, linewidth=0.6)
    fired_ms = 1e3 * spikes.times_s[spikes.cells == busiest]
    ax.vlines(fired_ms, 0.92, 1, transform=ax.get_xaxis_transform(), color=BLACK, linewidth=0.8)
    ax.margins(y=0.15)
    ax.set_ylabel(f"{variable} ({unit})" if unit else variable)
    place = [f"CF {trace['cf_hz'].item():.0f} Hz"] if "cf_hz" in trace.coords else []
    for axis in circuit.gates[name].axes:
        place.append(f"{axis} {Quantity(trace[axis].item(), circuit.axes[axis].unit)}")
    ax.set_title(in_words([f"{name}: {variable} and spikes of its busiest cell", *place]))


def _in_handy_unit(values: np.ndarray, unit: str) -> tuple[float, str]:
    """Return the factor and the prefixed unit that suit some SI values."""
    largest = float(np.abs(values).max())
    if not unit or not largest or not math.isfinite(largest):
        return 1.0, unit
    digits, symbol = str(Quantity(largest, unit)).split()
    return 10.0 ** round(math.log10(float(digits) / largest)), symbol.replace("u", "\N{MICRO SIGN}")
