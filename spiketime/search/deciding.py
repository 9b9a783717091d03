"""Finding the stimuli on which circuits' predictions differ most."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats, Progress
from spiketime._base.checks import number, whole
from spiketime._base.files import PathLike
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import flattened, nested
from spiketime._compute.means import mean_and_sem
from spiketime.errors import InputError
from spiketime.models.listener import Block
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit, parse_circuit
from spiketime.readout.model import PitchModel
from spiketime.search.bench import Entry, entry_of
from spiketime.search.lab import Lab, Staff, lab_of
from spiketime.search.setting import Setting, options_in, partials_in, setting_of
from spiketime.search.target import sure_means
from spiketime.search.topologies import formula
from spiketime.search.verdicts import LISTENERS_PCT
from spiketime.sound.mistuned import MistunedComplex, draw_of, stimulus_in
from spiketime.sound.sound import Sound

TOLD_APART = 3.0  # a separation of so many standard errors
_MISTUNINGS_PCT = (-4.0, 2.0, 4.0, 8.0)
_USUAL_PCT = (-8.0, -4.0, 4.0, 8.0)
_FRESH = 4  # times as many trials for the conditions that are chosen


class _Condition(NamedTuple):
    partial: int
    mistuning_pct: float
    context: dict[str, Any]  # fields of the stimulus


class _Predictions(NamedTuple):
    """Shifts of the listeners' size, shape (circuits, conditions); NaN is no sure pitch."""

    mean_pct: Floats
    sem_pct: Floats

    def separations(self, error_pct: float) -> Floats:
        """Return the squared distances in errors, shape (circuits, circuits, conditions)."""
        squares = (self.mean_pct[:, None] - self.mean_pct) ** 2
        by_chance = self.sem_pct[:, None] ** 2 + self.sem_pct**2  # the simulation's own noise
        return np.asarray(np.nan_to_num(squares - by_chance).clip(0) / error_pct**2)


