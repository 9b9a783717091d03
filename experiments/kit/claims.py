"""What a paper says, what we measured, and whether the two agree.

The rules of docs/claims.md live here, so that no experiment sets a status itself.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

STATUSES = ("reproduced", "partial", "differs")  # from the best to the worst
REPRODUCED, PARTIAL, DIFFERS = STATUSES
CHECK = "check"  # holds, but could hardly have failed; it is no finding
NOT_RANDOM = "not random"

Measured = TypeVar("Measured")


class Outcome(NamedTuple):
    """What a criterion finds: the values as text, whether it holds, and whether a weaker one does.

    `holds` and `partly` are truth values, or arrays of them that must all be true. A control must
    miss in most `cases`. Those are the elements of `holds`, unless it tallies them, or also has
    conditions that are not the effect in question.
    """

    value: str
    holds: Any
    partly: Any = False
    cases: Any = None


class Control(NamedTuple, Generic[Measured]):
    """What was changed so that a criterion should fail, and what was then measured."""

    change: str
    measured: Measured


@dataclass(frozen=True)
class Claim:
    """One statement of a paper, put to the test.

    Attributes
    ----------
    claim : str
        What is tested, with the criterion where the paper gives no number.
    paper : str
        What the paper says, in our words. Claims that share it are one finding.
    value : str
        What we measured.
    status : {"reproduced", "partial", "differs", "check"}
        A check holds by construction. It tests the code, and is not counted as a finding.
    reason : str
        Why, unless it is reproduced.
    control : str
        What was changed so that the same criterion should fail, and what came out.
    seeds : str
        On how many seeds the criterion held and its control failed, such as "4 of 5".
    control_passed : bool
        Whether the control met the criterion too, in half of its cases or more.
    departure : str
        What was fitted, or is not as in the paper.
    headline : bool
        Whether this is one of the paper's main findings.
    """

    claim: str
    paper: str
    value: str
    status: str
    reason: str
    control: str = ""
    seeds: str = ""
    control_passed: bool = False
    departure: str = ""
    headline: bool = False

    def __post_init__(self) -> None:
        if self.status not in (*STATUSES, CHECK):
            raise ValueError(f"status={self.status!r} is none of {', '.join(STATUSES)}, {CHECK}.")
        caveat = _caveat(self.control, self.control_passed, self.departure)
        if self.status == REPRODUCED and caveat:
            raise ValueError(f"{self.claim!r} cannot be reproduced. {caveat}")
        if self.status != REPRODUCED and not self.reason:
            raise ValueError(f"{self.claim!r} is {self.status}. Give the reason.")


def judge(
    claim: str,
    paper: str,
    criterion: Callable[[Measured], Outcome],
    measured: Measured,
    control: Control[Measured] | None = None,
    *,
    variants: Mapping[str, Measured] | None = None,
    departure: str = "",
    why: str = "",
    headline: bool = False,
    identity: str = "",
) -> Claim:
    """Apply one criterion to a measurement, to its variants and to its control.

    `variants` are other ways to measure the same finding, and must hold too. `why` is the cause
    that we know of, should the criterion fail. `identity` says why it could hardly fail, which
    makes the claim a check.
    """
    outcome = criterion(measured)
    values = [outcome.value]
    failed = []
    for name, variant in (variants or {}).items():
        own = criterion(variant)
        values.append(f"{name}: {own.value}")
        if not _true(own.holds):
            failed.append(name)

    report, control_passed = _controlled(criterion, control)
    if not _true(outcome.holds):
        status = PARTIAL if _true(outcome.partly) else DIFFERS
        reason = why or "The measured value misses the criterion; we know of no cause."
    elif failed:
        status = PARTIAL
        reason = f"It fails in a variant ({'; '.join(failed)}). {why}".strip()
    elif identity:
        status, reason = CHECK, identity
    else:
        reason = _caveat(report, control_passed, departure)
        status = PARTIAL if reason else REPRODUCED
    met = _true(outcome.holds) and not failed and not control_passed
    return Claim(
        claim=claim,
        paper=paper,
        value=". ".join(values),
        status=status,
        reason=reason,
        control=report,
        seeds=f"{int(met)} of 1",
        control_passed=control_passed,
        departure=departure,
        headline=headline,
    )


def either(as_published: Claim, departed: Claim) -> Claim:
    """Join two tests of one finding into one claim. The second counts if the first fails.

    The control and the tally of seeds are those of the one that counts.
    """
    if not departed.departure:
        raise ValueError(f"{departed.claim!r} has no departure. Make it a variant.")
    value = f"As published: {as_published.value}. With {departed.departure}: {departed.value}"
    if _met(as_published) or departed.status == DIFFERS:
        return replace(as_published, value=value)
    reason = f"{as_published.reason} {departed.reason}"
    if departed.reason == as_published.reason:
        reason = departed.reason
    return replace(departed, value=value, reason=reason, headline=as_published.headline)


def across_seeds(claims: Sequence[Claim]) -> Claim:
    """Join one claim's tests on several seeds. The values shown are the first seed's."""
    first = claims[0]
    tally = Counter(claim.status for claim in claims)
    seeds = f"{sum(map(_met, claims))} of {len(claims)}"
    unmet = [claim for claim in claims if not _met(claim)]
    if len(tally) == 1 and len(unmet) in (0, len(claims)):
        return replace(first, seeds=seeds)
    if len(tally) == 1:
        reason = f"It depends on the seed, and holds on {seeds}. {unmet[0].reason}"
        return replace(first, reason=reason, seeds=seeds)
    status = DIFFERS if tally[DIFFERS] > len(claims) / 2 else PARTIAL
    ranked = (CHECK, *STATUSES)
    worst = max(claims, key=lambda claim: ranked.index(claim.status))
    counts = ", ".join(f"{each} on {tally[each]}" for each in ranked if tally[each])
    reason = f"It depends on the seed: {counts}. {worst.reason}"
    return replace(first, status=status, reason=reason, seeds=seeds)


def findings(claims: Iterable[Claim]) -> dict[str, str]:
    """Return one paper's findings, each with the worst status of the claims that test it."""
    statuses: dict[str, str] = {}
    for claim in claims:
        if claim.status == CHECK:
            continue
        so_far = statuses.get(claim.paper, REPRODUCED)
        statuses[claim.paper] = max(so_far, claim.status, key=STATUSES.index)
    return statuses


