"""Moore, Glasberg & Peters (1986): the mistuning at which a partial is heard as a tone of its own.

Harmonics of 60 dB each for 420 ms, in an assumed sine phase, with one mistuned up or down. The
observer counts the spikes that escape the network's veto, or the nerve's own, and its threshold is
at d' = 1. For it, that partial starts in a random phase in every interval. In a fixed one even the
rates give away a mistuning of 0.25 %, by the drift in phase, which is no tone of its own; these
points were in view when that was chosen. With no observer, the threshold is where a model names the
partial on half of the trials. The listeners' are geometric means of four. We read them as per cent
of the partial's frequency; the source plots them as per cent of F0, which `r_of_f0` assumes.
"""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from .drawing import distinct, finish, points, threshold_curves
from .measures import Thresholds
from .scoring import published, threshold_scores
from .trials import RAMP_S, RATE_HZ, Choice, Grid, Trial

UNIT = "log10 threshold"
BASELINE = "one threshold in Hz for every partial"
MISTUNINGS_PCT = [0.25, 0.5, 1, 2, 4, 8, 16]
DURATION_S = 0.42


def grid(quick: bool) -> Grid:
    return {"f0_hz": [100, 200, 400], "harmonic": [1, 2, 3]}


def trial(
    seed: int,
    f0_hz: float,
    harmonic: int,
    mistuning_pct: float,
    duration_s: float = DURATION_S,
    phase_rad: float = 0,
) -> Trial:
    ranks = np.arange(1, 11 if f0_hz == 400 else 13)
    sound = st.harmonic_complex(
        f0_hz,
        ranks,
        mistuning_pct={harmonic: mistuning_pct},
        phase=phase_rad * (ranks == harmonic),
        duration_s=duration_s,
        rate_hz=RATE_HZ,
        ramp_s=RAMP_S,
    )
    return Trial(sound, harmonic * f0_hz * (1 + mistuning_pct / 100), f0_hz, hear_out=True)


def choice(f0_hz: float, harmonic: int, duration_s: float = DURATION_S) -> Choice:
    def stimulus(size_pct: float | None, rng: np.random.Generator) -> st.Sound:
        signed_pct = rng.choice([-1, 1]) * (size_pct or 0)
        return trial(0, f0_hz, harmonic, signed_pct, duration_s, rng.uniform(0, 2 * np.pi)).sound

    return Choice(stimulus, MISTUNINGS_PCT, "counts", 1.0, f0_hz)


def listeners() -> xr.DataArray:
    """Return the logarithm of each listener's thresholds."""
    table = published("moore1986").set_index(["f0_hz", "harmonic", "listener"])
    logs: xr.DataArray = xr.ufuncs.log10(table["threshold_pct"].to_xarray())
    return logs


def summary(found: Thresholds) -> xr.Dataset:
    each = listeners()
    heard_pct = 10 ** each.mean("listener")
    baseline = -xr.ufuncs.log10(each["f0_hz"] * each["harmonic"])
    scores = threshold_scores(found, heard_pct, baseline)
    return scores.assign(
        rms=scores["rms"].where(scores["predicted_points"] > 0),
        r_of_f0=threshold_scores(found, heard_pct / each["harmonic"], baseline)["r"],
        listener_pct=heard_pct,
        listener_log_sem=each.std("listener", ddof=1) / np.sqrt(each.sizes["listener"]),
    )


def draw(data: xr.Dataset) -> Figure:
    data = distinct(data).dropna("model", how="all", subset=["threshold_pct"])
    figure = plot.new_figure(2.8)
    axes = figure.subplots(1, 3, sharey=True)
    for ax, f0_hz in zip(axes, data["f0_hz"].values, strict=True):
        one = data.sel(f0_hz=f0_hz)
        threshold_curves(ax, one)
        heard = one["listener_pct"]
        factor = 10 ** one["listener_log_sem"]
        points(ax, one["harmonic"], heard, [heard - heard / factor, heard * factor - heard])
        plot.log_axis(ax.yaxis, [0.3, 1, 2, 3, 5, 10, 30, 100])
        ax.set(title=f"F0 = {f0_hz} Hz", xticks=one["harmonic"].values)
    plot.letter(axes)
    return finish(figure, "Mistuned harmonic", "Threshold (% of its frequency)")
