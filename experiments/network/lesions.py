"""What is lost without each group.

Each lesion is tried on eight complexes: partials 3 and 5 of 130, 180, 250 and 340 Hz. A bar is the
share of them that is right, or else the mean outward shift at 4 %, with a cue. The noises are pink,
of 50 to 85 dB SPL.
"""

import itertools
import warnings
from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLACK, GREY, Claim, Control, Outcome, judge
from ..partials.outward import STIMULUS, outward, over
from .subject import CHOSEN_ON_OTHERS

INTACT = "none"
# A lesion is some parameters, and a piece of the file with what replaces it.
LESIONS: dict[str, tuple[dict[str, float], tuple[str, str]]] = {
    INTACT: ({}, ("", "")),
    "chance": ({"over_chance": 0}, ("", "")),
    "periods": ({"period_threshold": 1e9}, ("", "")),
    "veto lines": ({"window0": 0}, ("", "")),
    "foil": ({}, ('"-(abs(channel', '"-0 * (abs(channel')),
    "settled": ({"settling": -1}, ("", "")),
    "places": ({"place_threshold": 1e9}, ("", "")),
}
MEASURES = {
    "low_pitch": "Low pitch\nright (%)",
    "noise": "Noise has\nno pitch (%)",
    "found": "Mistuned:\nfound (%)",
    "in_tune": "In tune:\nnone found (%)",
    "shift": "Outward\nshift (%)",
}
COMPLEXES = list(itertools.product([3, 5], [130, 180, 250, 340]))
# What each lesion should cost, as was written down before the first run.
LOSSES = {
    "chance": "noise",
    "periods": "low_pitch",
    "veto lines": "shift",
    "foil": "in_tune",
    "settled": "in_tune",
    "places": "found",
}


def measure(seed: int) -> xr.Dataset:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", st.SpiketimeWarning)
        return over(seed, _lesioned, {"lesion": list(LESIONS)})


def _lesioned(seed: int, lesion: str) -> xr.Dataset:
    parameters, (old, new) = LESIONS[lesion]
    text = st.load_circuit("network").text
    assert old in text
    model = st.Network(st.parse_circuit(text.replace(old, new)), parameters=parameters)
    rows = []
    for index, (rank, f0_hz) in enumerate(COMPLEXES):
        tones = st.MistunedComplex(partial=rank, f0_hz=f0_hz, **STIMULUS)
        own = seed + index
        mistuned, in_tune = (st.hear_out(tones.sound(x), model, trials=1, seed=own) for x in (4, 0))
        noise = st.noise(colour="pink", level_db=50 + 5 * index, duration_s=0.3, seed=own)
        rows.append(
            {
                "low_pitch": 100 * (abs(in_tune["low_pitch_hz"].item() / f0_hz - 1) < 0.02),
                "noise": 100 * (st.pitch(noise, model, seed=own).pitch_hz is None),
                "found": 100
                * (abs(mistuned["partial_hz"].item() / tones.frequency_hz(4) - 1) < 0.05),
                "in_tune": 100 * np.isnan(in_tune["partial_hz"].item()),
                "shift": outward(own, model, trials=1, partial=rank, f0_hz=f0_hz)[
                    "outward_pct"
                ].item(),
            }
        )
    return xr.Dataset({name: np.mean([row[name] for row in rows]) for name in MEASURES})


def _halved(shares: xr.DataArray) -> Outcome:
    return Outcome(f"a share of {shares.item():.2f} is left", shares < 0.5)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for lesion, name in LOSSES.items():
        shares = data[name] / data[name].sel(lesion=INTACT)
        measure = " ".join(MEASURES[name].removesuffix(" (%)").split())
        yield judge(
            f'Without {lesion}, "{measure}" falls to under half',
            "Each group has a job that the others do not do. This is ours, and no paper's.",
            _halved,
            shares.sel(lesion=lesion),
            Control("Intact", shares.sel(lesion=INTACT)),
            departure=CHOSEN_ON_OTHERS,
            why="The period cells then fire in noise and in silence, but none keeps winning, so "
            "the read-out still finds no pitch." * (lesion == "chance"),
        )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    axes = figure.subplots(1, len(MEASURES), sharey=True)
    colours = [BLACK if lesion == INTACT else GREY for lesion in LESIONS]
    for ax, (name, label) in zip(axes, MEASURES.items(), strict=True):
        bars = ax.barh(data["lesion"], data[name].fillna(0), color=colours)
        values = [
            f"{x:z.{int(name == 'shift')}f}".replace("nan", "none") for x in data[name].values
        ]
        ax.bar_label(bars, values, padding=2, fontsize=7)
        ax.set(xlabel=label, xlim=(-1.1, 2.9) if name == "shift" else (0, 130))
        ax.set_xticks([0, 1, 2] if name == "shift" else [0, 50, 100])
    axes[0].invert_yaxis()
    axes[0].set_ylabel("Group taken away")
    plot.letter(axes)
    return figure
