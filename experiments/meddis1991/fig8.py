"""Fig. 8: an ambiguous pitch.

A 1990 Hz carrier, fully modulated at 199 Hz; then with a combination tone at 1592 Hz. The paper
gives no level. The carrier's 40 dB is fitted, as is giving the combination tone the carrier's
amplitude. Dotted lines are the paper's peaks.
"""

from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Outcome, either, judge, listed
from .summaries import both, cosines, draw_acf, exact, from_spikes, peaks_of

PAPER_HZ = {"plain": [152.5, 166, 181, 199, 221], "with 1592 Hz": [144.5, 157.5, 179, 199, 223]}


def measure(seed: int) -> xr.Dataset:
    hz = np.array([1791, 1990, 2189, 1592])
    gains_db = 20 * np.log10([0.5, 1, 0.5, 1])
    acfs = [[both(cosines(hz[:n], db + gains_db[:n]), seed) for db in (40, 50)] for n in (3, 4)]
    data = xr.combine_nested(acfs, ["stimulus", "level_db"])
    return xr.Dataset({"summary": data}, {"stimulus": list(PAPER_HZ), "level_db": [40, 50]})


def _peaks_at(paper_hz: list[float]) -> Callable[[xr.DataArray], Outcome]:
    def criterion(acf: xr.DataArray) -> Outcome:
        hz, _ = peaks_of(acf)
        nearest_hz = hz[abs(hz - np.array(paper_hz)[:, None]).argmin(axis=1)]
        errors_hz = abs(nearest_hz - paper_hz)
        return Outcome(listed(nearest_hz, 1, "Hz"), errors_hz <= 1, partly=errors_hz <= 4)

    return criterion


def claims(data: xr.Dataset) -> Iterator[Claim]:
    plain, added = (data["summary"].sel(stimulus=name) for name in PAPER_HZ)
    plain_hz, added_hz = PAPER_HZ.values()
    claim = "The five peaks are within 1 Hz"
    paper = f"They lie at {listed(plain_hz, 1, 'Hz')}."
    other = Control("With the combination tone", exact(added.sel(level_db=40)))
    yield either(
        judge(
            claim,
            paper,
            _peaks_at(plain_hz),
            exact(plain.sel(level_db=50)),
            other,
            why="They depend on the level.",
        ),
        judge(
            claim,
            paper,
            _peaks_at(plain_hz),
            exact(plain.sel(level_db=40)),
            other,
            variants=from_spikes(plain.sel(level_db=40)),
            departure="a fitted level of 40 dB",
        ),
    )
    yield judge(
        claim,
        f"A combination tone moves them to {listed(added_hz, 1, 'Hz')}.",
        _peaks_at(added_hz),
        exact(added.sel(level_db=40)),
        Control("Without it", exact(plain.sel(level_db=40))),
        variants=from_spikes(added.sel(level_db=40)),
        departure="fitted levels for the carrier and the combination tone",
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
