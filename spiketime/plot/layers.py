"""Drawing one trial of the whole model, layer by layer."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from spiketime.models.listener import cue_hz
from spiketime.models.named import listener_in
from spiketime.models.spiking_network.listener import NetworkListener
from spiketime.models.spiking_network.spiking import PERIODS, counts_of, ear_of
from spiketime.models.spiking_network.trial import trial_of
from spiketime.network.circuit_file import load_circuit
from spiketime.plot.look import BLACK, GREEN, GREY, RED, log_axis
from spiketime.plot.partials import SHOWN_CYCLES
from spiketime.plot.rasters import raster
from spiketime.readout.evidence import BIN_S
from spiketime.sound.mistuned import stimulus_in

PANELS = ("nerve", "periods", "escape", "valley", "time")
_NERVE_SHOWN_S = 0.04


def layers(curve: xr.Dataset, mistuning_pct: float, axes: Mapping[str, Axes]) -> None:
    """Run a curve's first trial again, and draw it on axes that are named as `PANELS`."""
    listener, tones = listener_in(curve), stimulus_in(curve)
    assert isinstance(listener, NetworkListener)
    model = listener.model
    hearing = listener.hearing(tones, mistuning_pct, int(curve.attrs["seed"]), 0)
    cue, true_hz = cue_hz(tones, mistuning_pct), float(tones.frequency_hz(mistuning_pct))
    n_bins = hearing.full_bins.stop
    gates = [x for x in (PERIODS, "escape", "foil") if x in load_circuit(model.circuit).gates]
    pieces = list(counts_of(model, hearing.pieces(n_bins), gates, hearing.seed, cue))
    counts = {name: np.hstack([piece[name] for piece in pieces]) for name in gates}

    nerve, draw = ear_of(model, hearing.seed)
    spikes = next(nerve.stream_trials(hearing.pieces(n_bins), draw))
    start_s = max(spikes.duration_s - _NERVE_SHOWN_S, 0) / 2
    shown = spikes.between(start_s, min(start_s + _NERVE_SHOWN_S, spikes.duration_s))
    raster(shown, axes["nerve"], start_s=start_s).set_title("Network: the nerve")
    _periods(counts[PERIODS], model.pitches_hz(0, 0), axes["periods"])
    if {"escape", "foil"} <= counts.keys():
        excess = (counts["escape"] - counts["foil"]).reshape(len(draw.cf_hz), -1).sum(axis=1)
        _escape(excess, draw.cf_hz, true_hz, axes["escape"])
    else:
        axes["escape"].set_axis_off()

    valley, ax = trial_of(hearing, cue, tones.lead_s).valley, axes["valley"]
    near = abs(valley.taus_s * true_hz - 1) < SHOWN_CYCLES
    ax.plot(1e3 * valley.taus_s[near], valley.counts[near], color=GREEN)
    ax.axvline(1e3 / true_hz, color=GREY, linestyle=":")
    if np.isfinite(valley.hz):
        ax.axvline(1e3 / valley.hz, color=GREEN, linewidth=0.6)
    ax.set(title="Valley (dotted: true)", xlabel="Delay τ (ms)", ylabel="Output (spikes)")

    ax = axes["time"]
    shifts_pct = curve["shift_track_pct"].sel(mistuning_pct=mistuning_pct)
    ax.plot(1e3 * shifts_pct["time_s"], shifts_pct, ".-", color=GREEN)
    ax.axhline(0, color=GREY, linewidth=0.4, zorder=0)
    ax.set(title=f"Shift in time, at {mistuning_pct:+g} %", xlabel="Time (ms)", ylabel="Shift (%)")
    ax.set_xlim(0, 1e3 * n_bins * BIN_S)


def _periods(counts: np.ndarray, pitches_hz: np.ndarray, ax: Axes) -> None:
    cells, bins = np.nonzero(counts)
    periods_ms = 1e3 / pitches_hz[cells % len(pitches_hz)]
    ax.plot(1e3 * BIN_S * (bins + 0.5), periods_ms, "|", color=BLACK, markersize=3)
    log_axis(ax.yaxis, [0.5, 1, 2, 5, 10])
    ax.set(title="Period cells", xlabel="Time (ms)", ylabel="Period (ms)")
    ax.set(
        xlim=(0, 1e3 * BIN_S * counts.shape[1]),
        ylim=(0.9e3 / pitches_hz.max(), 1e3 / pitches_hz.min()),
    )


def _escape(excess: np.ndarray, cf_hz: np.ndarray, partial_hz: float, ax: Axes) -> None:
    ax.plot(cf_hz, excess, color=BLACK, linewidth=0.7)
    ax.axvline(partial_hz, color=RED, linestyle=":", zorder=0)
    log_axis(ax.xaxis, [200, 1000, 5000])
    ax.set(title="Escaping spikes", xlabel="CF (Hz)", ylabel="Spikes beyond the foil's")
