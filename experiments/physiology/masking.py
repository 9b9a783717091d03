"""Adaptation, and forward masking as in Harris & Dallos (1979).

A chinchilla's fibre at 3 kHz. The first panel is its response to a tone 40 dB above threshold,
in bins of 1 ms. The others are its response to a probe of 15 ms, 20 dB above threshold, after a
masker of 100 ms.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Floats, Outcome, judge
from . import ears, protocols, recordings
from .ears import ACTIVE, FITTED, LINEAR

CF_HZ = 3000
TIMES_MS = np.arange(200) + 0.5


def measure(seed: int) -> xr.Dataset:
    table = recordings.harris()

    def psth(ear: str) -> Floats:
        fibre = ears.fibre(ear, "chinchilla", CF_HZ)
        tone = protocols.tone(CF_HZ, protocols.threshold_db(fibre, CF_HZ) + 40, 0.1, 0.001)
        rate_hz = fibre(st.Sound(np.pad(tone, (0, len(tone))), protocols.RATE_HZ))
        return np.asarray(rate_hz.reshape(len(TIMES_MS), -1).mean(axis=1))

    def masked(ear: str) -> Floats:
        conditions = table["masker_db_above_threshold"], table["gap_ms"] / 1e3
        fibre = ears.fibre(ear, "chinchilla", CF_HZ)
        least_db = protocols.threshold_db(fibre, CF_HZ)
        return protocols.forward_masking(fibre, CF_HZ, least_db, *conditions)

    return xr.Dataset(
        {
            "rate_hz": ears.by_ear(psth, {"time_ms": TIMES_MS}),
            "probe": ears.by_ear(masked, {"row": table.index}),
        }
    )


def _adapts(rates_hz: xr.DataArray) -> Outcome:
    ratio = float(rates_hz[:10].max() / rates_hz[-20:].mean())
    return Outcome(f"{ratio:.1f} times", ratio > 2)


def _as_recorded(probe: xr.DataArray) -> Outcome:
    table = recordings.harris()
    return recordings.within(
        0.1, (probe.values - table["relative_probe_response"])[~table["fitted"]]
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    rates_hz = data["rate_hz"].sel(ear=ACTIVE)
    yield judge(
        "The peak in a tone's first 10 ms is over twice the rate in its last 20 ms",
        "Fibres adapt after an onset.",
        _adapts,
        rates_hz[:100],
        Control("From 50 ms on", rates_hz[50:100]),
        departure=FITTED,
    )
    probe = data["probe"].sel(ear=ACTIVE)
    yield judge(
        "For the held-out maskers, the RMS error is under 0.1",
        "A masker lowers the response to a probe, more and for longer the louder it is.",
        _as_recorded,
        probe,
        Control("The linear ear", data["probe"].sel(ear=LINEAR)),
        departure=FITTED,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.4)
    first, *axes = figure.subplots(2, 3).flat
    ears.lines(first, data["rate_hz"], TIMES_MS)
    first.set(title="A tone of 100 ms", xlabel="Time (ms)", ylabel="Rate (spikes/s)")
    by_masker = recordings.harris().groupby("masker_db_above_threshold")
    for ax, (masker_db, rows) in zip(axes, by_masker, strict=True):
        ears.points(ax, rows, rows["gap_ms"], rows["relative_probe_response"])
        ears.lines(ax, data["probe"].sel(row=rows.index), rows["gap_ms"])
        plot.log_axis(ax.xaxis, [1, 10, 100])
        ax.set(title=f"Masker at +{masker_db} dB", xlabel="Gap (ms)", ylim=(0, 1.1))
        ax.set_ylabel("Response, over unmasked")
    return ears.with_legend(figure)
