"""Judging a circuit's shifts against what listeners do, allowing for sampling error.

De Cheveigné (1999) describes the listeners' shifts in words: they have the sign of the mistuning,
are greatest near 4 % and fall beyond. The numbers that make these words testable are ours.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy.special import stdtrit

from spiketime._base.aliases import Floats
from spiketime.models.partial.mistuned import mean_and_sem
from spiketime.models.partial.stimulus import MISTUNINGS_PCT

MAX_BIAS_PCT = 2.0  # of the pitch of a lone tone
MAX_ERROR_PCT = 5.0  # its mean absolute error in single trials
MIN_SHIFT_PCT = 0.5  # at 2 and 4 %; the paper's own fit puts listeners near 1 %
MIN_FOUND = 0.8  # of the trials at each mistuning must give a pitch within the sweep
CONFIDENCE = 0.999  # of each one-sided bound
CRITERIA = {
    "pitch": "finds a lone tone's pitch",
    "sign": "shifts with the mistuning's sign",
    "peak": "peaks at 2-4 %",
    "fall": "has halved by 8 %",
}
PASS = "pass"
FAIL = "fail"
UNCLEAR = "unclear"


def judge(lone_pct: Floats, shifts_pct: Floats) -> dict[str, str]:
    """Judge each criterion from a lone tone's errors (trials) and shifts (mistunings, trials)."""
    at = dict(zip(MISTUNINGS_PCT, shifts_pct, strict=True))
    outward = {pct: (at[pct] - at[-pct]) / 2 for pct in at if pct > 0}
    peak = max(outward[2], outward[4], key=np.nansum)
    found = np.isfinite(shifts_pct) - MIN_FOUND
    return {
        "pitch": _all_positive(
            [MAX_BIAS_PCT - lone_pct, MAX_BIAS_PCT + lone_pct, MAX_ERROR_PCT - abs(lone_pct)]
        ),
        "sign": _all_positive(np.sign(pct) * at[pct] - MIN_SHIFT_PCT for pct in (-4, -2, 2, 4)),
        "peak": _all_positive([*found, *(peak - outward[pct] for pct in (0.5, 1, 8))]),
        "fall": _all_positive([peak / 2 - outward[8], peak / 2 + outward[8]]),
    }


def overall(outcomes: dict[str, str]) -> str:
    """Return "survives", "fails" or "unclear"."""
    if FAIL in outcomes.values():
        return "fails"
    return UNCLEAR if UNCLEAR in outcomes.values() else "survives"


def _all_positive(margins: Iterable[Floats]) -> str:
    """Say whether the means of all these samples are surely above 0, or one is surely not."""
    samples = np.array(list(margins))
    found = np.isfinite(samples).sum(axis=1)
    if (found <= max(1, samples.shape[1] / 2)).any():  # most trials gave no pitch at all
        return FAIL
    mean, sem = mean_and_sem(samples)
    doubt = stdtrit(found - 1, CONFIDENCE) * sem
    if (mean + doubt <= 0).any():
        return FAIL
    return PASS if (mean - doubt > 0).all() else UNCLEAR
