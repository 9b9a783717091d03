"""Figures. Most functions draw on an `ax`; those named `..._figure` return a whole one."""

from spiketime.plot import notebook as notebook
from spiketime.plot.analyses import (
    interval_histogram,
    neurogram,
    period_histogram,
    phase_locking,
    pooled_intervals,
    regularity,
    shuffled_autocorrelogram,
    sumcor_difcor,
)
from spiketime.plot.close_up import close_up_figure
from spiketime.plot.diagrams import circuit_figure, diagram
from spiketime.plot.look import letter, log_axis, new_figure, style
from spiketime.plot.overview import overview_figure
from spiketime.plot.partials import hear_out_figure
from spiketime.plot.pitches import correlogram, pitch_figure, pitch_function, track, track_figure
from spiketime.plot.raster_figures import raster_figure
from spiketime.plot.rasters import gate_raster, psth, raster
from spiketime.plot.results import result_figure
from spiketime.plot.saving import save
from spiketime.plot.search import deciding_figure, explore_figure, fit_figure
from spiketime.plot.shift_figures import mistuned_figure, shifts_figure
from spiketime.plot.shifts import output_against_delay, shift_curve
from spiketime.plot.sounds import waveform
from spiketime.plot.streams import streams_figure
from spiketime.plot.sweeps import sweep_figure
from spiketime.plot.templates import matrix, profile, separation, separation_figure, template_figure
from spiketime.plot.thresholds import threshold_figure

__all__ = [
    "circuit_figure",
    "close_up_figure",
    "correlogram",
    "deciding_figure",
    "diagram",
    "explore_figure",
    "fit_figure",
    "gate_raster",
    "hear_out_figure",
    "interval_histogram",
    "letter",
    "log_axis",
    "matrix",
    "mistuned_figure",
    "neurogram",
    "new_figure",
    "output_against_delay",
    "overview_figure",
    "period_histogram",
    "phase_locking",
    "pitch_figure",
    "pitch_function",
    "pooled_intervals",
    "profile",
    "psth",
    "raster",
    "raster_figure",
    "regularity",
    "result_figure",
    "save",
    "separation",
    "separation_figure",
    "shift_curve",
    "shifts_figure",
    "shuffled_autocorrelogram",
    "streams_figure",
    "style",
    "sumcor_difcor",
    "sweep_figure",
    "template_figure",
    "threshold_figure",
    "track",
    "track_figure",
    "waveform",
]
