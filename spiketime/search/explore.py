"""Running many circuits on the same spikes, and ranking them against listeners."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.aliases import Progress
from spiketime._base.arguments import Default, default
from spiketime._base.checks import whole
from spiketime._base.files import PathLike
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import flattened
from spiketime.errors import InputError
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit, parse_circuit
from spiketime.readout.model import PitchModel
from spiketime.search import table, verdicts
from spiketime.search.bench import Entry, entry_of
from spiketime.search.classes import Kinship, kinship_of
from spiketime.search.lab import Lab, Staff, lab_of
from spiketime.search.protocol import Finding, Protocol
from spiketime.search.setting import PapersSetting, options_in, setting_of
from spiketime.search.target import Target, partials_for, target_of
from spiketime.search.topologies import topologies
from spiketime.tasks.points import points_in

_MORE_TRIALS = 4  # times the usual, in the last round
_PAPERS_TRIALS = default(_MORE_TRIALS * PapersSetting.usual_trials)
_FIRST_TRIALS = 10
_BEST_FITS = 30  # so many different outputs stay in for their fit, whatever their verdict
_FALSE_SURVIVORS = 0.05  # the chance of any, among all the circuits tried
_SEARCH_SHARE = 0.75  # of the progress; confirming takes the rest


def explore(
    circuits: Iterable[Circuit | PathLike] | None = None,
    *,
    partial: int | Sequence[int] | None = None,
    model: str | PitchModel = "paper",
    points: xr.Dataset | None = None,
    trials: int = _PAPERS_TRIALS,
    seed: int = 1,
    journal: PathLike | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **settings: Any,
) -> xr.Dataset:
    """Judge circuits by whether they shift a mistuned partial's pitch as listeners do.

    Each circuit first gets 10 trials. Any that has not clearly failed gets four times as many on
    fresh spikes, and so on up to `trials`; the last round alone gives its verdict. Circuits whose
    curves agree are then grouped in classes. The smallest of each class that is left is judged once
    more, on fresh spikes and with allowance for the number of circuits tried.

    Parameters
    ----------
    circuits : iterable of Circuit, str or path, optional
        By default `topologies()`. A circuit whose file does not say how it is `read` is read at
        the extremum that finds the lone tone.
    partial : int or sequence of int, optional
        A circuit must pass on each. By default those of `points`, or else 5.
    model : {"paper", "population"} or PitchModel
        The population is also judged on the shift's size, and in three contexts. If there are over
        50 circuits, it gets only the 50 best classes that the paper's model does not fail.
    points : Dataset, optional
        From `read_points`. The circuits are then ranked by their fit to these.
    trials : int
        For each mistuning, in the last round. The population's default is 16.
    seed, progress
        As in `mistuned`.
    journal, jobs, scheduler
        As in `sweep`.
    **settings
        Any field of `MistunedComplex`, and the paper's own in `mistuned`. To halve the
        time, the paper's tau advances by two steps where that is under 2.5 % of the period.

    Returns
    -------
    Dataset
        Over `rank`: each circuit's `name`, `formula`, `toml`, `verdict` ("survives", "fails" or
        "unclear"), its `outcome` for each `criterion`, and its `shift_pct` with `sem_pct`; its
        place as `given`; its `class_number`, whether it is its class's `smallest`, the confirmed
        `class_verdict` with the criteria that the `class_misses`, and the smallest circuit with the
        very same valleys as `same_as_rank`. Several partials add the dimension `partial`. The
        population adds `context_shift_pct`. Points add `listener_rms_pct`, the divisor `k`, and the
        class's `fresh_rms_pct`.

    Examples
    --------
    >>> found = explore(["cascade", "three-pathway"], trials=10, jobs=1)
    >>> found["name"].values.tolist()  # the best first
    ['three-pathway', 'cascade']
    """
    setting = setting_of(model, settings)
    partials = partials_for(partial, points)
    target = None if points is None else target_of(points, partials, setting.k)
    protocol = Protocol(setting, partials, target)
    if isinstance(trials, Default):
        trials = _MORE_TRIALS * setting.usual_trials
    trials = whole("trials", trials, at_least=4)
    seed = whole("seed", seed, at_least=0)
    largest = protocol.blocks(trials, seed)
    loaded = topologies() if circuits is None else [load_circuit(each) for each in circuits]
    if not loaded:
        raise InputError("There are no circuits to explore. Give one whose delays include tau.")
    entries = [entry_of(circuit) for circuit in loaded]
    setting.check(entries, largest)

    with lab_of(setting, Staff(journal, jobs, scheduler, progress), entries, partials[0]) as lab:
        if len(entries) > setting.most_circuits:
            entries = _screened(lab, protocol, entries, seed)
        findings = _searched(lab, protocol, entries, trials, seed, _SEARCH_SHARE)
        order = sorted(range(len(findings)), key=lambda k: _merit(findings[k], protocol.target))
        findings = [findings[index] for index in order]
        kinship = kinship_of(findings)
        fresh = _confirmed(lab, protocol, findings, kinship, trials, seed)

    data = table.findings_table(findings, partials).assign(given=("rank", order))
    data = data.assign(table.class_columns(findings, kinship, fresh))
    if protocol.target:
        data = data.assign(table.fit_columns(findings, kinship, fresh, protocol.target))
        data = data.merge(protocol.target.recorded(), combine_attrs="no_conflicts")
    if len(partials) == 1:
        data = data.squeeze("partial", drop=True)
    run = {"made_by": "explore", "trials": trials, "seed": seed, "tried": len(loaded)}
    return data.assign_attrs(setting.recorded(partial=partials[0]) | flattened(run))


@repeats(explore)
def _explore_again(saved: Saved) -> xr.Dataset:
    as_given = saved.result.sortby("given")
    pairs = zip(as_given["toml"].values, as_given["name"].values, strict=True)
    circuits = [parse_circuit(str(text), name=str(name)) for text, name in pairs]
    options = options_in(saved)
    if "partial" in as_given.dims:
        options["partial"] = as_given["partial"].values.tolist()
    return explore(circuits, points=points_in(as_given) or None, **options)


def _rounds(trials: int) -> list[int]:
    rounds = [trials]
    while rounds[0] >= 4 * _FIRST_TRIALS:
        rounds.insert(0, rounds[0] // 4)
    return rounds


def _searched(
    lab: Lab, protocol: Protocol, entries: Sequence[Entry], trials: int, seed: int, share: float
) -> list[Finding]:
    """Return each circuit's findings in the last round that it reached."""
    rounds = _rounds(trials)
    findings: dict[int, Finding] = {}
    left = list(range(len(entries)))
    for number, count in enumerate(rounds):
        found = protocol.findings(
            lab,
            [entries[index] for index in left],
            trials=count,
            seed=seed * len(rounds) + number,
            share=share / len(rounds),
        )
        findings |= dict(zip(left, found, strict=True))
        left = [left[place] for place in _still_in(found, protocol.target)]
    return list(findings.values())


