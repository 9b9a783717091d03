"""Two pitches, by each way that has been proposed.

Pairs of different vowels last 0.3 s, at 55 to 70 dB SPL. The lower F0 is drawn from 100 to 250 Hz.
Each difference has 25 pairs at equal levels; 75 more, 2 to 7 semitones apart, have one vowel 10 dB
weaker; and 75 vowels are alone. A pair is right if both pitches are within 3 %. The three circuits
have one read-out. The summary autocorrelation gives its two tallest peaks that are not multiples,
and it and the template's `separate` always assume two voices. ARTSTREAM's pitches lie a channel
apart, so one counts if it is within a channel. Intervals are of 95 %.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import COLOURS, MARKERS, Claim, Control, Floats, Outcome, judge, on_every_core
from .stimuli import CHOSEN, VOWELS, share, vowel

SEMITONES = [0.5, 1, 2, 4, 6]
PAIRS, OTHERS = 25, 75
NO_VETO = "no veto at T0"
_WEAKER_DB = 10


def _by_circuit(circuit: str, sound: st.Sound, seed: int, **parameters: Any) -> Floats:
    both = st.two_pitches(sound, circuit, seed=seed, parameters=parameters)
    return np.array([each.pitch_hz or np.nan for each in both])


def _by_peaks(sound: st.Sound, seed: int) -> Floats:
    heard = st.pitch(sound, "sacf", low_hz=80, high_hz=400, seed=seed)
    first_hz, *others_hz = heard.candidates["pitch_hz"].values
    ratios = np.maximum(first_hz / np.array(others_hz), np.array(others_hz) / first_hz)
    unrelated_hz = np.array(others_hz)[abs(ratios / ratios.round() - 1) > 0.035]
    return np.array([first_hz, *unrelated_hz, np.nan][:2])


def _late_hz(separation: Any) -> Floats:
    return np.asarray(separation.data["pitch_hz"].sel(time_s=0.22, method="nearest"))


WAYS: dict[str, Callable[[st.Sound, int], Floats]] = {
    **{name: partial(_by_circuit, name) for name in ("three-pathway", "cascade", "sorting")},
    NO_VETO: partial(_by_circuit, "three-pathway", window0=0),
    "autocorrelation": _by_peaks,
    "separate": lambda sound, seed: _late_hz(st.separate(sound, low_hz=80, high_hz=400)),
    "ARTSTREAM": lambda sound, seed: _late_hz(st.streams(sound)),
}


def _trial(semitones: float, weaker_db: float, seed: int) -> list[list[bool]]:
    """Return, for each way, whether it was right, and whether it heard two voices."""
    rng = np.random.default_rng(seed)
    true_hz = 100 * 2.5 ** rng.random() * 2 ** (np.array([0, semitones]) / 12)
    levels_db = rng.uniform(55, 70) - rng.permutation([0, weaker_db])
    names = rng.choice(list(VOWELS), 2, replace=False)
    both = zip(names, true_hz, levels_db, strict=True)
    voices = [vowel(name, hz, db, rng, duration_s=0.3) for name, hz, db in both]
    sound = st.mix(*voices) if semitones else voices[0]

    outcomes = []
    for way, hear in WAYS.items():
        with warnings.catch_warnings(action="ignore", category=st.SpiketimeWarning):
            heard_hz = np.sort(hear(sound, seed))
        is_near = abs(heard_hz / true_hz - 1) < 0.03
        if way == "ARTSTREAM":
            places = st.Artstream().channel_of([np.nan_to_num(heard_hz), true_hz])
            is_near = abs(places[0] - places[1]) <= 1
        outcomes.append([bool(is_near.all()), bool(np.isfinite(heard_hz).all())])
    return outcomes


def measure(seed: int) -> xr.Dataset:
    rng = np.random.default_rng(seed)
    semitones = np.hstack([np.repeat(SEMITONES, PAIRS), rng.uniform(2, 7, OTHERS), [0] * OTHERS])
    weaker_db = np.repeat([0, _WEAKER_DB, 0], [PAIRS * len(SEMITONES), OTHERS, OTHERS])
    seeds = rng.integers(2**31, size=len(semitones)).tolist()
    is_right, has_two = np.array(on_every_core(_trial, semitones, weaker_db, seeds), int).T
    return xr.Dataset(
        {"is_right": (("way", "pair"), is_right), "has_two": (("way", "pair"), has_two)},
        {"way": list(WAYS), "semitones": ("pair", semitones), "weaker_db": ("pair", weaker_db)},
    )


def _equal(data: xr.Dataset) -> xr.DataArray:
    return data["is_right"][..., (data["semitones"] >= 2) & (data["weaker_db"] == 0)]


def _unequal(data: xr.Dataset) -> xr.DataArray:
    return data["is_right"][..., data["weaker_db"] > 0]


def _false(data: xr.Dataset) -> xr.DataArray:
    return data["has_two"][..., data["semitones"] == 0]


def _meets_the_aims(one: xr.Dataset) -> Outcome:
    equal, unequal, false = _equal(one), _unequal(one), _false(one)
    value = f"{share(equal)}; {share(unequal)}; a false second voice in {share(false)}"
    met = [equal.mean() >= 0.9, unequal.mean() >= 0.7, false.mean() < 0.1]
    return Outcome(value, met, equal.mean() > 0.5, cases=met[:2])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    proposals = {
        "three-pathway": "Two vetoes on one gate find two pitches (de Cheveigné 1993).",
        "cascade": "So do two filters in a row (de Cheveigné & Kawahara 1999).",
        "sorting": "So does sorting the channels (Meddis & Hewitt 1992).",
        "separate": "So does a harmonic template, taken away and tried again.",
        "ARTSTREAM": "So do two streams that resonate with their pitches (Grossberg 1996).",
    }
    reasons = {
        "sorting": "A channel that holds both voices is lost whole, or kept whole.",
        "separate": "It always assumes two voices.",
        "ARTSTREAM": "Its pitch layers choose at the onset, and nothing resets them.",
    }
    for way, proposal in proposals.items():
        is_circuit = way in st.list_circuits()
        control = NO_VETO if is_circuit else "autocorrelation"
        yield judge(
            f"`{way}` is right in 90 % of equal pairs 2 semitones or more apart, and in 70 % of "
            "unequal ones, and hears a second voice in under 10 % of single vowels",
            proposal,
            _meets_the_aims,
            data.sel(way=way),
            Control(f"With {control}", data.sel(way=control)),
            departure=CHOSEN,
            why=reasons.get(way, ""),
            headline=way == "three-pathway",
        )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.8)
    equal, others = figure.subplots(1, 2, sharey=True, width_ratios=[3, 2])
    is_equal = (data["weaker_db"] == 0) & (data["semitones"] > 0)
    right_pct = 100 * data["is_right"][:, is_equal].groupby("semitones").mean()
    places = np.linspace(-0.3, 0.3, len(WAYS))
    for way, colour, marker, place in zip(WAYS, COLOURS, MARKERS, places, strict=True):
        look = {"color": colour, "marker": marker}
        equal.plot(SEMITONES, right_pct.sel(way=way), label=way, **look)
        shares = [each(data.sel(way=way)).mean() for each in (_unequal, _false)]
        others.plot(place + np.arange(2), 100 * np.array(shares), linestyle="none", **look)
    plot.log_axis(equal.xaxis, SEMITONES)
    equal.set(xlabel="Difference in F0 (semitones)", ylabel="Share (%)", ylim=(-4, 104))
    equal.set_title("Both right")
    others.set_xticks([0, 1], ["Both right,\n10 dB apart", "Two heard\nin one"])
    others.set_xlim(-0.5, 1.5)
    figure.legend(loc="outside right upper")
    plot.letter([equal, others])
    return figure