def deciding_experiment(
    circuits: xr.Dataset | Iterable[Circuit | PathLike],
    *,
    scatter_pct: float = 0.5,
    matches: int = 20,
    conditions: int = 3,
    partials: Sequence[int] = (2, 3, 5, 7),
    model: str | PitchModel | None = None,
    trials: int | None = None,
    seed: int = 1,
    journal: PathLike | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **settings: Any,
) -> xr.Dataset:
    """Find the few conditions on which listeners would best tell circuits apart.

    Each of `partials` is tried at four mistunings, in several contexts. Conditions are picked one
    by one, each for what it adds for the pairs of circuits that are still alike. They are then run
    again on fresh spikes, which give every number that is returned. In the paper's model each
    circuit has its own divisor k, which brings it to listeners' size in the usual stimulus.

    Parameters
    ----------
    circuits : Dataset, or iterable of Circuit, str or path
        Of a result of `explore`, the smallest circuit of each surviving class is taken, and its
        model and stimulus are the defaults.
    scatter_pct : float
        The standard deviation of a listener's single matches. The default is assumed.
    matches : int
        How many matches would be made in each condition.
    conditions : int
        How many to pick.
    partials : sequence of int
        The harmonics that may be mistuned.
    trials : int, optional
        For each candidate: by default 40, or 4 in the population. The chosen get four times that.
    model, seed, journal, jobs, scheduler, progress, **settings
        As in `explore`. The settings give the usual stimulus.

    Returns
    -------
    Dataset
        Over `condition`: `partial`, `mistuning_pct`, and the `context`, as JSON of the fields of
        `MistunedComplex` that change. Over `circuit` and that: `shift_pct` and `sem_pct`. For each
        `circuit` and `other`: the `separation` in standard errors of the listeners' means, and as a
        baseline the `usual_separation`, with as many matches at 4 and 8 % of the usual stimulus.
    """
    if isinstance(circuits, xr.Dataset):
        loaded, inherited = _survivors(circuits, model)
        settings = inherited | settings
        model = settings.pop("model", model)
    else:
        loaded = [load_circuit(each) for each in circuits]
    if len(loaded) < 2:
        raise InputError(f"A decision needs two circuits or more, not {len(loaded)}. Add some.")
    setting = setting_of(model or "paper", settings)
    scatter_pct = number("scatter_pct", scatter_pct, above=0)
    matches = whole("matches", matches)
    seed = whole("seed", seed, at_least=0)
    trials = setting.checked_trials(trials)
    partials = partials_in(partials)
    candidates = list(_candidates(setting, partials))
    conditions = whole("conditions", conditions)
    if conditions > len(candidates):
        raise InputError(f"conditions={conditions} is too many. Pick up to {len(candidates)}.")
    entries = [entry_of(circuit) for circuit in loaded]
    usual = Block(setting.stimulus(), _USUAL_PCT, _FRESH * trials, 3 * seed)
    setting.check(entries, [usual])
    error_pct = scatter_pct / matches**0.5

    staff = Staff(journal, jobs, scheduler, progress)
    with lab_of(setting, staff, entries, usual.stimulus.partial) as lab:
        found = setting.measure(lab, [usual], entries, share=0.1)
        entries = [replace(x, read=own.read) for x, own in zip(entries, found, strict=True)]
        usual_pct = np.array([own.by_block[0].shifts_pct for own in found])
        k = np.full(len(entries), setting.k) if setting.k else _divisors(usual_pct)
        tried = _shifts_pct(lab, setting, entries, candidates, trials, 3 * seed + 1, share=0.8)
        picks = _picked(_predictions(tried, k).separations(error_pct), conditions)
        chosen = [candidates[index] for index in picks]
        fresh = _shifts_pct(lab, setting, entries, chosen, usual.trials, 3 * seed + 2, share=0.1)

    predicted = _predictions(fresh, k)
    usual_error_pct = error_pct * (len(_USUAL_PCT) / conditions) ** 0.5
    baseline = _predictions(usual_pct, k).separations(usual_error_pct)
    pairs = ("circuit", "other")
    numbers = np.arange(1, len(loaded) + 1)
    run = {
        "made_by": "deciding_experiment",
        "scatter_pct": scatter_pct,
        "matches": matches,
        "partials": json.dumps(partials),
        "candidates": len(candidates),
        "trials": trials,
        "seed": seed,
    }
    return xr.Dataset(
        {
            "name": ("circuit", [each.name for each in loaded]),
            "formula": ("circuit", [formula(each) for each in loaded]),
            "toml": ("circuit", np.array([each.text for each in loaded], object)),
            "k": ("circuit", k),
            "partial": ("condition", [each.partial for each in chosen]),
            "mistuning_pct": ("condition", [each.mistuning_pct for each in chosen]),
            "context": ("condition", [json.dumps(each.context) for each in chosen]),
            "shift_pct": (("circuit", "condition"), predicted.mean_pct),
            "sem_pct": (("circuit", "condition"), predicted.sem_pct),
            "separation": (pairs, predicted.separations(error_pct).sum(axis=-1) ** 0.5),
            "usual_separation": (pairs, baseline.sum(axis=-1) ** 0.5),
        },
        coords={"circuit": numbers, "other": numbers, "condition": np.arange(1, conditions + 1)},
        attrs=setting.recorded() | flattened(run),
    )


@repeats(deciding_experiment)
def _decide_again(saved: Saved) -> xr.Dataset:
    data = saved.result
    options = options_in(saved) | saved.picked("scatter_pct", "matches")
    options["partials"] = json.loads(saved.settings["partials"])
    return deciding_experiment(_circuits_in(data), conditions=data.sizes["condition"], **options)


def sound_of(condition: xr.Dataset) -> Sound:
    """Return the sound of one condition of a result, as its first fresh trial had it."""
    context = json.loads(condition["context"].item())
    tones = replace(stimulus_in(condition), partial=condition["partial"].item(), **context)
    seed = draw_of(3 * int(condition.attrs["seed"]) + 2, 0)
    return tones.sound(condition["mistuning_pct"].item(), seed=seed)


