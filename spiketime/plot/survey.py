"""A sound's way through the nerve and one circuit, kept spike by spike for rasters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from spiketime._base.checks import fits_in_memory, number, whole
from spiketime.ear.cochlea import Cochlea, default_cf_hz
from spiketime.ear.nerve import spikes_of
from spiketime.ear.presets import USUAL_NERVE, nerve_of
from spiketime.engines.result import Result
from spiketime.engines.run import run
from spiketime.network.circuit import Circuit
from spiketime.network.conditions import Parameters
from spiketime.plot.look import letter, new_figure, style
from spiketime.plot.rasters import gate_raster, psth, raster
from spiketime.plot.sounds import waveform
from spiketime.sound.sound import Sound
from spiketime.spikes.spikes import Spikes, in_succession

_PIECE_SAMPLES = 20_000


@dataclass(frozen=True, kw_only=True)
class Survey:
    """A sound, the whole nerve's spikes, and one channel's fate in a circuit."""

    sound: Sound
    start_s: float
    nerve: Spikes
    result: Result

    def figure(self) -> Figure:
        """Draw the sound, the nerve, the channel and the gate, one above another."""
        channel = self.result.passed("nerve")
        counts = self.result.counts
        delays = [
            f"{x} = {1e3 * counts[x].item():.4g} ms" for x in ("tau", "T0") if x in counts.coords
        ]
        with style():
            figure = new_figure(7.4)
            axes = figure.subplots(5, sharex=True, height_ratios=[1, 3, 2, 1.1, 2])
            waveform(self.sound, axes[0], start_s=self.start_s)
            raster(self.nerve, axes[1], start_s=self.start_s)
            raster(channel, axes[2], start_s=self.start_s)
            psth(channel, axes[3], start_s=self.start_s)
            gate_raster(self.result, axes[4], start_s=self.start_s)
            titles = (
                "Sound",
                f"Nerve: {self.nerve.n_channels} channels of {self.nerve.cells_per_channel} fibres",
                f"The channel at CF {counts['cf_hz'].item():g} Hz",
                "Its peristimulus time histogram",
                ", ".join([f"Circuit {self.result.circuit.name}", *delays]),
            )
            for ax, title in zip(axes, titles, strict=True):
                ax.set_title(title)
                ax.label_outer()
            letter(axes)
            figure.align_ylabels()
        return figure


def survey(
    sound: Sound,
    circuit: Circuit,
    parameters: Parameters,
    *,
    cf_hz: float,
    n_channels: int,
    fibres: int,
    seed: int,
    engine: str,
    start_s: float = 0,
    nerve: str = USUAL_NERVE,
) -> Survey:
    """Run the sound through the whole nerve, and the channel at `cf_hz` through the circuit."""
    seed = whole("seed", seed, at_least=0)
    cf_hz = number("cf_hz", cf_hz, "Hz", above=0)
    # A fibre fires about 100 spikes/s.
    n_fibres = whole("fibres", fibres) * whole("channels", n_channels)
    needed = 64 * n_fibres * (1 + 100 * sound.duration_s)
    fits_in_memory(f"{n_fibres:,} fibres", needed, "Use fewer fibres or channels, or less time.")
    channel = _hear(nerve, sound, np.array([cf_hz]), fibres, [seed, 0])
    result = run(circuit, channel, engine=engine, record=True, seed=seed, **parameters)
    whole_nerve = _hear(nerve, sound, default_cf_hz(sound.rate_hz, n_channels), fibres, [seed, 1])
    return Survey(sound=sound, start_s=start_s, nerve=whole_nerve, result=result)


def _hear(name: str, sound: Sound, cf_hz: np.ndarray, fibres: int, seed: list[int]) -> Spikes:
    pieces = np.array_split(sound.pascals, len(sound) // _PIECE_SAMPLES + 1)
    sounds = (Sound(pascals, sound.rate_hz) for pascals in pieces)
    nerve = nerve_of(name, Cochlea(cf_hz))
    return in_succession(spikes_of(nerve, sounds, cf_hz, fibres=fibres, seed=seed))