def _still_in(findings: Sequence[Finding], target: Target | None) -> list[int]:
    """Return the places of the circuits that have not failed, or that fit the listeners best."""
    by_fit = sorted(findings, key=lambda each: _merit(each, target)) if target else []
    best = list(dict.fromkeys(each.output for each in by_fit))[:_BEST_FITS]
    return [k for k, each in enumerate(findings) if each.verdict != "fails" or each.output in best]


def _merit(finding: Finding, target: Target | None) -> tuple[float, ...]:
    misfit = float(target.misfit(np.asarray(finding.at_points_pct))) if target else 0
    return round(misfit, 9), *finding.merit


def _confirmed(
    lab: Lab,
    protocol: Protocol,
    findings: Sequence[Finding],
    kinship: Kinship,
    trials: int,
    seed: int,
) -> dict[int, Finding]:
    """Judge the leaders that are still in, on spikes that had no part in choosing them."""
    leaders = sorted({kinship.leader[place] for place in _still_in(findings, protocol.target)})
    found = protocol.findings(
        lab,
        [findings[place].entry for place in leaders],
        trials=trials,
        seed=(seed + 1) * len(_rounds(trials)),
        share=1 - lab.done,
        confidence=max(verdicts.CONFIDENCE, 1 - _FALSE_SURVIVORS / len(set(kinship.twin))),
    )
    return dict(zip(leaders, found, strict=True))


def _screened(lab: Lab, protocol: Protocol, entries: Sequence[Entry], seed: int) -> list[Entry]:
    """Return the smallest circuit of each class that the paper's own procedure leaves in."""
    papers = Protocol(
        PapersSetting({"f0_hz": protocol.setting.stimulus(partial=protocol.partials[0]).f0_hz}),
        protocol.partials,
        replace(protocol.target, k=None) if protocol.target else None,
    )
    findings = _searched(lab, papers, entries, _PAPERS_TRIALS, seed, share=0)
    most = int(protocol.setting.most_circuits)
    leaders = kinship_of(findings).leader
    kept = {leaders[place] for place in _still_in(findings, papers.target)}
    if not kept:
        raise InputError(
            f"All {len(entries)} circuits fail in the paper's model, which screens them. To try "
            f"some in your model all the same, name up to {most}."
        )
    best = sorted(kept, key=lambda k: _merit(findings[k], papers.target))[:most]
    return [findings[place].entry for place in best]
