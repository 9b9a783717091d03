"""Running many circuits on the same spikes, and ranking them against listeners."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Unpack

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats, Progress
from spiketime._base.checks import whole
from spiketime._base.files import PathLike
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import flattened
from spiketime._compute.threads import threads
from spiketime.engines.event import engine as event
from spiketime.engines.run import plan_of, run
from spiketime.errors import InputError
from spiketime.models.partial.mistuned import circuit_values, mean_and_sem, model_in, model_of
from spiketime.models.partial.procedure import (
    MistunedPartial,
    PartialSettings,
    check_room,
)
from spiketime.models.partial.stimulus import MISTUNINGS_PCT
from spiketime.network.circuit import Circuit, states_read
from spiketime.network.circuit_file import load_circuit, parse_circuit
from spiketime.network.conditions import Parameters
from spiketime.search import verdicts
from spiketime.search.topologies import formula, topologies
from spiketime.spikes.spikes import stack

_FIRST_TRIALS = 10
_MISTUNINGS = np.array(MISTUNINGS_PCT, dtype=np.float64)
_WITH_LONE_TONE = np.append(_MISTUNINGS, 0)


@dataclass(frozen=True)
class _Finding:
    circuit: Circuit
    read: str
    lone_pct: Floats
    shifts_pct: Floats
    outcomes: dict[str, str]

    @property
    def toml(self) -> str:
        """The circuit's file, which then says where it was read."""
        if states_read(self.circuit):
            return self.circuit.text
        return f'read = "{self.read}"\n{self.circuit.text}'

    @property
    def rank(self) -> tuple[int, int, int, float]:
        """Fewest failures and doubts first; then the smallest circuit, and the smallest shift."""
        tally = list(self.outcomes.values())
        gates = self.circuit.gates.values()
        size = sum(1 + len(gate.pathways) for gate in gates)
        shift = np.nansum(abs(mean_and_sem(self.shifts_pct)[0]))
        return tally.count(verdicts.FAIL), tally.count(verdicts.UNCLEAR), size, round(shift, 6)


