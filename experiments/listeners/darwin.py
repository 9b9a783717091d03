"""Darwin & Ciocca: the low pitch with the fourth partial mistuned either way.

Twelve sine harmonics of 155 Hz for 100 ms, at an assumed 60 dB each. Listeners match even the
in-tune complex sharp, so the six points that are scored are half the difference between the shifts
for equal mistunings up and down.
"""

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from .drawing import finish, panel
from .scoring import median, published, scores
from .trials import RAMP_S, RATE_HZ, Grid, Trial

UNIT = "% of F0"
F0_HZ = 155.0


def listeners() -> xr.DataArray:
    matches_hz = published("darwin").set_index("mistuning_pct")["matched_f0_from_figure_hz"]
    return xr.DataArray(100 * (matches_hz / F0_HZ - 1))


def grid(quick: bool) -> Grid:
    return {
        "mistuning_pct": listeners()["mistuning_pct"].values,
        "repeat": range(2 if quick else 15),
    }


def trial(seed: int, mistuning_pct: float, repeat: int) -> Trial:
    sound = st.harmonic_complex(
        F0_HZ, range(1, 13), mistuning_pct={4: mistuning_pct}, rate_hz=RATE_HZ, ramp_s=RAMP_S
    )
    return Trial(sound, F0_HZ, F0_HZ)


def pull(shifts: xr.DataArray) -> xr.DataArray:
    sizes = shifts["mistuning_pct"].values[shifts["mistuning_pct"] > 0]
    up, down = (
        shifts.sel(mistuning_pct=sign * sizes).drop_vars("mistuning_pct") for sign in (1, -1)
    )
    return ((up - down) / 2).rename(mistuning_pct="size_pct").assign_coords(size_pct=sizes)


def summary(ratio: xr.DataArray) -> xr.Dataset:
    shifts = median(100 * (ratio - 1), "repeat")
    heard = listeners()
    pulls = pull(shifts)
    return scores(pulls, pull(heard)).assign(
        peak_at_pct=pulls.fillna(0).idxmax("size_pct"),
        left_at_8=pulls.sel(size_pct=8, method="nearest", drop=True) / pulls.max("size_pct"),
        shift_pct=shifts,
        pull_pct=pulls,
        listener_pct=heard,
        listener_pull_pct=pull(heard),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(3)
    both, half = figure.subplots(1, 2, sharey=True)
    panel(both, data["shift_pct"], data["mistuning_pct"], data["listener_pct"])
    panel(half, data["pull_pct"], data["size_pct"], data["listener_pull_pct"])
    both.set(title="As matched", ylim=(-0.8, 1.3))
    half.set_title("Half the difference between up and down")
    plot.letter([both, half])
    return finish(
        figure, "Mistuning of the fourth harmonic (%)", "Shift of the low pitch (% of F0)"
    )
