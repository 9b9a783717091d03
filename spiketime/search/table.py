"""A search's findings as a dataset, with a row for each circuit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from spiketime._compute.means import mean_and_sem
from spiketime.search.classes import Kinship
from spiketime.search.protocol import CONTEXTS, Finding
from spiketime.search.target import Target
from spiketime.search.topologies import formula
from spiketime.sound.mistuned import MISTUNINGS_PCT


def findings_table(findings: Sequence[Finding], partials: Sequence[int]) -> xr.Dataset:
    """Return each circuit, its curves and its outcomes."""
    columns = {
        "name": [each.circuit.name for each in findings],
        "formula": [formula(each.circuit) for each in findings],
        "read": [each.read for each in findings],
        "verdict": [each.verdict for each in findings],
        "gates": [len(each.circuit.gates) for each in findings],
        "pathways": [each.pathways for each in findings],
        "trials": [each.lone_pct.shape[-1] for each in findings],
    }
    rows = ("rank", "partial")
    means, sems = zip(*(mean_and_sem(each.shifts_pct) for each in findings), strict=True)
    outcomes = [[list(own.values()) for own in each.outcomes] for each in findings]
    data = xr.Dataset(
        {
            **{name: ("rank", values) for name, values in columns.items()},
            "lone_tone_error_pct": (rows, [mean_and_sem(each.lone_pct)[0] for each in findings]),
            "toml": ("rank", np.array([each.toml for each in findings], dtype=object)),
            "outcome": ((*rows, "criterion"), outcomes),
            "shift_pct": ((*rows, "mistuning_pct"), np.array(means)),
            "sem_pct": ((*rows, "mistuning_pct"), np.array(sems)),
        },
        coords={
            "rank": np.arange(1, len(findings) + 1),
            "partial": list(partials),
            "criterion": list(findings[0].outcomes[0]),
            "mistuning_pct": np.array(MISTUNINGS_PCT, float),
        },
    )
    if findings[0].contexts_pct.size:
        in_contexts = [mean_and_sem(each.contexts_pct)[0] for each in findings]
        data.coords["context"] = list(CONTEXTS)
        data["context_shift_pct"] = (*rows, "context"), in_contexts
    return data


def class_columns(
    findings: Sequence[Finding], kinship: Kinship, fresh: Mapping[int, Finding]
) -> dict[str, Any]:
    """Return each circuit's class. `fresh` has the findings on new spikes of some leaders."""
    numbers = {leader: k + 1 for k, leader in enumerate(dict.fromkeys(kinship.leader))}
    last_tests = [
        findings[leader] if findings[leader].verdict == "fails" else fresh[leader]
        for leader in kinship.leader
    ]
    columns = {
        "class_number": [numbers[leader] for leader in kinship.leader],
        "smallest": [leader == place for place, leader in enumerate(kinship.leader)],
        "same_as_rank": [twin + 1 for twin in kinship.twin],
        "class_verdict": [each.verdict for each in last_tests],
        "class_misses": [each.misses for each in last_tests],
    }
    return {name: ("rank", values) for name, values in columns.items()}


def fit_columns(
    findings: Sequence[Finding], kinship: Kinship, fresh: Mapping[int, Finding], target: Target
) -> dict[str, Any]:
    """Return each circuit's fit to the listeners, and its class's on new spikes."""

    def rms_pct(finding: Finding | None) -> float:
        return np.nan if finding is None else target.rms_pct(np.asarray(finding.at_points_pct))

    scales = target.scale(np.array([each.at_points_pct for each in findings]))
    with np.errstate(divide="ignore"):
        columns = {
            "listener_rms_pct": [rms_pct(each) for each in findings],
            "fresh_rms_pct": [rms_pct(fresh.get(leader)) for leader in kinship.leader],
            "k": 1 / scales,
        }
    return {name: ("rank", values) for name, values in columns.items()}
