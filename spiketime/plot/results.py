"""Drawing what a circuit put out."""

from __future__ import annotations

from matplotlib.figure import Figure

from spiketime.engines.result import Result
from spiketime.plot.look import BLUE, letter, new_figure, style
from spiketime.plot.rasters import gate_raster, raster


def result_figure(result: Result) -> Figure:
    """Draw the input spikes, and the output along the first sweep, summed over all else."""
    counts = result.counts
    along = next((str(x) for x in counts.dims if x not in ("channel", "time_s")), None)
    with style():
        figure = new_figure(2.6)
        axes = figure.subplots(1, 2 if along else 1, squeeze=False)[0]
        if result.record:
            gate_raster(result, axes[0])
        else:
            raster(result.spikes, axes[0])
        axes[0].set_title("Input")
        if along:
            curve = counts.sum([dim for dim in counts.dims if dim != along]).sortby(along)
            unit = result.circuit.parameters.get(along, "s")
            scale, unit = (1e3, "ms") if unit == "s" else (1, unit)
            axes[1].plot(scale * curve[along], curve, color=BLUE, linewidth=0.7)
            label = f"{along} ({unit})" if unit else along
            axes[1].set(xlabel=label, ylabel="Output (spikes)", title=result.circuit.name)
            letter(axes)
    return figure
