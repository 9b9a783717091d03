"""Section 5: the residue of clicks, and of modulated tones and noise.

Half a second of each at 70 Hz, and of clicks at 48 Hz; the tone's carrier is 3 kHz. The curves are
the matrix's means along its diagonals, as for Fig. 2. Dotted: a stripe needs a correlation of 0.5.
"""

from collections.abc import Iterator
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import GREY, Claim, Control, either, judge
from .findings import ADDED_LATENCY, STRIPES, has_stripes

LATENCIES_S = [0, 0.01]
SAMPLING: dict[str, Any] = {"duration_s": 0.5, "rate_hz": 32_000}


def measure(seed: int) -> xr.Dataset:
    sounds = {
        "clicks": st.clicks(48, **SAMPLING),
        "modulated tone": st.am_tone(3000, 70, **SAMPLING),
        "modulated noise": st.am_noise(70, seed=seed, **SAMPLING),
        "plain noise": st.noise(seed=seed, **SAMPLING),
    }

    def residue(sound: st.Sound, latency_s: float) -> xr.Dataset:
        return st.residue(sound, latency_s_per_octave=latency_s)[["diagonals", "stripe"]]

    each = [[residue(sound, s) for sound in sounds.values()] for s in LATENCIES_S]
    data = xr.combine_nested(each, ["latency_s", "sound"], combine_attrs="drop")
    return data.assign_coords(latency_s=LATENCIES_S, sound=list(sounds))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    published, added = (data["stripe"].sel(latency_s=s) for s in LATENCIES_S)
    others = ["modulated tone", "modulated noise"]
    claim = "Slow clicks give a stripe"
    yield either(
        judge(
            claim,
            STRIPES,
            has_stripes,
            published.sel(sound="clicks"),
            variants={name.capitalize(): published.sel(sound=name) for name in others},
            why="The filters' own latencies never differ by a period.",
        ),
        judge(
            claim,
            STRIPES,
            has_stripes,
            added.sel(sound="clicks"),
            Control("Plain noise", added.sel(sound="plain noise")),
            variants={name.capitalize(): added.sel(sound=name) for name in others},
            departure=ADDED_LATENCY,
            why="Even with our added latency, modulated noise correlates too weakly.",
        ),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    axes = figure.subplots(1, 2, sharey=True)
    titles = ("The filters' own latencies", "With 10 ms an octave added")
    for ax, latency_s, title in zip(axes, LATENCIES_S, titles, strict=True):
        diagonals = data["diagonals"].sel(latency_s=latency_s)
        ax.axhline(0.5, color=GREY, linestyle=":", linewidth=0.7)
        for curve, dashes in zip(diagonals, ("-", "--", "-.", ":"), strict=True):
            ax.plot(data["apart"], curve, dashes, label=curve["sound"].item())
        ax.set(title=title, xlabel="Channels apart", ylabel="Mean correlation")
        ax.label_outer()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    plot.letter(axes)
    return figure
