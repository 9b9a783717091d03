"""Drawing a sound's way through the nerve and one circuit."""

from __future__ import annotations

from matplotlib.figure import Figure

from spiketime.plot.look import letter, new_figure, style
from spiketime.plot.networks import network_figure
from spiketime.plot.rasters import gate_raster, psth, raster
from spiketime.plot.sounds import waveform
from spiketime.sound.stereo import one_ear
from spiketime.tasks.overview import Overview


def overview_figure(overview: Overview, *, start_s: float = 0) -> Figure:
    """Draw the sound, the nerve, one channel and its gate; `start_s` is added to the times.

    For a circuit of format 2, draw a raster for each group, and what was probed.
    """
    if overview.result.circuit.version > 1:
        return network_figure(overview.result)
    nerve = overview.nerve
    result = overview.result
    channel = result.passed("nerve")
    counts = result.counts
    delays = [f"{x} = {1e3 * counts[x].item():.4g} ms" for x in ("tau", "T0") if x in counts.coords]
    with style():
        figure = new_figure(7.4)
        axes = figure.subplots(5, sharex=True, height_ratios=[1, 3, 2, 1.1, 2])
        waveform(one_ear(overview.sound), axes[0], start_s=start_s)
        raster(nerve, axes[1], start_s=start_s)
        raster(channel, axes[2], start_s=start_s)
        psth(channel, axes[3], start_s=start_s)
        gate_raster(result, axes[4], start_s=start_s)
        titles = (
            "Sound",
            f"Nerve: {nerve.n_channels} channels of {nerve.cells_per_channel} fibres",
            f"The channel at CF {counts['cf_hz'].item():g} Hz",
            "Its peristimulus time histogram",
            ", ".join([f"Circuit {result.circuit.name}", *delays]),
        )
        for ax, title in zip(axes, titles, strict=True):
            ax.set_title(title)
            ax.label_outer()
        letter(axes)
        figure.align_ylabels()
    return figure
