"""The small pictures that things show in Jupyter."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spiketime.engines.result import Result
from spiketime.models.template.learning import Template
from spiketime.network.circuit import Circuit
from spiketime.plot.diagrams import circuit_figure
from spiketime.plot.look import new_figure, style
from spiketime.plot.pitches import pitch_function
from spiketime.plot.rasters import raster
from spiketime.plot.results import result_figure
from spiketime.plot.saving import write
from spiketime.plot.sounds import waveform
from spiketime.plot.templates import template_figure
from spiketime.readout.pitch import Pitch
from spiketime.sound.sound import Sound
from spiketime.spikes.spikes import Spikes


def _strip(draw: Callable[[Any, Axes], Axes]) -> Callable[[Any], Figure]:
    def figure_of(thing: object) -> Figure:
        figure = new_figure(2.0, 5.5)
        draw(thing, figure.subplots())
        return figure

    return figure_of


_PICTURES: dict[type, Callable[[Any], Figure]] = {
    Sound: _strip(waveform),
    Spikes: _strip(raster),
    Pitch: _strip(pitch_function),
    Circuit: circuit_figure,
    Result: result_figure,
    Template: template_figure,
}


def png(thing: object) -> bytes:
    """Draw a sound, spikes, a pitch, a circuit, a result or a template."""
    draw = next(draw for kind, draw in _PICTURES.items() if isinstance(thing, kind))
    file = io.BytesIO()
    with style():
        write(draw(thing), file, "png", dpi=110)
    return file.getvalue()
