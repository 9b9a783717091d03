"""Fig. 8: Shepard tones and the tritone paradox.

Octaves under a raised cosine from 20 Hz to 20 kHz, our reading of "the range of hearing". We also
tried 50 Hz to 5 kHz, and other values of M.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import MARKERS, Claim, judge
from .functions import SHORT, best, function

NOTES = ["A", "A#", "B", "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#"]
VARIANTS = {
    "as published": (0.15, 20, 20_000),
    "50-5000 Hz": (0.15, 50, 5000),
    "M = 0.2": (0.2, 20, 20_000),
    "M = 0.1": (0.1, 20, 20_000),
}


def measure(seed: int) -> xr.Dataset:
    def pitches_hz(falloff: float, low_hz: float, high_hz: float) -> list[float]:
        model = st.Spinet(harmonic_falloff=falloff)
        notes_hz = 440 * 2 ** (np.arange(12) / 12)
        sounds = (st.shepard_tone(hz, low_hz=low_hz, high_hz=high_hz, **SHORT) for hz in notes_hz)
        return [best(function(sound, model=model)) for sound in sounds]

    values = [pitches_hz(*variant) for variant in VARIANTS.values()]
    return xr.Dataset(
        {"pitch_hz": xr.DataArray(values, {"variant": list(VARIANTS), "note": NOTES})}
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    usual, narrow, steep, shallow = data["pitch_hz"].values

    def span(hz: np.ndarray) -> str:
        return f"{hz.min():.0f}-{hz.max():.0f} Hz"

    rising = np.sum(np.roll(usual, -6) > usual)
    yield judge(
        "All pitches lie in one octave, and half the tritones rise",
        "Judgements are circular in pitch class.",
        f"{span(usual)}; {rising} of 12 rise",
        [usual.max() < 2 * usual.min(), rising == 6],
    )
    yield judge(
        "That octave lies within 5 % of the figure's axis",
        "The axis runs from 250 to 500 Hz, below the envelope's peak.",
        f"{span(usual)}; with the narrower envelope {span(narrow)}",
        [usual.min() > 237, usual.max() < 525],
        partly=np.sqrt(usual.min() * usual.max()) < np.sqrt(20 * 20_000),
        why="It is centred below the envelope's peak, but higher. The paper's envelope is unknown.",
    )
    moved = [hz.max() < 2 * hz.min() and 100 < hz.min() != usual.min() for hz in (steep, shallow)]
    yield judge(
        "Changing M by 0.05 either way moves the octave and keeps it",
        "Small changes shift the octave, as between listeners.",
        f"M = 0.2: {span(steep)}; M = 0.1: {span(shallow)}",
        moved,
        partly=any(moved),
        why="With M = 0.1 the lowest pitches of the range win for every tone.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6, 5.5)
    ax = figure.subplots()
    for name, marker in zip(list(VARIANTS)[:3], MARKERS, strict=False):
        size = 7 if name == "as published" else 3.5
        face = "none" if name == "as published" else None
        hz = data["pitch_hz"].sel(variant=name)
        ax.plot(NOTES, hz, marker, markersize=size, markerfacecolor=face, label=name)
    plot.log_axis(ax.yaxis, [300, 400, 500, 600, 700])
    ax.set(xlabel="Pitch class", ylabel="Pitch (Hz)")
    figure.legend(loc="outside upper center", ncols=3)
    return figure
