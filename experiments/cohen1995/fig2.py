"""Fig. 2: lateral inhibition resolves the spectrum.

Harmonics 10 to 15 of 100 Hz (dotted). The paper does not say when the spectrum is read. We chose
the last sample because it gives this figure, so the claims are also tested 5 and 10 ms earlier.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import GREY, Claim, Control, Outcome, judge, listed
from .functions import MODEL, sines

PARTIALS_HZ = np.arange(1000, 1501.0, 100)
EARLIER_MS = [5, 10]


def measure(seed: int) -> xr.Dataset:
    sound = sines(PARTIALS_HZ)
    cuts = [sound.pascals[: -round(ms * sound.rate_hz / 1e3)] for ms in EARLIER_MS]
    earlier = [MODEL.spectra(st.Sound(cut, sound.rate_hz))["contrast"] for cut in cuts]
    data = MODEL.spectra(sound).assign(earlier_contrast=xr.concat(earlier, "earlier_ms"))
    return data.assign_coords(earlier_ms=EARLIER_MS)


def _all_but_1400(spectrum: xr.DataArray) -> Outcome:
    hz, heights = st.peaks(spectrum["cf_hz"].values, spectrum.values)
    hz = hz[(hz > 900) & (hz < 1600) & (heights > 0)]
    own = [bool((abs(hz / partial - 1) < 0.02).any()) for partial in PARTIALS_HZ]
    return Outcome(f"peaks at {listed(hz, 0, 'Hz')}", own == [True, True, True, True, False, True])


def _edges_stand_out(spectrum: xr.DataArray) -> Outcome:
    near = [spectrum.sel(cf_hz=slice(0.98 * hz, 1.02 * hz)).max() for hz in PARTIALS_HZ]
    heights = np.array(near) / np.max(near)
    return Outcome(f"heights of {listed(heights, 2)}", heights[[0, -1]].min() > 1.2 * heights[1:-1])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    uninhibited = Control("Without lateral inhibition", data["excitation"])
    earlier = {f"{ms} ms earlier": data["earlier_contrast"].sel(earlier_ms=ms) for ms in EARLIER_MS}
    yield judge(
        "Each partial but 1400 Hz has a peak within 2 %",
        "All but that one have a distinct peak.",
        _all_but_1400,
        data["contrast"],
        uninhibited,
        variants=earlier,
        departure="a read-out time that was chosen to give it",
        why="The partials beat, so the peaks come and go. The time was chosen to give these.",
    )
    yield judge(
        "Both outer partials stand a fifth above all inner ones",
        "The edges of the spectrum gain weight.",
        _edges_stand_out,
        data["contrast"],
        uninhibited,
        variants=earlier,
        why="Unresolved partials beat, so the peaks come and go.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.3)
    axes = figure.subplots(1, 2)
    data = data.sel(cf_hz=slice(600, 2000))
    for ax, name, symbol in zip(axes, ("excitation", "contrast"), "YS", strict=True):
        ax.vlines(
            PARTIALS_HZ, 0, 1, GREY, "dotted", linewidth=0.7, transform=ax.get_xaxis_transform()
        )
        ax.plot(data["cf_hz"], data[name])
        ax.set(title=name.capitalize(), xlabel="CF (Hz)", ylabel=f"{symbol} (relative)")
    plot.letter(axes)
    return figure
