"""Moore & Moore (2003): complexes whose partials all shift under a fixed envelope.

Cosine phase at 70 dB overall; the median shift over fundamentals of 80-480 Hz. The listeners are
averaged over their three fundamentals and interpolated to the 21 points.
"""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from .drawing import distinct, finish, points, roomy_axis, shift_curves
from .measures import median, standard_error
from .scoring import MISSED_SHIFT_PCT, Comparison, error_rate, hit_share, misses, nearest, published
from .trials import Grid, Trial, ranks_of, shaped_complex

UNIT = "% of F0"
BASELINE = "the shift of the partials over the number of the central one"
_CENTRE_AND_WIDTH = {"resolved": (5, 3), "intermediate": (11, 5), "unresolved": (16, 5)}


def grid(quick: bool) -> Grid:
    f0s_hz = np.geomspace(80, 480, 7)[1::2] if quick else np.geomspace(80, 480, 21)
    return {"condition": list(_CENTRE_AND_WIDTH), "offset_pct": range(0, 25, 4), "f0_hz": f0s_hz}


def trial(seed: int, condition: str, offset_pct: float, f0_hz: float) -> Trial:
    centre, width = _CENTRE_AND_WIDTH[condition]
    outside = np.maximum(abs(ranks_of(f0_hz) + offset_pct / 100 - centre) - width / 2, 0)
    amplitudes = (10 ** np.maximum(1 - outside / 1.5, 0) - 1) / 9
    levels_db = 60 + 20 * np.log10(np.maximum(amplitudes, 1e-9))
    sound = shaped_complex(f0_hz, levels_db, "cosine", seed, shift_hz=f0_hz * offset_pct / 100)
    return Trial(sound.at_level(70), f0_hz, f0_hz)


def summary(ratio: xr.DataArray, free: xr.DataArray) -> xr.Dataset:
    trials_pct = 100 * (ratio - 1)
    shifts = median(trials_pct, "f0_hz")
    means = (
        published("moore2003").groupby(["condition", "shift_pct_of_f0"])["pitch_shift_pct"].mean()
    )
    heard = means.to_xarray().sel(condition=shifts["condition"])
    between = heard.interp(shift_pct_of_f0=shifts["offset_pct"]).drop_vars("shift_pct_of_f0")
    centres = shifts["condition"].copy(data=[centre for centre, _ in _CENTRE_AND_WIDTH.values()])
    comparison = Comparison(
        models=shifts,
        listeners=between,
        baseline=shifts["offset_pct"] / centres,
        hits=hit_share(free, "f0_hz"),
        missed=MISSED_SHIFT_PCT,
        groups=100 * centres + nearest(heard["shift_pct_of_f0"], shifts["offset_pct"]),
    )
    return comparison.scores().assign(
        octave_errors_pct=error_rate(misses(free)),
        shift_pct=shifts,
        error_pct=standard_error(median, trials_pct, "f0_hz"),
        listener_pct=heard,
    )


def draw(data: xr.Dataset) -> Figure:
    data = distinct(data)
    figure = plot.new_figure(3.2)
    axes = figure.subplots(1, 3, sharey=True)
    for ax, (name, (centre, _)) in zip(axes, _CENTRE_AND_WIDTH.items(), strict=True):
        one = data.sel(condition=name)
        shift_curves(ax, one["shift_pct"], one["error_pct"])
        points(ax, one["shift_pct_of_f0"], one["listener_pct"])
        ax.set(title=f"{name.title()}: around no. {centre}", xticks=[0, 8, 16, 24])
    roomy_axis(axes[0], 4, [-30, -10, -4, -2, 0, 2, 4, 10, 30])
    plot.letter(axes)
    return finish(figure, "Shift of every partial (% of F0)", "Shift of the pitch (% of F0)")
