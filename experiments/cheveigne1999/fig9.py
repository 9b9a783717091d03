"""Fig. 9: the channel, the tau window, the number of fibres, and sharpening.

Partial 5. The channels are the paper's; the other values are our choice. Fifty trials a point,
and more where there are fewer fibres.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, judge, listed
from . import curves

PANELS: dict[str, tuple[str, tuple[int, ...]]] = {
    "cf_hz": ("CF (Hz)", (900, 950, 1000, 1050, 1100)),
    "window_us": ("τ window (µs)", (10, 50, 110)),
    "fibres": ("Fibres", (10, 50, 100, 200)),
    "power": ("Power", (1, 2, 4)),
}
TRIALS = 50


def measure(seed: int) -> xr.Dataset:
    def curve(name: str, value: int) -> xr.Dataset:
        change: dict[str, Any] = {name: value}
        if name == "window_us":
            change = {"parameters": {"window": value * 1e-6}}
        return curves.curve(
            seed, trials=TRIALS * max(1, 100 // change.get("fibres", 100)), **change
        )

    data = xr.Dataset()
    for name, (_, values) in PANELS.items():
        family = curves.family(name, {value: curve(name, value) for value in values})
        data = data.assign({f"{each}_by_{name}": family[each] for each in family})
    return data


def _panel(data: xr.Dataset, name: str) -> xr.Dataset:
    return xr.Dataset({each: data[f"{each}_by_{name}"] for each in ("shift_pct", "sem_pct")})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    channels = _panel(data, "cf_hz")
    centre = channels.sel(cf_hz=1000)
    apart = np.sqrt(((channels - centre)["shift_pct"] ** 2).mean("mistuning_pct"))
    apart = apart / curves.peak(centre)
    yield judge(
        "(a) Channels at 950 and 1050 Hz stay within a fifth of the peak shift; outer ones do not",
        "The three central channels agree, and the two outer ones are erratic.",
        f"RMS distance from 1000 Hz: {listed(100 * apart, 0, '%')} of the peak",
        (apart < 0.2) == [False, True, True, True, False],
    )
    windows = _panel(data, "window_us")
    change = curves.peak(windows) / curves.peak(windows.sel(window_us=50)) - 1
    yield judge(
        "(b) The tau window moves the peak by under a quarter",
        "Its effect is small.",
        f"peaks of {curves.peaks_text(windows)}",
        abs(change) < 0.25,
    )
    fibres = _panel(data, "fibres")
    alike = xr.corr(fibres["shift_pct"], fibres["shift_pct"].sel(fibres=100), "mistuning_pct")
    yield judge(
        "(c) Fewer fibres give a smaller shift of the same shape (r above 0.9)",
        "The size falls with their number, and the shape hardly changes.",
        f"peaks of {curves.peaks_text(fibres)}; r = {listed(alike, 2)}",
        [*(np.diff(curves.peak(fibres)) > 0), *(alike > 0.9).values],
        partly=np.diff(curves.peak(fibres)) > 0,
        why="A fibre cannot veto itself within its dead time, which here equals the period. With "
        "only ten fibres, that lowers every pitch by about 2 %, more than the shift itself.",
    )
    outward = curves.outward(_panel(data, "power"))
    breadth = outward.sel(mistuning_pct=4) / outward.sel(mistuning_pct=2)
    slope = outward.sel(mistuning_pct=[0.5, 1]).sum("mistuning_pct") / 1.5
    yield judge(
        "(d) Sharpening narrows the curve, and keeps its central slope within a quarter",
        "The pattern spans a narrower range, with about the same slope near 0.",
        f"shift at 4 % over that at 2 %: {listed(breadth, 2)}; slopes {listed(slope, 1)}",
        [*(np.diff(breadth) < 0), *(abs(slope / slope[0] - 1) < 0.25).values],
        partly=np.diff(breadth) < 0,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(5.0)
    axes = figure.subplots(2, 2).ravel()
    for ax, (name, (title, _)) in zip(axes, PANELS.items(), strict=True):
        beside: dict[str, Any] = {"bbox_to_anchor": (1, 1), "borderaxespad": 0, "handlelength": 1.2}
        curves.draw_family(_panel(data, name), name, ax, **beside)
        ax.set_title(title)
    plot.letter(axes)
    return figure
