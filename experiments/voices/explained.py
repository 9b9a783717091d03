"""How two vetoes find two voices.

The vowels a at 100 Hz and i at 126 Hz, each at 60 dB SPL. (a) The nerve's spikes. (b, c) In
each channel, how many more of its spikes a veto removes at one voice's period than at the mean
delay. (d) What the three-pathway circuit passes at each pair of delays, from all 60 channels in
0.3 s, with both windows at 150 µs. Its valley is ringed, and the dotted lines are the true periods.
The diagonal is left out: there, the two vetoes are one.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, RED, Claim, Control, Outcome, judge, listed

VOICES_HZ = {"a": 100, "i": 126}
DELAYS_S = 5e-5 * np.arange(130, 231)
_RUN = {"engine": "event", "dt_s": 5e-5, "window": 150e-6}
_SHOWN_S = (0.1, 0.14)
_FIBRES = 100
_APART_S = 2.5e-4


def _map(nerve: st.Spikes) -> list[np.ndarray]:
    def row(t0_s: float) -> np.ndarray:
        run = st.run("three-pathway", nerve, T0=t0_s, tau=DELAYS_S, window0=150e-6, **_RUN)  # type: ignore[arg-type]
        counts = run.counts.values.reshape(-1, len(DELAYS_S)).sum(axis=0)
        return np.where(abs(DELAYS_S - t0_s) < _APART_S, np.nan, 100 * counts / len(nerve))

    return [row(each) for each in DELAYS_S]


def measure(seed: int) -> xr.Dataset:
    voices = [st.voice(hz, name, duration_s=0.3, rate_hz=20_000) for name, hz in VOICES_HZ.items()]
    nerve, alone = (
        st.nerve_spikes(x, fibres=_FIBRES, seed=seed) for x in (st.mix(*voices), voices[0])
    )
    counts = st.run("cancellation", nerve, tau=DELAYS_S, **_RUN).counts  # type: ignore[arg-type]
    by_delay = counts.values.reshape(nerve.n_channels, -1)
    at_periods = by_delay[:, [abs(DELAYS_S - 1 / hz).argmin() for hz in VOICES_HZ.values()]]
    removed_pct = 100 * (by_delay.mean(axis=1) - at_periods.T) / np.bincount(nerve.channels)
    shown = nerve.between(*_SHOWN_S)
    return xr.Dataset(
        {
            "passed_pct": (("sound", "t0_s", "tau_s"), [_map(nerve), _map(alone)]),
            "removed_pct": (("voice", "cf_hz"), removed_pct),
            "times_s": ("spike", shown.times_s),
            "fibres": ("spike", shown.cells),
        },
        {"sound": ["both", "one"], "t0_s": DELAYS_S, "tau_s": DELAYS_S, "cf_hz": nerve.cf_hz},
    )


def _valley_s(passed_pct: xr.DataArray) -> np.ndarray:
    return np.sort(DELAYS_S[list(np.unravel_index(np.nanargmin(passed_pct), passed_pct.shape))])


def _lies_at_both(passed_pct: xr.DataArray) -> Outcome:
    found_hz = 1 / _valley_s(passed_pct)[::-1]
    is_near = abs(found_hz / list(VOICES_HZ.values()) - 1) < 0.02
    return Outcome(listed(found_hz, 1, "Hz"), is_near.all())


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "Fewest spikes pass where the two delays are within 2 % of the two periods",
        "A gate with two vetoes, both swept, finds two periods (de Cheveigné 1993).",
        _lies_at_both,
        data["passed_pct"].sel(sound="both"),
        Control("With one voice", data["passed_pct"].sel(sound="one")),
        departure="windows three times as wide as the paper's",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(5.6)
    axes = figure.subplot_mosaic("abc;ddd", width_ratios=[3.5, 1, 1], height_ratios=[1, 1.15])
    cf_hz = data["cf_hz"].values
    n_fibres, span_s = _FIBRES * len(cf_hz), _SHOWN_S[1] - _SHOWN_S[0]
    nerve = st.Spikes(data["times_s"], data["fibres"], n_fibres, span_s + 1e-9, cf_hz=cf_hz)
    plot.raster(nerve, axes["a"], start_s=_SHOWN_S[0]).set_title("The mixture")
    for ax, (name, hz), removed_pct, colour in zip(
        (axes["b"], axes["c"]), VOICES_HZ.items(), data["removed_pct"], (BLUE, RED), strict=True
    ):
        ax.barh(range(len(cf_hz)), removed_pct, height=1, color=colour)
        ax.set(ylim=(-0.5, len(cf_hz) - 0.5), yticks=[], title=f"{name}, {hz} Hz")
        ax.set(xlabel="Removed (%)", xlim=(data["removed_pct"].min(), data["removed_pct"].max()))
    _draw_map(data["passed_pct"].sel(sound="both"), axes["d"])
    plot.letter(list(axes.values()))
    return figure


def _draw_map(passed_pct: xr.DataArray, ax: Axes) -> None:
    mesh = ax.pcolormesh(
        1e3 * DELAYS_S, 1e3 * DELAYS_S, passed_pct, cmap="cividis", rasterized=True
    )
    ax.figure.colorbar(mesh, cax=ax.inset_axes((1.04, 0, 0.04, 1)), label="Spikes that pass (%)")
    for hz in VOICES_HZ.values():
        ax.axvline(1e3 / hz, color="white", linestyle=":", linewidth=0.6)
        ax.axhline(1e3 / hz, color="white", linestyle=":", linewidth=0.6)
    valley_ms = 1e3 * _valley_s(passed_pct)
    ax.plot(valley_ms, valley_ms[::-1], "o", markersize=12, mfc="none", color="white")
    ax.set(xlabel="One veto's delay (ms)", ylabel="The other's (ms)", aspect=1, title="Two vetoes")
