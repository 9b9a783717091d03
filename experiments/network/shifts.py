"""The size of the shift, over partials and fundamentals.

Outward shifts at 4 and 8 %, with four trials a point. The band is our target of 0.6 to 2.5 %. The
fundamentals of 140 and 280 Hz were not used in choosing the network. (c) The size follows from the
fibres in a pool and from the window of the veto at T0; here for partial 4 of 200 Hz.
"""

from collections.abc import Iterator
from functools import partial

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import GREY, Claim, Control, Outcome, judge, listed, tagged, untagged
from ..partials.outward import STIMULUS, curves, outward, over
from .subject import CHOSEN, NETWORK

PARTIALS = [2, 3, 4, 5, 6, 7]
TARGET_PCT = 0.6, 2.5
SILENCED = st.Network(parameters={"period_threshold": 1e9})


def measure(seed: int) -> xr.Dataset:
    def sized(seed: int, fibres: int, window0_us: float) -> xr.Dataset:
        model = st.Network(parameters={"fibres": fibres, "window0": 1e-6 * window0_us})
        return outward(seed, model, partial=4)

    def lone(seed: int, tone_hz: float, gap: int) -> xr.Dataset:
        alone = {"partial": 4, "f0_hz": tone_hz / 4, "gap": gap, **STIMULUS}
        curve = st.mistuned(
            model="network", mistuning_pct=[4], trials=4, compare=False, seed=seed, **alone
        )
        return xr.Dataset({"shift_pct": curve["shift_pct"].item()})

    grid = {"partial": PARTIALS, "f0_hz": [100, 140, 200, 280, 400], "size_pct": [4, 8]}
    parts = {
        "all": over(seed, partial(outward, model=NETWORK.model), grid),
        "silenced": over(seed, partial(outward, model=SILENCED), {"partial": PARTIALS}),
        "size": over(seed, sized, {"fibres": [8, 15, 22], "window0_us": [40, 120, 200]}),
        "lone": over(seed, lone, {"tone_hz": [400, 800, 1200, 1600], "gap": [0, 12]}),
    }
    return xr.merge([xr.Dataset(tagged(x, own)) for x, own in parts.items()], join="exact")


def _on_target(shift_pct: xr.DataArray) -> Outcome:
    within = (shift_pct >= TARGET_PCT[0]) & (shift_pct <= TARGET_PCT[1])
    span = listed([shift_pct.min(), shift_pct.max()], 2, "%").replace(", ", " to ")
    return Outcome(
        f"{int(within.sum())} of {within.size}, from {span}", within, within.mean() > 0.8
    )


def _smaller(shift_pct: xr.DataArray) -> Outcome:
    first, last = shift_pct.mean("f0_hz").transpose("size_pct", ...)
    smaller = abs(last) < first
    return Outcome(
        f"{listed(last, 2)} against {listed(first, 2, '%')}", smaller, smaller.mean() > 0.5
    )


def _under_a_fifth(shares: xr.DataArray) -> Outcome:
    return Outcome(f"a share of {shares.mean().item():.2f}", abs(shares.mean()) < 0.2)


def _none(shift_pct: xr.DataArray) -> Outcome:
    return Outcome(listed(shift_pct, 2, "%"), abs(shift_pct) < 0.5)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    shift_pct, silenced_pct = data["all_outward_pct"], data["silenced_outward_pct"]
    usual_pct = shift_pct.sel(size_pct=4, f0_hz=200)
    yield judge(
        "At 4 %, partials 2 to 7 of 100 to 400 Hz are shifted outward by 0.6 to 2.5 %",
        "A mistuned partial's pitch is shifted outward, by about 1 %.",
        _on_target,
        shift_pct.sel(size_pct=4),
        Control("The period cells silenced", silenced_pct),
        departure=CHOSEN,
        why="The largest shifts, at an F0 of 200 Hz, lie at the top of the band.",
    )
    yield judge(
        "Over all five fundamentals, each partial's shift is smaller at 8 % than at 4 %",
        "It is greatest near 4 %, and smaller by 8 %.",
        _smaller,
        shift_pct,
        Control("The two exchanged", shift_pct.isel(size_pct=[1, 0])),
        departure=CHOSEN,
        why="The shift follows the partial's slip against T0, in cycles. Partial 2 has slipped "
        "only 0.16 of a cycle at 8 %, and is then near its peak. Partial 7's shift has turned "
        "inward, partly by its neighbours' leakage.",
    )
    yield judge(
        "With the period cells silenced, under a fifth of the shift is left",
        "The shift comes from the veto at the low pitch's period (de Cheveigné 1999).",
        _under_a_fifth,
        silenced_pct / usual_pct.mean(),
        Control("Not silenced", usual_pct / usual_pct.mean()),
        departure=CHOSEN,
    )
    yield judge(
        "A lone tone is heard within 0.5 % of its frequency, with no tone matched to it",
        "A lone tone is not shifted.",
        _none,
        data["lone_shift_pct"].sel(gap=12),
        Control("Among harmonics", data["lone_shift_pct"].sel(gap=0)),
        departure=CHOSEN,
        why="A lone tone's valley lies a little flat, and the network matches no tone to it.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    *by_mistuning, size = figure.subplots(1, 3, sharey=True)
    for ax, size_pct in zip(by_mistuning, (4, 8), strict=True):
        curves(ax, untagged("all", data).sel(size_pct=size_pct), "partial", "f0_hz")
        ax.set(title=f"Mistuned by {size_pct} %", xlabel="Partial")
    by_mistuning[0].axhspan(*TARGET_PCT, color=GREY, alpha=0.15, linewidth=0)
    by_mistuning[0].set_ylabel("Outward shift (%)")
    by_mistuning[0].legend(title="F0 (Hz)", ncols=2, loc="lower left", columnspacing=0.8)
    curves(size, untagged("size", data), "window0_us", "fibres")
    size.set(title="What sets the size", xlabel="Window at T0 (\N{MICRO SIGN}s)")
    size.legend(title="Fibres", ncols=3, loc="lower left", columnspacing=0.6, handlelength=1)
    plot.letter(figure.axes)
    return figure
