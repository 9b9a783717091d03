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

from ..kit import MARKERS, Claim, Control, Floats, Outcome, judge
from .functions import SHORT, best, function

NOTES = ["A", "A#", "B", "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#"]
NOTES_HZ = 440 * 2 ** (np.arange(12) / 12)
VARIANTS = {
    "as published": (0.15, 20, 20_000),
    "50-5000 Hz": (0.15, 50, 5000),
    "M = 0.2": (0.2, 20, 20_000),
    "M = 0.1": (0.1, 20, 20_000),
}


def measure(seed: int) -> xr.Dataset:
    def pitches_hz(falloff: float, low_hz: float, high_hz: float) -> list[float]:
        model = st.Spinet(harmonic_falloff=falloff)
        sounds = (st.shepard_tone(hz, low_hz=low_hz, high_hz=high_hz, **SHORT) for hz in NOTES_HZ)
        return [best(function(sound, model=model)) for sound in sounds]

    values = [pitches_hz(*variant) for variant in VARIANTS.values()]
    coords = {"variant": list(VARIANTS), "note": NOTES}
    unweighted = pitches_hz(0, 20, 20_000)
    return xr.Dataset(
        {"pitch_hz": xr.DataArray(values, coords), "unweighted_hz": ("note", unweighted)}
    )


def _span(hz: Floats) -> str:
    return f"{hz.min():.0f}-{hz.max():.0f} Hz"


def _circular(hz: Floats) -> Outcome:
    octaves = np.log2(hz / NOTES_HZ)
    own_class = abs(octaves - octaves.round()) < 1 / 24
    value = f"{_span(hz)}; {own_class.sum()} of 12 in their own pitch class"
    return Outcome(value, [hz.max() < 2 * hz.min(), hz.min() > 100, own_class])


def _on_the_axis(hz: Floats) -> Outcome:
    below_peak = np.sqrt(hz.min() * hz.max()) < np.sqrt(20 * 20_000)
    return Outcome(_span(hz), [hz.min() > 237, hz.max() < 525], partly=below_peak)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    usual, narrow, steep, shallow = data["pitch_hz"].values
    yield judge(
        "The pitches keep their class within a quarter tone, in one octave above 100 Hz",
        "Shepard tones are all heard within one octave, which explains the tritone paradox.",
        _circular,
        usual,
        Control("Without harmonic weighting", data["unweighted_hz"].values),
        variants={"With the narrower envelope": narrow},
        headline=True,
    )
    yield judge(
        "That octave lies within 5 % of the figure's axis",
        "The axis runs from 250 to 500 Hz, below the envelope's peak.",
        _on_the_axis,
        usual,
        variants={"With the narrower envelope": narrow},
        why="It is centred below the envelope's peak, but higher. The paper's envelope is unknown.",
    )

    def moved(hz: Floats) -> Outcome:
        elsewhere = abs(np.log2(hz.min() / usual.min())) > 1 / 24
        return Outcome(_span(hz), [*_circular(hz).holds, elsewhere])

    yield judge(
        "Raising M to 0.2 moves the octave and keeps it",
        "Small changes shift the octave, as between listeners.",
        moved,
        steep,
        variants={"With M = 0.1": shallow},
        why="Then the lowest pitches of the range win for every tone.",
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
