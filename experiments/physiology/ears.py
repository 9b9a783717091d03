"""A single fibre of each of the three ears, and how figures tell them apart."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import spiketime as st

from ..kit import BLACK, BLUE, COLOURS, GREY, ORANGE, Floats
from .protocols import RATE_HZ, Fibre

ACTIVE, LINEAR, ZILANY = "active", "linear", "Bruce-Zilany-Carney"
FITTED = "constants that were fitted to other recordings"
HIGH_SPONTANEOUS_HZ = 60
_LOOKS = {ACTIVE: (BLUE, "-"), LINEAR: (ORANGE, "--"), ZILANY: (COLOURS[2], "-.")}
_ZILANY_RATE_HZ = 100_000
_ZILANY_TRIALS = 60


def fibre(
    ear: str,
    species: str,
    cf_hz: float,
    spontaneous_hz: float = HIGH_SPONTANEOUS_HZ,
    smooth: bool = False,
    **options: Any,
) -> Fibre:
    """Return the fibre nearest to what is asked for. Options go to that ear's own model.

    The linear ear is human, and has a high and a medium rate. The third is always the cat's, and
    gives a PSTH. If `smooth`, it gives its own estimate of its rate, which is good for thresholds
    but understates onsets and locking.
    """
    if ear == ZILANY:
        return _zilany(cf_hz, spontaneous_hz, smooth, **options)
    if ear == LINEAR:
        linear = st.Cochlea(cf_hz, hair_cell="high" if spontaneous_hz > 18 else "medium")
        return lambda sound: st.firing_rate(linear.drive(sound)).values[0]
    active = st.ActiveCochlea(cf_hz, species=species, spontaneous_hz=spontaneous_hz, **options)
    refractory = {"dead_time_s": 0.6e-3, "recovery_s": 0.4e-3}  # as in ActiveNerve
    return lambda sound: st.firing_rate(active.drive(sound), **refractory).values[0]


def motion(ear: str, cf_hz: float, pascals: Floats) -> Floats:
    """Return a filter's output. The third ear does not give its own."""
    cochlea = st.Cochlea(cf_hz) if ear == LINEAR else st.ActiveCochlea(cf_hz, species="chinchilla")
    return np.asarray(cochlea.motion(st.Sound(pascals, RATE_HZ)).values[0])


def by_ear(measure: Callable[[str], Any], coords: Any, ours: bool = False) -> xr.DataArray:
    """Measure each ear that is installed, or only `ours`."""
    ears = [ACTIVE, LINEAR] if ours or not find_spec("brucezilany") else [ACTIVE, LINEAR, ZILANY]
    return xr.DataArray(np.array([measure(ear) for ear in ears]), {"ear": ears, **coords})


def _zilany(cf_hz: float, spontaneous_hz: float, smooth: bool, **options: Any) -> Fibre:
    model = import_module("brucezilany")

    def rate_hz(sound: st.Sound) -> Floats:
        pascals = sound.resampled(_ZILANY_RATE_HZ).pascals
        stimulus = model.stimulus.Stimulus(pascals, _ZILANY_RATE_HZ, sound.duration_s + 1e-3)
        potential = model.inner_hair_cell(stimulus, cf=cf_hz, species=model.CAT, **options)
        release = model.map_to_synapse(potential, spontaneous_hz, cf_hz, 1 / _ZILANY_RATE_HZ)
        outputs = [
            model.synapse(
                release,
                cf=cf_hz,
                n_rep=1,
                n_timesteps=stimulus.n_simulation_timesteps,
                noise=model.ONES,
                spontaneous_firing_rate=spontaneous_hz,
                rng=model.RandomGenerator(run),
                calculate_stats=smooth,
            )
            for run in range(1 if smooth else _ZILANY_TRIALS)
        ]
        if smooth:
            return np.array(
                outputs[0].mean_firing_rate[: len(pascals) : _ZILANY_RATE_HZ // RATE_HZ]
            )
        times_s = np.concatenate([output.spike_times for output in outputs])
        counts, _ = np.histogram(times_s, len(sound), (0, sound.duration_s))
        return counts * (RATE_HZ / _ZILANY_TRIALS)

    return rate_hz


def lines(ax: Axes, values: xr.DataArray, x: Any, **options: Any) -> None:
    """Draw a line for each ear."""
    for one in values:
        ear = one["ear"].item()
        colour, dashes = _LOOKS[ear]
        own_x = x.sel(ear=ear) if "ear" in getattr(x, "dims", ()) else x
        ax.plot(own_x, one, color=colour, linestyle=dashes, label=ear, **options)


def points(ax: Axes, table: pd.DataFrame, x: Any, y: Any, size: float = 3.5) -> None:
    """Draw recordings: open where the active ear was fitted to them."""
    for fitted, label in ((True, "recorded, fitted"), (False, "recorded, held out")):
        own = (table["fitted"] == fitted).to_numpy()
        if own.any():
            look = {"color": GREY, "markerfacecolor": "none"} if fitted else {"color": BLACK}
            ax.plot(x[own], y[own], "o", markersize=size, label=label, zorder=1, **look)


def with_legend(figure: Figure) -> Figure:
    """Add one legend for all panels."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside upper center", ncols=5)
    return figure
