from dataclasses import replace

import numpy as np
import pytest
from spiketime.experiments.kit.claims import Control, Outcome, across_seeds, either, findings, judge

ZERO = Control("Without it", 0)


def above_two(number):
    return Outcome(str(number), number > 2, partly=number > 1)


def claim(measured, control=ZERO, paper="It is large.", **options):
    return judge("Above 2", paper, above_two, measured, control, **options)


def test_the_criterion_gives_the_status_and_is_applied_to_the_control():
    assert [claim(x).status for x in (3, 2, 1)] == ["reproduced", "partial", "differs"]
    assert claim(3).control == "Without it: 0 (fails)"


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"control": None}, "no control"),
        ({"control": Control("Without it", 5)}, "control meets"),
        ({"departure": "a fitted level"}, "a fitted level"),
        ({"variants": {"Louder": 4, "Softer": 0}}, "Softer"),
    ],
)
def test_what_caps_a_status(options, reason):
    capped = claim(3, **options)
    assert capped.status == "partial"
    assert reason in capped.reason


@pytest.mark.parametrize("change", [{"control": ""}, {"control_passed": True}, {"departure": "k"}])
def test_a_claim_cannot_be_made_reproduced_by_hand(change):
    with pytest.raises(ValueError, match="cannot be reproduced"):
        replace(claim(3), **change)


@pytest.mark.parametrize("truths", [[], [[]], [True, [True, False]]])
def test_a_criterion_holds_only_if_it_has_parts_and_all_do(truths):
    assert judge("", "", lambda x: Outcome("", x), truths).status == "differs"


@pytest.mark.parametrize(
    ("control", "status"),
    [
        (Outcome("", [True] * 9 + [False]), "partial"),
        (Outcome("", np.arange(4) < 2), "partial"),
        (Outcome("", [np.arange(4) < 1, True]), "reproduced"),
        (Outcome("17 of 20", False, cases=np.arange(20) < 17), "partial"),
        (Outcome("9 of 20", False, cases=np.arange(20) < 9), "reproduced"),
        (Outcome("nothing measured", []), "partial"),
    ],
)
def test_a_control_must_fail_in_most_of_its_cases(control, status):
    assert judge("", "", lambda x: x, Outcome("", True), Control("Off", control)).status == status


def test_an_identity_is_a_check_and_no_finding_unless_it_fails():
    held, failed = (claim(x, identity="By definition.") for x in (3, 0))
    assert (held.status, held.reason) == ("check", "By definition.")
    assert findings([held, across_seeds([held, held])]) == {}
    assert findings([held, failed]) == {"It is large.": "differs"}
    assert across_seeds([held, held, failed]).status == "partial"


def test_a_departure_rescues_a_claim_to_partial_at_best():
    statuses = [
        either(claim(published), claim(departed, departure="k")).status
        for published, departed in ((3, 0), (0, 3), (2, 0), (0, 0))
    ]
    assert statuses == ["reproduced", "partial", "partial", "differs"]
    with pytest.raises(ValueError, match="no departure"):
        either(claim(0), claim(3))


@pytest.mark.parametrize(
    ("measured", "status", "seeds"),
    [
        ([3, 3, 3, 3, 3], "reproduced", "5 of 5"),
        ([3, 3, 3, 3, 0], "partial", "4 of 5"),
        ([3, 3, 0, 0, 0], "differs", "2 of 5"),
    ],
)
def test_a_status_must_hold_across_seeds(measured, status, seeds):
    joined = across_seeds([claim(x) for x in measured])
    assert (joined.status, joined.seeds) == (status, seeds)


def test_a_control_that_passes_on_one_seed_counts_against_the_claim():
    joined = across_seeds([claim(3), claim(3, Control("Without it", 3))])
    assert (joined.status, joined.seeds) == ("partial", "1 of 2")


def test_a_capped_claim_that_fails_on_a_seed_does_not_say_that_it_holds():
    joined = across_seeds([claim(x, departure="a fit", why="Noise.") for x in (3, 2)])
    assert joined.reason == "It depends on the seed, and holds on 1 of 2. Noise."


def test_claims_of_one_finding_count_once_at_their_worst():
    claims = [claim(3), claim(2), claim(3), claim(3, paper="Another.")]
    assert findings(claims) == {"It is large.": "partial", "Another.": "reproduced"}
