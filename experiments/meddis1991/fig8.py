"""Fig. 8: an ambiguous pitch.

A 1990 Hz carrier, fully modulated at 199 Hz; then with a combination tone at 1592 Hz. The paper
gives no level. The carrier's 40 dB is fitted, as is giving the combination tone the carrier's
amplitude. Dotted lines are the paper's peaks.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, judge, listed
from .summaries import SOURCES, both, cosines, draw_acf, peaks_of

PAPER_HZ = {"plain": [152.5, 166, 181, 199, 221], "with 1592 Hz": [144.5, 157.5, 179, 199, 223]}


def measure(seed: int) -> xr.Dataset:
    hz = np.array([1791, 1990, 2189, 1592])
    gains_db = 20 * np.log10([0.5, 1, 0.5, 1])
    acfs = [[both(cosines(hz[:n], db + gains_db[:n]), seed) for db in (40, 50)] for n in (3, 4)]
    data = xr.combine_nested(acfs, ["stimulus", "level_db"])
    return xr.Dataset({"summary": data}, {"stimulus": list(PAPER_HZ), "level_db": [40, 50]})


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for name, paper_hz in PAPER_HZ.items():

        def nearest(level_db: int, source: str, name: str = name) -> np.ndarray:
            hz, _ = peaks_of(data["summary"].sel(stimulus=name, level_db=level_db, source=source))
            return hz[abs(hz - np.array(PAPER_HZ[name])[:, None]).argmin(axis=1)]

        fitted = nearest(40, SOURCES[0])
        usual = nearest(50, SOURCES[0])
        spiking = nearest(40, "spikes")
        yield judge(
            f"The five peaks are within 1 Hz ({name}; level fitted)",
            f"They lie at {listed(paper_hz, 1, 'Hz')}.",
            f"{listed(fitted, 1, 'Hz')}; at 50 dB within {abs(usual - paper_hz).max():.1f} Hz, "
            f"and from spikes within {abs(spiking - paper_hz).max():.1f} Hz",
            abs(fitted - paper_hz) <= 1,
            partly=abs(fitted - paper_hz) <= 4,
        )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(3.4, 5.5)
    axes = figure.subplots(2, sharex=True)
    for ax, name in zip(axes, PAPER_HZ, strict=True):
        draw_acf(data["summary"].sel(stimulus=name, level_db=40), ax, PAPER_HZ[name])
        ax.set(title=name.capitalize().replace("hz", "Hz"), xlim=(3, 8))
        ax.label_outer()
    plot.letter(axes)
    return figure
