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

from ..kit import BLACK, BLUE, GREY, RED, Claim, Control, Outcome, judge, listed
from .curves import NO_T0
from .findings import FAVOURED, LATER_VALLEYS, NO_SHIFT, OUTWARD

MODEL = st.MistunedPartial()
MISTUNINGS = [4.0, 0.0, -4.0]
WINDOWS_US = [0, 50, 100]
STEP_US = 10
RETUNED_S = 4.81e-3  # five periods of the partial at +4 %


def _counts(spikes: st.Spikes, t0_s: float) -> xr.DataArray:
    taus_s = np.arange(40, 351) * 1e-5
    windows_s = np.array(WINDOWS_US) * 1e-6
    result = st.run(
        "three-pathway", spikes, engine="expected", window0=windows_s, tau=taus_s, T0=t0_s
    )
    centres_s, smoothed = MODEL.smoothed(result.counts.values, taus_s)
    coords = {"mistuning_pct": MISTUNINGS, "window0_us": WINDOWS_US, "tau": centres_s}
    return xr.DataArray(smoothed, coords=coords)


def measure(seed: int) -> xr.Dataset:
    spikes = MODEL.spikes(MISTUNINGS, trials=1, seed=seed)
    counts = _counts(spikes, 1 / MODEL.f0_hz)
    smoothed = counts.values

    orders = np.arange(1, 4)
    offsets_us = np.empty((*smoothed.shape[:2], len(orders)))
    for i, j in np.ndindex(smoothed.shape[:2]):
        period_s = 1 / MODEL.frequency_hz(MISTUNINGS[i])
        valleys_s, depths = st.peaks(counts["tau"].values, -smoothed[i, j])
        for order in orders:
            near = abs(valleys_s - order * period_s) < period_s / 2
            offsets_us[i, j, order - 1] = 1e6 * (
                valleys_s[near][depths[near].argmax()] - order * period_s
            )
    dims = ("mistuning_pct", "window0_us", "order")
    data = xr.Dataset({"counts": counts, "offset_us": (dims, offsets_us)}, {"order": orders})
    return data.assign(retuned_counts=_counts(spikes, RETUNED_S))


def _centred(offsets_us: xr.DataArray) -> Outcome:
    return Outcome(
        f"off by {listed(offsets_us, 1, 'us')} at +4, 0, -4 %", abs(offsets_us) < STEP_US
    )


def _moved_outward(offsets_us: xr.DataArray) -> Outcome:
    up, _, down = offsets_us.values
    return Outcome(
        f"off by {listed([up, down], 1, 'us')} at +4, -4 %", [up < -STEP_US, down > STEP_US]
    )


def _equally_far(offsets_us: xr.DataArray) -> Outcome:
    alike = abs(offsets_us / offsets_us[0] - 1) < 0.2
    return Outcome(f"{listed(offsets_us, 0, 'us')} at -4 %", alike, partly=offsets_us > 0)


def _removes_most_in_tune(counts: xr.DataArray) -> Outcome:
    means = counts.mean("tau")
    kept = means.sel(window0_us=50) / means.sel(window0_us=0)
    in_tune_is_least = kept.sel(mistuning_pct=0) < 0.9 * kept.sel(mistuning_pct=[4, -4])
    return Outcome(f"{listed(100 * kept, 0, '%')} is left at +4, 0, -4 %", in_tune_is_least)


def _flatter_when_wide(counts: xr.DataArray) -> Outcome:
    in_tune = counts.sel(mistuning_pct=0, window0_us=[50, 100])
    usual, wide = 100 * in_tune.std("tau").values / in_tune.mean("tau").values
    return Outcome(f"a ripple of {wide:.1f} against {usual:.1f} % of the mean", wide < 0.8 * usual)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    first = data["offset_us"].sel(order=1)
    standard = first.sel(window0_us=0)
    modified = first.sel(window0_us=50)
    yield judge(
        "The standard filter's minimum is within one step (10 us) of the period",
        NO_SHIFT,
        _centred,
        standard,
        Control("With the T0 branch", modified),
    )
    yield judge(
        "The modified filter's minimum moves outwards, by over a step",
        OUTWARD,
        _moved_outward,
        modified,
        Control(NO_T0, standard),
    )
    flat = data["offset_us"].sel(mistuning_pct=-4)
    longer_us = 1e6 * (1 / MODEL.frequency_hz(-4) - 1 / MODEL.nominal_hz)
    from_in_tune = flat.sel(window0_us=0) + data["order"] * longer_us
    yield judge(
        "Minima 2 and 3 move as far as the first, within 20 %",
        LATER_VALLEYS,
        _equally_far,
        flat.sel(window0_us=50),
        Control("What the mistuning itself moves the standard filter's by", from_in_tune),
    )
    retuned = Control("With T0 tuned to the partial at +4 %", data["retuned_counts"])
    yield judge(
        "The T0 branch leaves a tenth less of an in-tune partial than of a mistuned one",
        FAVOURED,
        _removes_most_in_tune,
        data["counts"],
        retuned,
    )
    yield judge(
        "A T0 window of 100 us cuts the in-tune output's ripple by a fifth",
        "With a wider T0 window the in-tune output is flatter.",
        _flatter_when_wide,
        data["counts"],
        retuned,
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