def listed(values: Any, digits: int = 1, unit: str = "") -> str:
    """Return numbers as text, such as "1.2, 3.4 %"."""
    texts = (f"{value:z.{digits}f}".replace("nan", "none") for value in np.ravel(values))
    return f"{', '.join(texts)} {unit}".strip()


def _true(truths: Any) -> bool:
    """Return whether there are truth values, and all are true."""
    parts = _parts(truths)
    return bool(parts) and all(part.size and part.all() for part in parts)


def _parts(truths: Any) -> list[np.ndarray]:
    return [np.ravel(part) for part in (truths if isinstance(truths, list) else [truths])]


def _controlled(
    criterion: Callable[[Measured], Outcome], control: Control[Measured] | None
) -> tuple[str, bool]:
    """Return a control's report, and whether it passed."""
    if control is None:
        return "", False
    outcome = criterion(control.measured)
    parts = _parts(outcome.holds if outcome.cases is None else outcome.cases)
    met = sum(np.count_nonzero(part) for part in parts)
    count = sum(part.size for part in parts)
    passed = 2 * met >= count
    verdict = "passes" if met == count else f"passes in {met} of {count}" if passed else "fails"
    return f"{control.change}: {outcome.value} ({verdict})", bool(passed)


def _caveat(control: str, control_passed: bool, departure: str) -> str:
    """Say what keeps a claim whose criterion holds from being reproduced; "" if nothing does."""
    if control_passed:
        return "The control meets half of the criterion or more, so it does not show the mechanism."
    if departure:
        return f"It holds with {departure}."
    return "" if control else "It has no control."


def _met(claim: Claim) -> bool:
    return claim.seeds == "1 of 1"
