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

from spiketime import plot

from ..kit import Claim, judge, listed
from .summaries import SOURCES, both, cosines, peaks_of

CARRIERS_HZ = [1000, 2000, 3000, 4000, 5000]
RANKS = [5, 10, 15, 20, 25]
PERIODS = np.linspace(0.05, 2, 1000)


def measure(seed: int) -> xr.Dataset:
    shape = (len(CARRIERS_HZ), len(RANKS), len(SOURCES))
    prominence = np.empty(shape)
    rival = np.empty(shape)
    curves = np.empty((*shape, len(PERIODS)))
    for i, j in np.ndindex(shape[:2]):
        carrier_hz = CARRIERS_HZ[i]
        f0_hz = CARRIERS_HZ[i] / RANKS[j]
        sound = cosines(
            carrier_hz + f0_hz * np.array([-1, 0, 1]), 50 + 20 * np.log10([0.5, 1, 0.5])
        )
        for k, acf in enumerate(both(sound, seed, max_lag_s=2.02 / f0_hz)):
            near = acf.sel(lag_s=slice(1 / f0_hz - 1 / carrier_hz, 1 / f0_hz + 1 / carrier_hz))
            prominence[i, j, k] = 1 - near.min() / near.max()
            hz, heights = peaks_of(acf, f0_hz / 1.5, 2 * f0_hz)
            true = abs(hz - f0_hz).argmin()
            rival[i, j, k] = np.delete(heights, true).max() / heights[true]
            curves[i, j, k] = np.interp(PERIODS / f0_hz, acf["lag_s"], acf)
    dims = ("carrier_hz", "rank", "source")
    return xr.Dataset(
        {
            "prominence": (dims, prominence),
            "rival": (dims, rival),
            "summary": ((*dims, "periods"), curves),
        },
        {"carrier_hz": CARRIERS_HZ, "rank": RANKS, "source": SOURCES, "periods": PERIODS},
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for source in SOURCES:
        prominence = data["prominence"].sel(source=source)
        yield judge(
            f"Prominence falls with the carrier at every n, from {source}",
            "Clear peaks at 1 kHz shrink to a ripple at 5 kHz.",
            f"{listed(prominence.sel(rank=10), 2)} at n = 10",
            prominence.diff("carrier_hz") < 0,
            partly=prominence[-1] < prominence[0],
        )
    rival = data["rival"].sel(source=SOURCES[0])
    yield judge(
        "The best rival is higher at n = 25 than at n = 5, for every carrier",
        "With higher harmonic numbers it is harder to choose among the peaks.",
        f"{listed(rival.sel(carrier_hz=2000), 2)} of the true peak at 2 kHz",
        rival.sel(rank=25) > rival.sel(rank=5),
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
