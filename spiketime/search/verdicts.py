"""Judging a circuit's shifts against what listeners do, allowing for sampling error.

De Cheveigné (1999) describes the listeners' shifts in words: they have the sign of the mistuning,
are greatest near 4 % and fall beyond, but go on growing for the fundamental. A low partial's shift
peaks later. The numbers that make these words testable are ours.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
from scipy.special import stdtrit

from spiketime._base.aliases import Floats
from spiketime._compute.means import mean_and_sem
from spiketime.sound.mistuned import MISTUNINGS_PCT

MAX_BIAS_PCT = 2.0  # of the pitch of a lone tone
MAX_ERROR_PCT = 5.0  # its mean absolute error in single trials
MIN_SHIFT_PCT = 0.5  # at 2 and 4 %
LISTENERS_PCT = 1.1  # at 4 % on partial 5: the paper's shift over its fitted divisor
SIZES_PCT = (0.6, 2.4)  # about half and twice that
MIN_FOUND = 0.8  # of the trials at each mistuning must give a pitch within the sweep
CONFIDENCE = 0.999  # of each one-sided bound
CRITERIA = {
    "pitch": "finds a lone tone's pitch",
    "sign": "shifts with the mistuning's sign",
    "peak": "peaks at 2-4 % (partials 2 and 3: later; the fundamental: goes on growing)",
    "fall": "has halved by 8 % (partial 4: has fallen; 2 and 3: has bent over)",
}
POPULATION_CRITERIA = {
    "size": "shifts by 0.6-2.4 % at 4 %",
    "gap": "keeps half with its neighbours left out",
    "shifted": "keeps half in a shifted series",
    "add_back": "loses half with the partial added back",
}
PASS = "pass"
FAIL = "fail"
UNCLEAR = "unclear"
NOT_JUDGED = "not judged"


def judge(
    lone_pct: Floats, shifts_pct: Floats, partial: int = 5, confidence: float = CONFIDENCE
) -> dict[str, str]:
    """Judge each criterion from a lone tone's errors (trials) and shifts (mistunings, trials)."""
    at = dict(zip(MISTUNINGS_PCT, shifts_pct, strict=True))
    outward = {pct: (at[pct] - at[-pct]) / 2 for pct in at if pct > 0}
    margins = {
        "pitch": [MAX_BIAS_PCT - lone_pct, MAX_BIAS_PCT + lone_pct, MAX_ERROR_PCT - abs(lone_pct)],
        "sign": [np.sign(pct) * at[pct] - MIN_SHIFT_PCT for pct in (-4, -2, 2, 4)],
        "peak": [*(np.isfinite(shifts_pct) - MIN_FOUND), *_peak_margins(outward, partial)],
        "fall": _fall_margins(outward, partial),
    }
    return {name: _all_positive(each, confidence) for name, each in margins.items()}


def judge_population(
    plain_pct: Floats, contexts_pct: Mapping[str, Floats], partial: int, confidence: float
) -> dict[str, str]:
    """Judge each trial's outward shift at 4 %, in the plain complex and in the contexts.

    Those are Lin & Hartmann's (1998), Roberts & Brunstrom's (1998) and Holmes & Roberts's (2012),
    whose listeners kept the shift of harmonic 2 when it was added back.
    """
    half = plain_pct / 2
    added = contexts_pct["add_back"]
    margins = {
        "size": [plain_pct - SIZES_PCT[0], SIZES_PCT[1] - plain_pct],
        "gap": [contexts_pct["gap"] - half],
        "shifted": [contexts_pct["shifted"] - half],
        "add_back": [] if partial == 2 else [half - added, half + added],
    }
    return {name: _all_positive(each, confidence) for name, each in margins.items()}


def overall(outcomes: Iterable[str]) -> str:
    """Return "survives", "fails" or "unclear"."""
    outcomes = set(outcomes)
    if FAIL in outcomes:
        return "fails"
    return UNCLEAR if UNCLEAR in outcomes else "survives"


def _peak_margins(outward: Mapping[float, Floats], partial: int) -> list[Floats]:
    if partial == 1:
        steps = ((0.5, 2), (1, 4), (2, 4), (4, 8))
        return [outward[later] - outward[earlier] for earlier, later in steps]
    if partial <= 3:
        peak = max(outward[4], outward[8], key=np.nansum)
        return [peak - outward[pct] for pct in (0.5, 1, 2)]
    peak = max(outward[2], outward[4], key=np.nansum)
    return [peak - outward[pct] for pct in (0.5, 1, 8)]


def _fall_margins(outward: Mapping[float, Floats], partial: int) -> list[Floats]:
    if partial == 1:
        return []
    peak = max(outward[2], outward[4], key=np.nansum)
    ceiling = {2: 2 * outward[4], 3: 2 * outward[4], 4: peak}.get(partial, peak / 2)
    return [ceiling - outward[8], peak / 2 + outward[8]]


def _all_positive(margins: list[Floats], confidence: float) -> str:
    """Say whether the means of all these samples are surely above 0, or one is surely not."""
    if not margins:
        return NOT_JUDGED
    samples = np.array(margins)
    found = np.isfinite(samples).sum(axis=1)
    if (found <= max(1, samples.shape[1] / 2)).any():  # most trials gave no pitch at all
        return FAIL
    mean, sem = mean_and_sem(samples)
    doubt = stdtrit(found - 1, confidence) * sem
    if (mean + doubt <= 0).any():
        return FAIL
    return PASS if (mean - doubt > 0).all() else UNCLEAR
