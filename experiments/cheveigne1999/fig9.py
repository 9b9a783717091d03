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

from ..kit import Claim, Control, Outcome, judge, listed, tagged, untagged
from . import curves

PANELS: dict[str, tuple[str, tuple[int, ...]]] = {
    "cf_hz": ("CF (Hz)", (900, 950, 1000, 1050, 1100)),
    "window_us": ("τ window (µs)", (10, 50, 110)),
    "fibres": ("Fibres", (10, 50, 100, 200)),
    "power": ("Power", (1, 2, 4)),
}
TRIALS = 50
FINE_CFS_HZ = range(900, 1101, 20)
WIDENED = {"neither": {}, "T0": {"window0": 110e-6}, "tau": {"window": 110e-6}}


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
    finely = [_with_each_window(hz, seed) for hz in FINE_CFS_HZ]
    by_channel = curves.family("fine_cf_hz", dict(zip(FINE_CFS_HZ, finely, strict=True)))
    return data.assign(tagged("fine", by_channel))


def _with_each_window(cf_hz: float, seed: int) -> xr.Dataset:
    members = {
        name: curves.curve(seed, parameters=values, trials=20, cf_hz=cf_hz)
        for name, values in WIDENED.items()
    }
    return curves.family("widened", members)


def _panel(data: xr.Dataset, name: str) -> xr.Dataset:
    return xr.Dataset({each: data[f"{each}_by_{name}"] for each in ("shift_pct", "sem_pct")})


def _distance(channels: xr.Dataset, dim: str) -> xr.DataArray:
    """Return each channel's RMS distance from that at 1000 Hz, over that one's peak."""
    centre = channels.sel({dim: 1000})
    squares = (channels.drop_sel({dim: 1000}) - centre)["shift_pct"] ** 2
    return np.sqrt(squares.mean("mistuning_pct")) / curves.peak(centre)


def _agree_with_centre(channels: xr.Dataset) -> Outcome:
    apart = _distance(channels, "cf_hz")
    return Outcome(f"an RMS distance of {listed(100 * apart, 0, '%')} of the peak", apart < 0.2)


def _more_agree(before_and_after: xr.Dataset) -> Outcome:
    before, after = (_distance(before_and_after, "fine_cf_hz") < 0.2).sum("fine_cf_hz").values
    return Outcome(f"{after} channels of 10, against {before}", after > before)


def _peak_stays(family: xr.Dataset) -> Outcome:
    peaks = curves.peak(family)
    return Outcome(f"peaks of {curves.peaks_text(family)}", abs(peaks / peaks[1] - 1) < 0.25)


def _narrows(family: xr.Dataset) -> Outcome:
    outward = curves.outward(family)
    breadth = outward.sel(mistuning_pct=4) / outward.sel(mistuning_pct=2)
    slope = outward.sel(mistuning_pct=[0.5, 1]).sum("mistuning_pct") / 1.5
    narrows = np.diff(breadth) < -0.1
    value = f"shift at 4 % over that at 2 %: {listed(breadth, 2)}; slopes {listed(slope, 1)}"
    return Outcome(value, [narrows, abs(slope / slope[0] - 1) < 0.25], partly=np.diff(breadth) < 0)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    channels = _panel(data, "cf_hz")
    fine = untagged("fine", data)
    yield judge(
        "(a) Channels at 950 and 1050 Hz stay within a fifth of the peak of that at 1000 Hz",
        "The three central channels agree, where the two outer ones are erratic.",
        _agree_with_centre,
        channels.sel(cf_hz=[950, 1000, 1050]),
        Control("900 and 1100 Hz", channels.sel(cf_hz=[900, 1000, 1100])),
    )
    yield judge(
        "With a T0 window of 110 us, more of the channels from 900 to 1100 Hz do so",
        "A wider T0 window makes more channels agree.",
        _more_agree,
        fine.sel(widened=["neither", "T0"]),
        Control("With the tau window widened", fine.sel(widened=["neither", "tau"])),
    )
    windows = _panel(data, "window_us")
    fibres = _panel(data, "fibres")
    yield judge(
        "(b) The tau window moves the peak by under a quarter",
        "Its effect is small.",
        _peak_stays,
        windows,
        Control("50 to 200 fibres", fibres.sel(fibres=[50, 100, 200])),
    )
    other_knob = Control("Widening the tau window", windows)
    yield judge(
        "(c) Each step in fibres adds a fifth to the peak, and keeps the shape (r above 0.9)",
        "The size falls with their number, and the shape hardly changes.",
        curves.grows_in_size_alone,
        fibres,
        other_knob,
        why="A fibre cannot veto itself within its dead time, which here equals the period. With "
        "only ten fibres, that lowers every pitch by about 2 %, more than the shift itself.",
    )
    yield judge(
        "(d) Each sharpening narrows the curve by 0.1, and keeps its slope within a quarter",
        "The pattern spans a narrower range, with about the same slope near 0.",
        _narrows,
        _panel(data, "power"),
        other_knob,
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
