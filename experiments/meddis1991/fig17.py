"""Fig. 17: the existence region.

Fully modulated tones (Eq. 9) with the carrier at 50 dB, for five carriers and five harmonic numbers
n. Lags reach two periods of the modulation, beyond the paper's limit where that is needed.
Prominence is 1 - trough / peak within a carrier period of the true lag. A rival is the highest
other peak from half to one and a half periods.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge, listed
from .summaries import (
    SOURCES,
    both,
    cell_with_cleft,
    cosines,
    exact,
    from_spikes,
    other_ear,
    peaks_of,
    summary,
)

CARRIERS_HZ = [1000, 2000, 3000, 4000, 5000]
RANKS = [5, 10, 15, 20, 25]
PERIODS = np.linspace(0.05, 2, 1000)


def _modulated(carrier_hz: float, f0_hz: float) -> st.Sound:
    return cosines(carrier_hz + f0_hz * np.array([-1, 0, 1]), 50 + 20 * np.log10([0.5, 1, 0.5]))


def _prominence(acf: xr.DataArray, carrier_hz: float, f0_hz: float) -> float:
    near = acf.sel(lag_s=slice(1 / f0_hz - 1 / carrier_hz, 1 / f0_hz + 1 / carrier_hz))
    return float(1 - near.min() / near.max())


def _rival(acf: xr.DataArray, f0_hz: float) -> float:
    hz, heights = peaks_of(acf, f0_hz / 1.5, 2 * f0_hz)
    true = abs(hz - f0_hz).argmin()
    return float(np.delete(heights, true).max() / heights[true])


def _one(carrier_hz: float, rank: int, seed: int) -> xr.Dataset:
    f0_hz = carrier_hz / rank
    longest_s = 2.02 / f0_hz
    sound = _modulated(carrier_hz, f0_hz)
    acfs = both(sound, seed, max_lag_s=longest_s)
    locking = other_ear(hair_cell=cell_with_cleft(10))
    locked = summary(sound, max_lag_s=longest_s, cochlea=locking)
    fifth = summary(_modulated(5 * f0_hz, f0_hz), max_lag_s=longest_s)
    return xr.Dataset(
        {
            "prominence": ("source", [_prominence(acf, carrier_hz, f0_hz) for acf in acfs]),
            "rival": ("source", [_rival(acf, f0_hz) for acf in acfs]),
            "summary": (
                ("source", "periods"),
                [np.interp(PERIODS / f0_hz, acf["lag_s"], acf) for acf in acfs],
            ),
            "locked_prominence": _prominence(locked, carrier_hz, f0_hz),
            "fifth_rival": _rival(fifth, f0_hz),
        }
    )


def measure(seed: int) -> xr.Dataset:
    rows = [xr.concat([_one(hz, n, seed) for n in RANKS], "rank") for hz in CARRIERS_HZ]
    coords = {"carrier_hz": CARRIERS_HZ, "rank": RANKS, "source": SOURCES, "periods": PERIODS}
    return xr.concat(rows, "carrier_hz").assign_coords(coords)


def _shrinks(prominence: xr.DataArray) -> Outcome:
    halved = prominence[-1] < prominence[0] / 2
    value = f"{listed(prominence.sel(rank=10), 2)} at n = 10"
    return Outcome(value, [prominence.diff("carrier_hz") < 0, halved], partly=halved)


def _rivals_grow(rival: xr.DataArray) -> Outcome:
    value = f"{listed(rival.sel(carrier_hz=2000), 2)} of the true peak at 2 kHz"
    return Outcome(value, rival.sel(rank=25) > rival.sel(rank=5) + 0.02)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "At every n, prominence falls with each carrier, to under half",
        "Clear peaks at 1 kHz shrink to a ripple at 5 kHz, as phase locking fails.",
        _shrinks,
        exact(data["prominence"]),
        Control("With the hair cell's cleft ten times as fast", data["locked_prominence"]),
        variants=from_spikes(data["prominence"]),
    )
    yield judge(
        "For every carrier, the best rival is 0.02 higher at n = 25 than at n = 5",
        "With higher harmonic numbers it is harder to choose among the peaks.",
        _rivals_grow,
        exact(data["rival"]),
        Control("The same fundamentals, all with n = 5", data["fifth_rival"]),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.8)
    axes = figure.subplots(len(CARRIERS_HZ), len(RANKS), sharex=True, sharey=True)
    for i, j in np.ndindex(axes.shape):
        curve = data["summary"][i, j].sel(source=SOURCES[0])
        axes[i, j].plot(PERIODS, curve / 1e3, linewidth=0.6)
        axes[i, j].set_title(f"{CARRIERS_HZ[i] // 1000} kHz, n = {RANKS[j]}", fontsize=7)
    figure.supxlabel("Lag (periods of the modulation)", fontsize=8)
    figure.supylabel("Summary ACF (1000/s²)", fontsize=8)
    return figure