def explore(
    circuits: Iterable[Circuit | PathLike] | None = None,
    *,
    trials: int = 160,
    seed: int = 1,
    progress: Progress | None = None,
    **settings: Unpack[PartialSettings],
) -> xr.Dataset:
    """Judge circuits by whether they shift a mistuned partial's pitch as listeners do.

    Each circuit first gets 10 trials. Any that has not clearly failed gets four times as many on
    fresh spikes, and so on up to `trials`; the last round alone gives its verdict.

    Parameters
    ----------
    circuits : iterable of Circuit, str or path, optional
        By default `topologies()`. A circuit whose file does not say how it is `read` is read at
        the extremum that finds the lone tone.
    trials : int
        For each mistuning, in the last round.
    seed, progress
        As in `mistuned`.
    **settings
        Any field of `MistunedPartial`. To halve the time, tau advances by two steps where that is
        under 2.5 % of the period.

    Returns
    -------
    Dataset
        Over `rank`: each circuit's `name`, `formula`, `toml`, `verdict` ("survives", "fails" or
        "unclear"), its `outcome` for each `criterion`, and its `shift_pct` with `sem_pct`;
        and its place as `given`.
    """
    model = model_of(settings)
    if "tau_stride" not in settings and 2 * model.step_s * model.nominal_hz < 0.025:
        model = model_of(settings | {"tau_stride": 2})
    trials = whole("trials", trials, at_least=4)
    seed = whole("seed", seed, at_least=0)
    check_room(model, len(_MISTUNINGS) * trials)  # now, and not in the last round
    loaded = topologies() if circuits is None else [load_circuit(each) for each in circuits]
    if not loaded:
        raise InputError("There are no circuits to explore. Give one whose delays include tau.")
    values = [circuit_values(circuit, model, _MISTUNINGS) for circuit in loaded]
    rounds = [trials]
    while rounds[0] >= 4 * _FIRST_TRIALS:
        rounds.insert(0, rounds[0] // 4)

    findings: dict[int, _Finding] = {}
    open_cases = list(range(len(loaded)))
    has_membrane = any(circuit.has_membrane for circuit in loaded)
    for number, n_trials in enumerate(rounds):
        bench = _Bench(model, n_trials, seed * len(rounds) + number)
        # The event engine releases the interpreter; Brian2 is not made for threads.
        with ThreadPoolExecutor(threads()) as pool:
            apply: Callable[..., Iterable[_Finding]] = map if has_membrane else pool.map
            cases = ([loaded[i] for i in open_cases], [values[i] for i in open_cases])
            for done, finding in enumerate(apply(bench.test, *cases)):
                findings[open_cases[done]] = finding
                if progress:
                    progress((number + (done + 1) / len(open_cases)) / len(rounds))
        open_cases = [i for i in open_cases if verdicts.FAIL not in findings[i].outcomes.values()]
        if not open_cases:
            break
    if progress:
        progress(1.0)
    order = sorted(findings, key=lambda index: findings[index].rank)
    data = _table([findings[index] for index in order]).assign(given=("rank", order))
    return data.assign_attrs(flattened(model), made_by="explore", trials=trials, seed=seed)


@repeats(explore)
def _explore_again(saved: Saved) -> xr.Dataset:
    as_given = saved.result.sortby("given")
    pairs = zip(as_given["toml"].values, as_given["name"].values, strict=True)
    circuits = [parse_circuit(str(text), name=str(name)) for text, name in pairs]
    options = saved.picked("trials", "seed") | vars(model_in(saved.result))
    return explore(circuits, progress=saved.progress, **options)


class _Bench:
    """One round's spikes: every mistuning of the complex, and then the partial alone."""

    def __init__(self, model: MistunedPartial, trials: int, seed: int) -> None:
        self._model = model
        self._trials = trials
        self._seed = seed
        in_complex = model.spikes(_MISTUNINGS, trials=trials, seed=seed)
        self._spikes = stack([in_complex, model.spikes([0], trials=trials, seed=seed, alone=True)])
        self._digits = event.pack(self._spikes, model.step_s)

    def test(self, circuit: Circuit, values: Parameters) -> _Finding:
        spikes = self._spikes
        model = self._model
        if circuit.has_membrane:
            counts = run(
                circuit, spikes, dt_s=model.step_s, seed=self._seed, **values
            ).counts.values
        else:
            plan = plan_of(circuit, spikes, values, dt_s=model.step_s, seed=self._seed)
            counts = event.count(plan, self._digits)
        counts = counts.reshape(len(_WITH_LONE_TONE), self._trials, -1)

        def lone_error(read: str) -> float:
            return np.nansum(abs(model.read(counts[-1:], values["tau"], np.zeros(1), read)[0]))

        read = circuit.read if states_read(circuit) else min("minimum", "maximum", key=lone_error)
        shifts, at_edge = model.read(counts, values["tau"], _WITH_LONE_TONE, read)
        shifts[at_edge] = np.nan  # no pitch; a curve cut off there would seem to peak
        lone = shifts[-1]
        shifts = shifts[:-1]
        return _Finding(circuit, read, lone, shifts, verdicts.judge(lone, shifts))


def _table(findings: list[_Finding]) -> xr.Dataset:
    means, sems = zip(*(mean_and_sem(each.shifts_pct) for each in findings), strict=True)
    columns = {
        "name": [each.circuit.name for each in findings],
        "formula": [formula(each.circuit) for each in findings],
        "read": [each.read for each in findings],
        "verdict": [verdicts.overall(each.outcomes) for each in findings],
        "gates": [len(each.circuit.gates) for each in findings],
        "pathways": [sum(len(g.pathways) for g in x.circuit.gates.values()) for x in findings],
        "trials": [len(each.lone_pct) for each in findings],
        "lone_tone_error_pct": [mean_and_sem(each.lone_pct)[0] for each in findings],
    }
    texts = [each.toml for each in findings]
    return xr.Dataset(
        {
            **{name: ("rank", values) for name, values in columns.items()},
            "toml": ("rank", np.array(texts, dtype=object)),
            "outcome": (("rank", "criterion"), [list(x.outcomes.values()) for x in findings]),
            "shift_pct": (("rank", "mistuning_pct"), np.array(means)),
            "sem_pct": (("rank", "mistuning_pct"), np.array(sems)),
        },
        coords={
            "rank": np.arange(1, len(findings) + 1),
            "criterion": list(verdicts.CRITERIA),
            "mistuning_pct": _MISTUNINGS,
        },
    )
