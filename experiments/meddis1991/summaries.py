"""The paper's stimuli, their summary autocorrelations, and reading and drawing those."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

import spiketime as st
from spiketime import plot

from ..kit import BLUE, GREY, ORANGE, Floats, Outcome

RATE_HZ = st.Sacf().rate_hz
DURATION_S = 0.1
LEVEL_DB = 50.0
FIBRES = 1000
TOKENS = 30
SOURCES = ["probabilities", "spikes"]
ACF_LABEL = "Summary ACF (1000/s²)"


def cosines(frequencies_hz: ArrayLike, level_db: ArrayLike = LEVEL_DB) -> st.Sound:
    """Return partials that all peak at the last sample."""
    phase = np.pi / 2 - 2 * np.pi * np.asarray(frequencies_hz) * (DURATION_S - 1 / RATE_HZ)
    return st.partials(frequencies_hz, level_db=level_db, phase=phase, rate_hz=RATE_HZ)


def summary(
    sound: st.Sound, *, seed: int = 0, max_lag_s: float = 1 / 60, **model: Any
) -> xr.DataArray:
    return st.Sacf(**model).correlogram(sound, max_lag_s=max_lag_s, seed=seed).mean("cf_hz")


def both(sound: st.Sound, seed: int, **options: Any) -> xr.DataArray:
    """Return the summary from probabilities and from spikes, over `source`."""
    pair = [summary(sound, seed=seed, fibres=fibres, **options) for fibres in (None, FIBRES)]
    return xr.concat(pair, xr.DataArray(SOURCES, dims="source", name="source"))


def tokens(make: Callable[..., st.Sound], seed: int, count: int = TOKENS) -> xr.DataArray:
    """Return the summaries of many draws of a noise, over `token`."""
    seeds = np.random.default_rng(seed).integers(2**32, size=count)
    return xr.concat([summary(make(seed=int(x), rate_hz=RATE_HZ)) for x in seeds], "token")


def peaks_of(acf: xr.DataArray, low_hz: float = 60, high_hz: float = 1000) -> tuple[Floats, Floats]:
    """Return the pitches and heights of the local maxima in a range, lowest pitch first."""
    lags_s, heights = st.peaks(acf["lag_s"].values, acf.values)
    inside = (1 / lags_s >= low_hz) & (1 / lags_s <= high_hz)
    return 1 / lags_s[inside][::-1], heights[inside][::-1]


def highest(acf: xr.DataArray, low_hz: float = 60, high_hz: float = 1000) -> tuple[float, float]:
    """Return the pitch and height of the highest peak in a range; NaN if there is none."""
    hz, heights = peaks_of(acf, low_hz, high_hz)
    return (hz[heights.argmax()], heights.max()) if hz.size else (np.nan, np.nan)


def pitch_of(acf: xr.DataArray) -> float:
    """Return the pitch by our rule: the shortest lag that is nearly as good as the best."""
    function = st.Evidence(1 / acf["lag_s"].values, acf.values)
    _, pitch_hz = st.Sacf().choose(function, *peaks_of(acf))
    return pitch_hz


def from_spikes(values: xr.DataArray) -> dict[str, xr.DataArray]:
    """Return the variant of a claim that is measured on spikes."""
    return {"From spikes": values.sel(source="spikes")}


def exact(values: xr.DataArray) -> xr.DataArray:
    """Return what is measured on the paper's probabilities."""
    return values.sel(source="probabilities")


def clear_peak(wanted_hz: float) -> Callable[[xr.DataArray], Outcome]:
    """Return the criterion that a peak is higher than all but those at multiples of its lag."""

    def criterion(acf: xr.DataArray) -> Outcome:
        hz, heights = peaks_of(acf)
        own_hz, own = highest(acf, 0.99 * wanted_hz, 1.01 * wanted_hz)
        if np.isnan(own_hz):
            return Outcome("no peak there", False)
        periods = own_hz / hz
        is_rival = (periods < 0.5) | (abs(periods - periods.round()) > 0.02)
        lead_pct = 100 * (own / heights[is_rival].max() - 1)
        return Outcome(f"{own_hz:.1f} Hz, {lead_pct:+z.1f} % against the best rival", lead_pct > 2)

    return criterion


def cell_with_cleft(times: float) -> st.HairCell:
    """Return a hair cell whose cleft clears so many times as fast, which sets its phase locking."""
    cell = st.HairCell()
    rates = {name: times * getattr(cell, name) for name in ("loss_hz", "reuptake_hz", "firing_hz")}
    return replace(cell, **rates)


def other_ear(*, hair_cell: st.HairCell | None = None, ear_filter: bool = True) -> st.Cochlea:
    """Return the paper's cochlea with one stage changed."""
    usual = st.Sacf().cochlea
    assert isinstance(usual, st.Cochlea)
    return replace(usual, hair_cell=hair_cell or usual.hair_cell, ear_filter=ear_filter)


def draw_acf(acfs: xr.DataArray, ax: Axes, marks_hz: Sequence[float] = ()) -> None:
    """Draw a summary, or one for each `source`, with dotted lines at the marked pitches."""
    lag_ms = 1e3 * acfs["lag_s"].values
    for hz in marks_hz:
        ax.axvline(1e3 / hz, color=GREY, linestyle=":", linewidth=0.7)
    if "source" in acfs.dims:
        ax.plot(
            lag_ms, acfs.sel(source="spikes") / 1e3, color=ORANGE, linewidth=2.2, label="spikes"
        )
        acfs = acfs.sel(source="probabilities")
    ax.plot(lag_ms, acfs / 1e3, color=BLUE, linewidth=0.9, label="probabilities")
    ax.set(xlabel="Lag (ms)", ylabel=ACF_LABEL, xlim=(0, lag_ms[-1]))


def draw_rows(acfs: xr.DataArray, dim: str, title: str, marks_hz: Sequence[float]) -> Figure:
    """Draw a summary for each value along `dim`, one above another."""
    figure = plot.new_figure(0.6 + 0.85 * acfs.sizes[dim], 5.5)
    axes = figure.subplots(acfs.sizes[dim], sharex=True, sharey=True)
    for ax, value in zip(axes, acfs[dim].values, strict=True):
        draw_acf(acfs.sel({dim: value}), ax, marks_hz)
        ax.set(title=title.format(value), ylabel="")
        ax.label_outer()
    figure.supylabel(ACF_LABEL, fontsize=8)
    return figure


def whole_picture(sound: st.Sound, seed: int) -> xr.Dataset:
    """Return what the paper draws for a single stimulus."""
    ending = xr.DataArray(sound.pascals, {"time_s": sound.time_s})[-150:]
    correlogram = st.Sacf().correlogram(sound)
    return xr.Dataset({"pascals": ending, "correlogram": correlogram, "summary": both(sound, seed)})


def draw_whole_picture(data: xr.Dataset, marks_hz: Sequence[float]) -> Figure:
    figure = plot.new_figure(3.6)
    axes = figure.subplot_mosaic("ab;.c", width_ratios=[1, 2.6], height_ratios=[1.2, 1])
    axes["a"].plot(1e3 * data["time_s"], 1e3 * data["pascals"], color="black", linewidth=0.7)
    axes["a"].set(title="The sound's end", xlabel="Time (ms)", ylabel="Pressure (mPa)")
    plot.correlogram(data["correlogram"], axes["b"]).set(title="Channel ACFs", xlabel="")
    draw_acf(data["summary"], axes["c"], marks_hz)
    axes["c"].set_title("Their mean")
    axes["c"].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
    plot.letter(axes[key] for key in "abc")
    return figure
