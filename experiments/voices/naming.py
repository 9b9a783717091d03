"""Naming both vowels of a pair.

`VowelListener` learns each vowel alone at four pitches, and then hears all 20 ordered pairs of
different vowels, five times in each condition. They last 0.2 s, and the stronger is at 65 dB SPL.
The lower F0 is drawn from 100 to 125 Hz. (a) Both vowels must be named; chance is 10 %. (b, c) Only
the target must be; chance is 40 %. In (c) it is 15 dB weaker and a semitone away, and an inharmonic
vowel has each partial moved by up to 3 %. A difference counts if it exceeds two standard errors.
We had seen another form of the listener's scores in these conditions when we chose this one.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, GREY, RED, Claim, Control, Outcome, judge, listed, on_every_core
from .stimuli import CHOSEN, VOWELS, vowel

CUES = {"cancellation": (BLUE, "o"), "autocorrelation": (RED, "^"), "rates": (GREY, "s")}
SEMITONES = [0, 0.25, 0.5, 1, 2, 4]
TARGETS_DB = [-15, 0, 15]  # against the other vowel
HARMONIC = {"both": (0, 0), "interferer": (3, 0), "target": (0, 3), "neither": (3, 3)}  # jitters
REPEATS = 5
_STRONGER_DB = 65
_DURATION = {"duration_s": 0.2}
_PLAIN = "The summary autocorrelation"


class Condition(NamedTuple):
    """How the target differs from the other vowel."""

    semitones: float
    target_db: float = 0
    jitters_pct: tuple[float, float] = (0, 0)  # the target's, and the interferer's


@cache
def _listeners(seed: int) -> list[st.VowelListener]:
    rng = np.random.default_rng(seed)
    examples = {
        name: [vowel(name, hz, _STRONGER_DB, rng, **_DURATION) for hz in (100, 115, 130, 150)]
        for name in VOWELS
    }
    return [st.VowelListener(examples, cue=cue, seed=seed) for cue in CUES]


def _named(condition: Condition, seed: int, own_seed: int) -> np.ndarray:
    """Return whether each vowel was named: shape (trials, cues, target and interferer)."""
    rng = np.random.default_rng(own_seed)
    levels_db = _STRONGER_DB + np.minimum([condition.target_db, -condition.target_db], 0)
    hits = []
    for names in REPEATS * list(itertools.permutations(VOWELS, 2)):
        f0s_hz = rng.uniform(100, 125) * 2 ** (rng.permutation([0, condition.semitones]) / 12)
        both = zip(names, f0s_hz, levels_db, condition.jitters_pct, strict=True)
        sound = st.mix(
            *(vowel(x, hz, db, rng, jitter_pct=pct, **_DURATION) for x, hz, db, pct in both)
        )
        answers = [each.names(sound, seed=int(rng.integers(2**31))) for each in _listeners(seed)]
        hits.append([[name in answer for name in names] for answer in answers])
    return np.array(hits)


def measure(seed: int) -> xr.Dataset:
    by_f0 = [Condition(each) for each in SEMITONES]
    by_level = [Condition(each, db) for db in TARGETS_DB for each in (0, 1)]
    by_kind = [Condition(1, TARGETS_DB[0], jitters) for jitters in HARMONIC.values()]
    distinct = list(dict.fromkeys([*by_f0, *by_level, *by_kind]))
    seeds = np.random.default_rng(seed).integers(2**31, size=len(distinct)).tolist()
    hits = dict(
        zip(distinct, on_every_core(_named, distinct, [seed] * len(seeds), seeds), strict=True)
    )

    def target_pct(conditions: list[Condition]) -> np.ndarray:
        return 100 * np.array([hits[each][..., 0].mean(axis=0) for each in conditions])

    return xr.Dataset(
        {
            "both_pct": (
                ("semitones", "cue"),
                [100 * hits[x].all(axis=2).mean(axis=0) for x in by_f0],
            ),
            "by_level_pct": (
                ("target_db", "apart", "cue"),
                target_pct(by_level).reshape(-1, 2, len(CUES)),
            ),
            "by_kind_pct": (("harmonic", "cue"), target_pct(by_kind)),
        },
        {
            "semitones": SEMITONES,
            "cue": list(CUES),
            "target_db": TARGETS_DB,
            "harmonic": list(HARMONIC),
        },
    )


def _error_pct(*shares_pct: xr.DataArray) -> float:
    """Return the standard error of a sum or difference of these shares."""
    trials = REPEATS * len(VOWELS) * (len(VOWELS) - 1)
    return float(np.sqrt(sum((x * (100 - x)).sum() for x in shares_pct) / trials))


def _improves_early(one: xr.Dataset) -> Outcome:
    both_pct = one["both_pct"]
    same_pct, near_pct, far_pct = both_pct[0], both_pct.sel(semitones=[1, 2]), both_pct[-1]
    gain_pct = near_pct.mean() - same_pct
    improves = gain_pct > 2 * np.hypot(_error_pct(same_pct), _error_pct(near_pct) / 2)
    value = f"{listed(both_pct, 0, '%')} at {listed(SEMITONES, 2)} semitones"
    return Outcome(value, [improves, far_pct - near_pct.mean() < gain_pct / 2], cases=improves)


def _levels_off(one: xr.Dataset) -> Outcome:
    same_pct, far_pct = one["both_pct"][[0, -1]]
    value = f"{far_pct:.0f} % against {same_pct:.0f}"
    return Outcome(value, far_pct - same_pct > 2 * _error_pct(same_pct, far_pct))


def _helps_the_weaker(one: xr.Dataset) -> Outcome:
    shares_pct = one["by_level_pct"]
    gains_pct = shares_pct.diff("apart").squeeze()
    margins_pct = [2 * _error_pct(shares_pct[[0, k]]) for k in (1, 2)]
    value = f"gains of {listed(gains_pct, 0)} points at {listed(TARGETS_DB, 0, 'dB')}"
    leads = gains_pct[0] - gains_pct[1:] > margins_pct
    return Outcome(value, leads, gains_pct.argmax("target_db") == 0)


def _needs_a_harmonic_interferer(one: xr.Dataset) -> Outcome:
    both, interferer, target, neither = shares_pct = one["by_kind_pct"]
    of_interferer = (both + interferer - target - neither) / 2
    of_target = (both + target - interferer - neither) / 2
    margin = _error_pct(shares_pct)  # twice the error of half that sum
    value = f"gains of {of_interferer:.0f} and {of_target:.0f} points, ± {margin:.0f}"
    return Outcome(
        value, [of_interferer > margin, of_target < margin], cases=of_interferer > margin
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for claim, finding, criterion, why in (
        (
            "(a) Naming gains from 0 to 1 and 2 semitones, and under half as much again by 4",
            "Naming improves with the difference in F0, mostly within two semitones (Assmann & "
            "Summerfield 1990; Culling & Darwin 1993).",
            _improves_early,
            "",
        ),
        (
            "It is still better at 4 semitones than at 0",
            "It then levels off.",
            _levels_off,
            "There a veto at one period also cancels the other's fourth or fifth harmonic, "
            "which often lies in its first formant.",
        ),
        (
            "(b) A semitone helps the weakest target more than the others",
            "The benefit is greatest for the weaker vowel (de Cheveigné, Kawahara, Tsuzaki & "
            "Aikawa 1997).",
            _helps_the_weaker,
            "",
        ),
        (
            "(c) The interferer's being harmonic helps, and the target's does not",
            "A vowel is named better beside a harmonic one, whether it is harmonic or not (de "
            "Cheveigné, McAdams & Marin 1997).",
            _needs_a_harmonic_interferer,
            "",
        ),
    ):
        rates = criterion(data.sel(cue="rates")).value
        judged = judge(
            claim,
            finding,
            criterion,
            data.sel(cue="cancellation"),
            Control(_PLAIN, data.sel(cue="autocorrelation")),
            departure=CHOSEN,
            why=why,
            headline=criterion is _needs_a_harmonic_interferer,
        )
        yield replace(judged, value=f"{judged.value}. Rates alone: {rates}")


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.9)
    by_f0, by_level, by_kind = axes = figure.subplots(1, 3, sharey=True)
    for cue, (colour, marker) in CUES.items():
        own, look = data.sel(cue=cue), {"color": colour, "marker": marker}
        by_f0.plot(range(len(SEMITONES)), own["both_pct"], label=cue, **look)
        by_level.plot(TARGETS_DB, own["by_level_pct"][:, 1], **look)
        by_level.plot(TARGETS_DB, own["by_level_pct"][:, 0], ":", mfc="white", **look)
        by_kind.plot(list(HARMONIC), own["by_kind_pct"], linestyle="none", **look)
    by_f0.set_xticks(range(len(SEMITONES)), ["0", "¼", "½", "1", "2", "4"])
    by_f0.set(title="Both vowels", xlabel="Difference in F0 (semitones)", ylabel="Named (%)")
    by_level.set(title="The target", xlabel="Its relative level (dB)", xticks=TARGETS_DB)
    by_level.text(0.97, 0.04, "dotted: on one F0", ha="right", transform=by_level.transAxes)
    by_kind.set(title="A weak target", xlabel="Which is harmonic", xlim=(-0.5, 3.5), ylim=(0, 104))
    by_kind.tick_params("x", rotation=30)
    figure.legend(loc="outside lower center", ncols=3)
    plot.letter(axes)
    return figure
