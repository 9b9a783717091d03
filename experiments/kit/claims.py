"""What a paper says, what we measured, and whether the two agree."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Claim:
    """One statement of a paper, put to the test.

    Attributes
    ----------
    claim : str
        What is tested, with the criterion where the paper gives no number.
    paper : str
        What the paper says, in our words.
    value : str
        What we measured.
    status : {"reproduced", "partial", "differs"}
    reason : str
        Why, unless it is reproduced.
    """

    claim: str
    paper: str
    value: str
    status: str
    reason: str


def judge(
    claim: str, paper: str, value: str, holds: Any, *, partly: Any = False, why: str = ""
) -> Claim:
    """Compute a claim's status from truth values, or arrays of them that must all be true."""
    if np.all(holds):
        return Claim(claim, paper, value, "reproduced", "")
    reason = why or "The measured value misses the criterion; we know of no cause."
    return Claim(claim, paper, value, "partial" if np.all(partly) else "differs", reason)


def listed(values: Any, digits: int = 1, unit: str = "") -> str:
    """Return numbers as text, such as "1.2, 3.4 %"."""
    return f"{', '.join(f'{value:z.{digits}f}' for value in np.ravel(values))} {unit}".strip()
