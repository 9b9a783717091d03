"""Rate against level, for three spontaneous rates.

Tones of 50 ms at a CF of 3 kHz, less their first 10 ms. Grey lines are Parida & Heinz's fits to
chinchilla fibres of the same group, at all CFs; none was fitted here. The linear ear has no fibre
with a low rate, and its medium one stands in. A range runs from 10 to 90 % of the rise.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import GREY, Claim, Control, Floats, Outcome, judge
from . import ears, protocols, recordings
from .ears import ACTIVE

CF_HZ = 3000
GROUPS = {60: (18, np.inf), 5: (0.5, 18), 0.2: (-1, 0.5)}  # a rate, and the recordings beside it


def measure(seed: int) -> xr.Dataset:
    def rates_hz(ear: str) -> list[Floats]:
        fibres = [ears.fibre(ear, "chinchilla", CF_HZ, hz) for hz in GROUPS]
        return [protocols.to_tones(fibre, CF_HZ).rate_hz for fibre in fibres]

    coords = {"spontaneous_hz": list(GROUPS), "level_db": protocols.LEVELS_DB}
    return xr.Dataset({"rate_hz": ears.by_ear(rates_hz, coords)})


def _sensitive(rates_hz: xr.DataArray) -> Outcome:
    start_db, end_db = (protocols.level_reaching(x, rates_hz.values) for x in (0.1, 0.9))
    value = f"from {start_db:.0f} dB SPL, over {end_db - start_db:.0f} dB"
    return Outcome(value, [0 <= start_db <= 20, 20 <= end_db - start_db <= 45])


def _rising(rates_hz: xr.DataArray) -> Outcome:
    gain = float(rates_hz.sel(level_db=90) / rates_hz.sel(level_db=70) - 1)
    return Outcome(f"{100 * gain:+.0f} %", gain > 0.1)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    active = data["rate_hz"].sel(ear=ACTIVE)
    departure = "constants that were fitted to these ranges, at other CFs"
    yield judge(
        "At 60 spikes/s, the rise starts between 0 and 20 dB SPL and spans 20 to 45 dB",
        "Fibres with a high spontaneous rate are sensitive, and soon saturate.",
        _sensitive,
        active.sel(spontaneous_hz=60),
        Control("At 0.2 spikes/s", active.sel(spontaneous_hz=0.2)),
        departure=departure,
    )
    yield judge(
        "At 0.2 spikes/s, the rate rises by a tenth from 70 to 90 dB SPL",
        "Fibres with a low spontaneous rate go on rising.",
        _rising,
        active.sel(spontaneous_hz=0.2),
        Control("At 60 spikes/s", active.sel(spontaneous_hz=60)),
        departure=departure,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8)
    axes = figure.subplots(1, len(GROUPS), sharey=True)
    recorded = recordings.rate_levels()
    for ax, (hz, limits_hz) in zip(axes, GROUPS.items(), strict=True):
        group = recorded[recorded["spont_rate_hz"].between(*limits_hz, inclusive="right")]
        for _, fibre in group.groupby("fibre"):
            curve = fibre["level_db_spl"], fibre["fitted_rate_hz"]
            ax.plot(*curve, color=GREY, linewidth=0.5, label="recorded")
        ears.lines(ax, data["rate_hz"].sel(spontaneous_hz=hz), protocols.LEVELS_DB)
        ax.set(title=f"{hz:g} spikes/s in silence", xlabel="Level (dB SPL)")
    axes[0].set(ylabel="Rate (spikes/s)", ylim=(0, None))
    return ears.with_legend(figure)
