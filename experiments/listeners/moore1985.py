"""Moore, Glasberg & Peters (1985): the low pitch with one partial mistuned.

Twelve sine harmonics of 60 dB each; the median shift over fundamentals within 4 %. As for the
published networks, `r` and `rms` are over 147 points, 42 of which are zeros that the source filled
in. `r_measured` and `rms_measured` are over the other 105.
"""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from .drawing import finish, panel
from .scoring import median, published, scores
from .trials import DURATION_S, RAMP_S, RATE_HZ, Grid, Trial, spread

UNIT = "% of F0"
FITTED_HZ = 200  # the sieve's parameters were fitted on these points
POINTS = {
    "f0_hz": [100, 200, 400],
    "harmonic": [1, 2, 3, 4, 5, 6, 12],
    "mistuning_pct": [0, 1, 2, 3, 4, 6, 8],
}


def grid(quick: bool) -> Grid:
    return POINTS | {"offset_pct": spread(1 if quick else 7, 4)}


def trial(seed: int, f0_hz: float, harmonic: int, mistuning_pct: float, offset_pct: float) -> Trial:
    f0_hz *= 1 + offset_pct / 100
    sound = st.harmonic_complex(
        f0_hz,
        range(1, 13),
        mistuning_pct={harmonic: mistuning_pct},
        duration_s=DURATION_S,
        rate_hz=RATE_HZ,
        ramp_s=RAMP_S,
    )
    return Trial(sound, f0_hz, f0_hz)


def listeners() -> xr.Dataset:
    data: xr.Dataset = published("moore1985").set_index(list(POINTS)).to_xarray().reindex(POINTS)
    return data


def summary(ratio: xr.DataArray) -> xr.Dataset:
    shifts = median(100 * (ratio - 1), "offset_pct")
    heard = listeners()
    measured = heard["pitch_shift_pct"]
    data = scores(shifts, measured.fillna(0))
    fitted = measured["f0_hz"] == FITTED_HZ
    parts = {
        "measured": measured,
        "200": measured.where(fitted),
        "100_400": measured.where(~fitted),
    }
    for name, part in parts.items():
        data = data.merge(scores(shifts, part).rename(r=f"r_{name}", rms=f"rms_{name}"))

    # A perfect model would still miss each mean of three listeners by its standard error.
    noise = (heard["sem_pct"] ** 2).fillna((heard["sem_pct"] ** 2).mean()).where(measured.notnull())
    for name, variance, values in (
        ("", noise.fillna(0), measured.fillna(0)),
        ("_measured", noise, measured),
    ):
        data[f"ceiling_r{name}"] = np.sqrt(1 - variance.mean() / values.var())
        data[f"ceiling_rms{name}"] = np.sqrt(variance.mean())
    return data.assign(shift_pct=shifts, listener_pct=measured, listener_sem_pct=heard["sem_pct"])


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.6)
    axes = figure.subplots(3, 7, sharex=True, sharey=True)
    for (row, column), ax in np.ndenumerate(axes):
        one = data.isel(f0_hz=row, harmonic=column)
        panel(
            ax, one["shift_pct"], one["mistuning_pct"], one["listener_pct"], one["listener_sem_pct"]
        )
        ax.set(xticks=[0, 4, 8], ylim=(-0.5, 2))
        ax.set_title(f"{one['f0_hz'].item()} Hz, no. {one['harmonic'].item()}", fontsize=7)
    return finish(figure, "Mistuning of the harmonic (%)", "Shift of the low pitch (% of F0)")
