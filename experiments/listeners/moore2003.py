"""Moore & Moore (2003): complexes whose partials all shift under a fixed envelope.

Cosine phase at 70 dB overall; the median shift over fundamentals of 80-480 Hz. The listeners are
averaged over their three fundamentals and interpolated to the 21 points.
"""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from .drawing import finish, panel
from .scoring import median, published, scores
from .trials import Grid, Trial, ranks_of, shaped_complex

UNIT = "% of F0"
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


def summary(ratio: xr.DataArray) -> xr.Dataset:
    shifts = median(100 * (ratio - 1), "f0_hz")
    means = (
        published("moore2003").groupby(["condition", "shift_pct_of_f0"])["pitch_shift_pct"].mean()
    )
    heard = means.to_xarray().sel(condition=shifts["condition"])
    between = heard.interp(shift_pct_of_f0=shifts["offset_pct"]).drop_vars("shift_pct_of_f0")
    return scores(shifts, between).assign(shift_pct=shifts, listener_pct=heard)


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8)
    axes = figure.subplots(1, 3, sharey=True)
    for ax, (name, (centre, _)) in zip(axes, _CENTRE_AND_WIDTH.items(), strict=True):
        one = data.sel(condition=name)
        panel(ax, one["shift_pct"], one["shift_pct_of_f0"], one["listener_pct"])
        ax.set(title=f"{name.title()}: around no. {centre}", xticks=[0, 8, 16, 24], ylim=(-4, 10))
    plot.letter(axes)
    return finish(figure, "Shift of every partial (% of F0)", "Shift of the pitch (% of F0)")
