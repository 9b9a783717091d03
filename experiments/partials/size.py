"""The size of the population's shift, and where it comes from.

(a) Three fundamentals. (b) The same with the T0 veto off, which leaves what neighbours leak in.
(c) Partial 4, by the fibres that share a gate. (d) Lone tones, 16 trials each: the valley itself,
and the pitch once a tone has been matched to it. The second is near zero by construction.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLACK, GREY, Claim, Control, Outcome, judge, listed, tagged, untagged
from .outward import CHOSEN, NO_T0, VETO_OFF, curves, outward, over

GRID: dict[str, list[Any]] = {"f0_hz": [100, 200, 400], "partial": [2, 3, 4, 5, 6, 7]}
TONES_HZ = [200, 400, 800, 1400, 2000, 2800]


def measure(seed: int) -> xr.Dataset:
    def pooling(seed: int, fibres: int) -> xr.Dataset:
        return outward(seed, st.Population(fibres=fibres, gates=1200 // fibres), partial=4)

    def lone(seed: int, tone_hz: float) -> xr.Dataset:
        sound = st.tone(tone_hz, level_db=50, duration_s=0.4, rate_hz=20_000, ramp_s=0.02)
        heard = st.hear_out(
            sound, st.Population(), near_hz=tone_hz, high_hz=4000, trials=16, seed=seed
        )
        return 100 * (heard[["partial_hz", "valley_hz"]] / tone_hz - 1)

    data = over(seed, partial(outward, model=st.Population()), GRID)
    data = data.assign(tagged("off", over(seed, partial(outward, model=NO_T0), GRID)))
    data = data.assign(tagged("pool", over(seed, pooling, {"fibres": [5, 10, 15, 20, 30, 100]})))
    tones = over(seed, lone, {"tone_hz": TONES_HZ})
    return data.assign(matched_pct=tones["partial_hz"], valley_pct=tones["valley_hz"])


def _range(shift_pct: xr.DataArray) -> str:
    return f"{shift_pct.min():.2f} to {shift_pct.max():.2f} %"


def _listeners_size(data: xr.Dataset) -> Outcome:
    shift_pct = data["outward_pct"]
    return Outcome(_range(shift_pct), (shift_pct >= 0.6) & (shift_pct <= 2.5))


def _little_left(shares: xr.DataArray) -> Outcome:
    value = f"a median of {shares.median():.2f}, and at most {shares.max():.2f}"
    return Outcome(value, abs(shares) < 0.5, abs(shares.median()) < 0.5)


def _unshifted(shift_pct: xr.DataArray) -> Outcome:
    return Outcome(listed(shift_pct, 2, "%"), abs(shift_pct) <= 0.25)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "Partials 2 to 7 of 100 to 400 Hz are shifted outward by 0.6 to 2.5 %",
        "The shift is about an eighth of the paper's model's.",
        _listeners_size,
        data,
        Control("100 fibres a gate", untagged("pool", data).sel(fibres=100)),
        departure=CHOSEN,
    )
    ours_pct = data["outward_pct"]
    yield judge(
        "With the T0 veto off, under half of each shift is left",
        "The shift comes from the series, and not from a neighbour.",
        _little_left,
        data["off_outward_pct"] / ours_pct,
        Control("The veto on", data["pool_outward_pct"].sel(fibres=15) / ours_pct.sel(partial=4)),
        departure=CHOSEN,
    )
    yield judge(
        "A lone tone's pitch is within 0.25 % of its frequency",
        "A tone alone is not shifted.",
        _unshifted,
        data["matched_pct"],
        Control("The valley, unmatched", data["valley_pct"]),
        identity="The read-out matches a tone to it, which removes the valley's own bias.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.4)
    (on, off), (pool, lone) = figure.subplots(2, 2)
    off.sharey(on)
    for ax, title, one in ((on, "Population", data), (off, VETO_OFF, untagged("off", data))):
        curves(ax, one, "partial", "f0_hz")
        ax.set(title=title, xlabel="Partial", ylabel="Outward shift (%)")
    off.legend(title="F0 (Hz)", loc="upper left")
    curves(pool, untagged("pool", data), "fibres")
    plot.log_axis(pool.xaxis, data["fibres"].values)
    pool.set(title="The pool's size", xlabel="Fibres a gate", ylabel="Outward shift (%)")
    lone.axhspan(-0.25, 0.25, color=GREY, alpha=0.15, linewidth=0)
    lone.plot(data["tone_hz"], data["valley_pct"], "s--", color=GREY, label="the valley")
    lone.plot(data["tone_hz"], data["matched_pct"], "o-", color=BLACK, label="matched")
    plot.log_axis(lone.xaxis, [200, 400, 800, 1400, 2800])
    lone.set(title="Lone tones", xlabel="Frequency (Hz)", ylabel="Shift (%)", ylim=(-0.7, 0.7))
    lone.legend(loc="upper left", ncols=2)
    plot.letter(figure.axes)
    return figure
