"""Three equal partials around 2000 Hz, with the middle one in phase or not (Figs. 16 and 17)."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge, listed
from .functions import SHORT, best, draw_function, function, top


def measure(rank: int) -> xr.Dataset:
    sounds = (make(2000, 2000 / rank, depth=2, **SHORT) for make in (st.am_tone, st.qfm_tone))
    strength = xr.concat([function(x, 140, 430) for x in sounds], "degrees")
    return xr.Dataset({"strength": strength, "f0_hz": 2000 / rank}, {"degrees": [0, 90]})


def at_octave(data: xr.Dataset) -> np.ndarray:
    """Return the strength at 2 f0 over the greatest within 14 % of it, for each phase."""
    hz = 2 * data["f0_hz"].item()
    return np.array(
        [top(x, 0.998 * hz, 1.002 * hz) / top(x, 0.86 * hz, 1.14 * hz) for x in data["strength"]]
    )


def common_claims(data: xr.Dataset) -> list[Claim]:
    f0_hz = data["f0_hz"].item()
    near_hz = np.array([best(x, 0.985 * f0_hz, 1.015 * f0_hz) for x in data["strength"]])
    alike = float(np.corrcoef(data["strength"])[0, 1])
    return [
        judge(
            "There is a mode within 1.5 % of f0, for both phases",
            "The function always peaks at f0.",
            f"{listed(near_hz, 1, 'Hz')}; the highest within 14 % is at "
            f"{best(data['strength'][0], 0.86 * f0_hz, 1.14 * f0_hz):.0f} Hz",
            np.isfinite(near_hz),
        ),
        judge(
            "The two phases give the same function (r above 0.98)",
            "The result does not depend on phase.",
            f"r = {alike:.3f}",
            alike > 0.98,
        ),
    ]


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.3)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, times, title in zip(axes, (1, 2), ("Near f0", "Near 2 f0"), strict=True):
        hz = times * data["f0_hz"].item()
        in_phase, turned = data["strength"].sel(pitch_hz=slice(0.85 * hz, 1.15 * hz))
        draw_function(in_phase, ax, [hz], label="in phase")
        draw_function(turned, ax, label="middle partial at 90°", linestyle="--")
        ax.set_title(title)
        ax.label_outer()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    plot.letter(axes)
    return figure
