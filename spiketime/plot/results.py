"""Drawing what a circuit put out."""

from __future__ import annotations

from matplotlib.figure import Figure

from spiketime.engines.result import Result
from spiketime.engines.wiring.layout import runs_as_network
from spiketime.network.circuit import STANDARD_PARAMETERS
from spiketime.plot.look import BLUE, letter, new_figure, style
from spiketime.plot.networks import network_figure
from spiketime.plot.rasters import gate_raster, raster


def result_figure(result: Result) -> Figure:
    """Draw the input spikes, and the output along the first sweep, summed over all else.

    A network's recorded run is drawn as a raster for each group, with what was probed.
    """
    circuit, counts = result.circuit, result.counts
    if result.record and runs_as_network(circuit, result.spikes):
        return network_figure(result)
    units = dict.fromkeys(STANDARD_PARAMETERS, "s") | dict(circuit.parameters)
    units |= {name: axis.unit for name, axis in circuit.axes.items()}
    along = next((str(x) for x in counts.dims if x in units), None)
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
            unit = units[along]
            scale, unit = (1e3, "ms") if unit == "s" else (1, unit)
            axes[1].plot(scale * curve[along], curve, color=BLUE, linewidth=0.7)
            label = f"{along} ({unit})" if unit else along
            axes[1].set(xlabel=label, ylabel="Output (spikes)", title=circuit.name)
            letter(axes)
    return figure