def _circuits_in(data: xr.Dataset) -> list[Circuit]:
    pairs = zip(data["toml"].values, data["name"].values, strict=True)
    return [parse_circuit(str(text), name=str(name)) for text, name in pairs]


def _survivors(search: xr.Dataset, model: object) -> tuple[list[Circuit], dict[str, Any]]:
    """Return the leaders of a search's surviving classes, and its setting if `model` is None."""
    if "class_verdict" not in search:
        raise InputError("This holds no classes of circuits. Give a new result of explore.")
    leaders = search.isel(
        rank=(search["smallest"] & (search["class_verdict"] == "survives")).values
    )
    if leaders.sizes["rank"] < 2:
        raise InputError(
            f"Only {leaders.sizes['rank']} of this search's classes survived, so there is nothing "
            "to decide. Name the circuits to compare."
        )
    if model is not None:
        return _circuits_in(leaders), {}
    if not search.attrs.get("rerunnable", True):
        raise InputError(f"The search used {search.attrs['own_part']}. Give it and model= again.")
    options = options_in(Saved(search, nested(search.attrs), lambda: None, None))
    for name in ("trials", "seed", "progress"):
        del options[name]
    return _circuits_in(leaders), options


def _candidates(setting: Setting, partials: Sequence[int]) -> Iterator[_Condition]:
    for partial in partials:
        tones = setting.stimulus(partial=partial)
        for context in _contexts(tones, setting.finds_t0):
            yield from (_Condition(partial, pct, context) for pct in _MISTUNINGS_PCT)


def _contexts(tones: MistunedComplex, finds_t0: bool) -> list[dict[str, Any]]:
    contexts: list[dict[str, Any]] = [
        {},
        {"gap": tones.gap + 1},
        {"level_db": tones.level_db + (20 if tones.level_db < 60 else -20)},
        {"f0_hz": tones.f0_hz / 2},
        {"noise_db": tones.level_db},
    ]
    # The paper's model is handed T0, which the last three lack. With the partial added back, its
    # one channel reports the copy that is in tune, so circuits would differ only by their k.
    if finds_t0:
        contexts += [
            {"add_back": not tones.add_back},
            {"shift_hz": 0.15 * tones.f0_hz},
            {"stretch_pct": 3},
            {"jitter_pct": 10},
        ]
    return contexts


def _shifts_pct(
    lab: Lab,
    setting: Setting,
    entries: Sequence[Entry],
    conditions: Sequence[_Condition],
    trials: int,
    seed: int,
    share: float,
) -> Floats:
    """Return every trial's shift, shape (circuits, conditions, trials)."""
    shifts = []
    for (partial, context), own in itertools.groupby(conditions, lambda x: (x.partial, x.context)):
        mistunings = tuple(each.mistuning_pct for each in own)
        block = Block(setting.stimulus(partial=partial, **context), mistunings, trials, seed)
        found = setting.measure(lab, [block], entries, share * len(mistunings) / len(conditions))
        shifts.append([each.by_block[0].shifts_pct for each in found])
    return np.concatenate(shifts, axis=1)


def _divisors(usual_pct: Floats) -> Floats:
    """Return the k that gives each circuit the listeners' size at 4 %, but is at least 1."""
    down, up = (mean_and_sem(usual_pct[:, _USUAL_PCT.index(pct)])[0] for pct in (-4, 4))
    return np.asarray(np.fmax(abs(up - down) / 2 / LISTENERS_PCT, 1))


def _predictions(shifts_pct: Floats, k: Floats) -> _Predictions:
    scaled = shifts_pct / k[:, None, None]
    return _Predictions(sure_means(scaled), mean_and_sem(scaled)[1])


def _picked(separations: Floats, count: int) -> list[int]:
    """Pick conditions one by one. The logarithm favours the pairs that are not yet far apart."""
    picks: list[int] = []
    for _ in range(count):
        so_far = separations[..., picks].sum(axis=-1, keepdims=True)
        worth = np.log1p(so_far + separations).sum(axis=(0, 1))
        worth[picks] = -np.inf
        picks.append(int(worth.argmax()))
    return picks
