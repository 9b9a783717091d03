"""Tuning curves, their sharpness, and how level broadens it.

A threshold is the level at which a tone of 50 ms adds 15 spikes/s. The recordings are chinchilla
fibres (Parida & Heinz). The active ear has the chinchilla's tuning, and not each fibre's own; the
linear ear is human, and the third is a cat's. The last panel is of the filter at 4 kHz.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Floats, Outcome, judge, listed
from . import ears, protocols, recordings
from .ears import ACTIVE, FITTED, LINEAR

CFS_HZ = [500, 1000, 2000, 4000, 8000]
RATIOS = 2 ** np.r_[-3, -2.25, -1.5, -1, -0.7, -0.5, -0.35, -0.2:0.21:0.1, 0.3, 0.45, 0.65, 0.9]
LEVELS_DB = np.arange(10, 91, 10)
_BROADENED_HZ = 4000


def measure(seed: int) -> xr.Dataset:
    def curves(ear: str, cfs_hz: Floats | list[int]) -> list[list[float]]:
        fibres = {cf: ears.fibre(ear, "chinchilla", cf, smooth=True) for cf in cfs_hz}
        return [[protocols.threshold_db(x, cf * r, 1) for r in RATIOS] for cf, x in fibres.items()]

    def q10s(ear: str) -> list[float]:
        return [protocols.q10(RATIOS, np.array(curve)) for curve in curves(ear, CFS_HZ)]

    def filter_q10(ear: str, level_db: float) -> float:
        tones_hz = _BROADENED_HZ * 2 ** np.linspace(-1.5, 0.75, 46)
        motions = [ears.motion(ear, _BROADENED_HZ, protocols.tone(x, level_db)) for x in tones_hz]
        amplitudes = list(map(protocols.amplitude_at, tones_hz, motions))
        return protocols.q10(tones_hz, -20 * np.log10(amplitudes))

    recorded_hz = np.unique(recordings.tuning_curves()["cf_hz"])
    at_level = ears.by_ear(
        lambda ear: [filter_q10(ear, db) for db in LEVELS_DB], {"level_db": LEVELS_DB}, ours=True
    )
    return xr.Dataset(
        {
            "threshold_db": ears.by_ear(
                lambda ear: curves(ear, recorded_hz), {"fibre_hz": recorded_hz, "ratio": RATIOS}
            ),
            "q10": ears.by_ear(q10s, {"cf_hz": CFS_HZ}),
            "filter_q10": at_level.rename(ear="our_ear"),
        }
    )


def _as_recorded(q10s: xr.DataArray) -> Outcome:
    fibres = recordings.chinchillas("normal").query("not fitted")
    theirs = [fibres["q10"][abs(np.log2(fibres["cf_hz"] / x)) < 0.5].median() for x in CFS_HZ]
    errors = abs(np.log(q10s.values / theirs))
    value = f"{listed(q10s)}, for {listed(theirs)}"
    return Outcome(value, errors < np.log(1.25), partly=errors < np.log(1.5))


def _broadens(q10s: xr.DataArray) -> Outcome:
    soft, loud = q10s.sel(level_db=[20, 80]).values
    return Outcome(f"Q10 goes from {soft:.1f} to {loud:.1f}", soft > 1.5 * loud)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "From 0.5 to 8 kHz, Q10 is within 25 % of the held-out fibres' median in each octave",
        "Chinchilla fibres are broadly tuned, and more sharply at high CFs.",
        _as_recorded,
        data["q10"].sel(ear=ACTIVE),
        Control("The linear ear", data["q10"].sel(ear=LINEAR)),
        departure=FITTED,
        why="The recorded Q10 rises in a step near 2.5 kHz, and ours as a power of the CF.",
    )
    yield judge(
        "At 80 dB SPL the filter is half as wide again as at 20 dB",
        "Tuning broadens with level.",
        _broadens,
        data["filter_q10"].sel(our_ear=ACTIVE),
        Control("The linear ear", data["filter_q10"].sel(our_ear=LINEAR)),
        departure=FITTED,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.8)
    axes = figure.subplot_mosaic("aabbcc;dddeee")
    for name, (cf_hz, curve) in zip(
        "abc", recordings.tuning_curves().groupby("cf_hz"), strict=True
    ):
        ax = axes[name]
        ears.points(ax, curve, curve["frequency_hz"] / 1e3, curve["smoothed_db_spl"], size=2)
        own = data["threshold_db"].sel(fibre_hz=cf_hz)
        ears.lines(ax, own, RATIOS * own["fibre_hz"].item() / 1e3)
        plot.log_axis(ax.xaxis, [0.1, 0.3, 1, 3, 10])
        ax.set(title=f"CF {cf_hz:.0f} Hz", xlabel="Frequency (kHz)", ylim=(-10, 100))
    axes["a"].set_ylabel("Threshold (dB SPL)")
    fibres = recordings.chinchillas("normal")
    ears.points(axes["d"], fibres, fibres["cf_hz"], fibres["q10"], size=2)
    ears.lines(axes["d"], data["q10"], CFS_HZ)
    plot.log_axis(axes["d"].xaxis, [500, 1000, 2000, 5000, 10_000])
    axes["d"].set(xlabel="CF (Hz)", ylabel="Q10 of the tuning curve", ylim=(0, None))
    ears.lines(axes["e"], data["filter_q10"].rename(our_ear="ear"), LEVELS_DB)
    axes["e"].set(xlabel="Level (dB SPL)", ylabel="Q10 of the filter", ylim=(0, None))
    plot.letter(axes.values())
    return ears.with_legend(figure)
