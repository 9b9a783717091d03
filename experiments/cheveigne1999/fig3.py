"""Fig. 3: output against delay.

Partial 5, in the standard filter and in the modified one with two T0 windows; expected counts,
smoothed. Dotted lines are multiples of the true period, and dots are minima. The paper's 100 us
window spans 11 steps, since both its ends count.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLACK, BLUE, GREY, RED, Claim, judge, listed
from .curves import ONE_STEP_PCT

MODEL = st.MistunedPartial()
MISTUNINGS = [4.0, 0.0, -4.0]
WINDOWS_US = [0, 50, 100]


def measure(seed: int) -> xr.Dataset:
    spikes = MODEL.spikes(MISTUNINGS, trials=1, seed=seed)
    taus_s = np.arange(40, 351) * 1e-5
    windows_s = np.array(WINDOWS_US) * 1e-6
    result = st.run(
        "three-pathway", spikes, engine="expected", window0=windows_s, tau=taus_s, T0=5e-3
    )
    centres_s, smoothed = MODEL.smoothed(result.counts.values, taus_s)
    coords = {"mistuning_pct": MISTUNINGS, "window0_us": WINDOWS_US, "tau": centres_s}
    counts_array = xr.DataArray(smoothed, coords=coords)

    orders = np.arange(1, 4)
    offsets_us = np.empty((*smoothed.shape[:2], len(orders)))
    for i, j in np.ndindex(smoothed.shape[:2]):
        period_s = 1 / MODEL.frequency_hz(MISTUNINGS[i])
        valleys_s, depths = st.peaks(centres_s, -smoothed[i, j])
        for order in orders:
            near = abs(valleys_s - order * period_s) < period_s / 2
            offsets_us[i, j, order - 1] = 1e6 * (
                valleys_s[near][depths[near].argmax()] - order * period_s
            )
    dims = ("mistuning_pct", "window0_us", "order")
    return xr.Dataset({"counts": counts_array, "offset_us": (dims, offsets_us)}, {"order": orders})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    first = data["offset_us"].sel(order=1)
    step_us = 10 * ONE_STEP_PCT
    standard, modified, wide = (first.sel(window0_us=us) for us in WINDOWS_US)
    yield judge(
        "The standard filter's minimum is within one step (10 us) of the period",
        "On average it is centred on the period.",
        f"off by {listed(standard, 1, 'us')} at +4, 0, -4 %",
        abs(standard) < step_us,
    )
    yield judge(
        "The modified filter's minimum moves outwards, by over a step",
        "It exaggerates either mistuning, and stays put in tune.",
        f"off by {listed(modified, 1, 'us')} at +4, 0, -4 %",
        [modified[0] < -step_us, abs(modified[1]) < step_us, modified[2] > step_us],
        partly=[modified[0] < -step_us, modified[2] > step_us],
    )
    higher = data["offset_us"].sel(mistuning_pct=-4, window0_us=50)
    yield judge(
        "Minima 2 and 3 move as far as the first, within 20 %",
        "Higher minima shift by the same absolute amount.",
        f"{listed(higher, 0, 'us')} at -4 %",
        abs(higher / higher[0] - 1) < 0.2,
        partly=higher > 0,
    )
    means = data["counts"].mean("tau")
    kept = means.sel(window0_us=50) / means.sel(window0_us=0)
    yield judge(
        "The extra branch removes most from an in-tune partial",
        "Output is lower than the standard filter's, above all in tune.",
        f"{listed(100 * kept, 0, '%')} of it at +4, 0, -4 %",
        [kept.max() < 1, kept.idxmin() == 0],
    )
    ripple = data["counts"].sel(mistuning_pct=0).std("tau")
    yield judge(
        "A wider T0 window gives larger shifts and a flatter in-tune output",
        "So it is at 100 us against 50 us.",
        f"off by {listed(wide[::2], 0, 'us')}; ripple {listed(ripple[2], 0)} against "
        f"{listed(ripple[1], 0)} spikes",
        [*(abs(wide) > abs(modified)).values[::2], ripple[2] < ripple[1]],
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(5.0, 5.5)
    axes = figure.subplots(3, sharex=True, sharey=True)
    labels = ("standard", "modified, T0 window 50 µs", "modified, 100 µs")
    for ax, pct in zip(axes, MISTUNINGS, strict=True):
        multiples_ms = 1e3 * data["order"].values / MODEL.frequency_hz(pct)
        for ms in multiples_ms:
            ax.axvline(ms, color=GREY, linestyle=":", linewidth=0.8)
        for us, color, label in zip(WINDOWS_US, (BLACK, BLUE, RED), labels, strict=True):
            one = data.sel(mistuning_pct=pct, window0_us=us)
            tau_ms = 1e3 * data["tau"].values
            valleys_ms = multiples_ms + one["offset_us"].values / 1e3
            ax.plot(tau_ms, one["counts"], color=color, label=label)
            ax.plot(valleys_ms, np.interp(valleys_ms, tau_ms, one["counts"]), "o", color=color)
        ax.set(title=f"Mistuning {pct:g} %", ylabel="Output (spikes)", ylim=(0, 1350))
    axes[-1].set_xlabel("Delay τ (ms)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    plot.letter(axes)
    return figure
