"""Running models through the studies."""

from __future__ import annotations

import importlib
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot
from spiketime._base.aliases import Progress
from spiketime._base.arguments import given
from spiketime._base.checks import choice, whole
from spiketime._base.files import PathLike
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import OWN_PART, Settings, flattened
from spiketime.errors import InputError
from spiketime.experiments.listeners import STUDIES, STUDIES_WITHOUT_OBSERVER, USUAL_STUDIES
from spiketime.experiments.listeners.released import FromSingleTrials
from spiketime.experiments.listeners.scoring import published
from spiketime.harness.entrants import (
    Entrant,
    Seated,
    by_name,
    gives_pitch,
    has_fitted_noise,
    settings_for,
)
from spiketime.harness.sitting import FREE_TRIALS, Sitting, conditions_of
from spiketime.jobs.crew import MAX_JOBS, crew_of
from spiketime.models.named import model_in
from spiketime.models.spiking_network.model import Network
from spiketime.tasks.forced_choice.senses import RATE

USUAL_MODELS = ("cancellation", "coincidence", "sacf", "spinet", "template", "sieve")
COLUMNS = (
    *("model", "study", "r", "rms", "unit", "r_low", "r_high", "baseline_r"),
    *("octave_errors_pct", "unanswered_pct", "saddler_r", "saddler_rms", "fitted_points"),
)


@dataclass(frozen=True, eq=False)
class Scoreboard:
    """What `listeners` returns.

    Attributes
    ----------
    studies : dict of Dataset
        For each study: its scores over `model`, the models' and the listeners' curves, and every
        trial's pitch over the true one, as `ratio` when held to the range and as `free_ratio`.
    """

    studies: Mapping[str, xr.Dataset]

    @property
    def scores(self) -> list[Settings]:
        """A row for each model and study; docs/listeners.md defines the scores."""
        return [
            {"model": model, "study": study, "unit": data.attrs["unit"]}
            | {str(k): x.item() for k, x in data.sel(model=model).data_vars.items() if not x.ndim}
            for study, data in self.studies.items()
            for model in data["model"].values.tolist()
        ]

    def _repr_html_(self) -> str:
        table = pd.DataFrame(self.scores)[list(COLUMNS)]
        return str(table.to_html(index=False, float_format="%.2f"))

    def figure(self, study: str) -> Figure:
        """Draw one study's listeners and models together."""
        with plot.style():
            figure: Figure = _module(choice("study", study, self.studies)).draw(self.studies[study])
        return figure


def listeners(
    models: Iterable[Entrant] | Mapping[str, Entrant] = USUAL_MODELS,
    *,
    studies: Sequence[str] = USUAL_STUDIES,
    quick: bool = False,
    seed: int = 1,
    progress: Progress | None = None,
    observer: bool | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    journal: PathLike | None = None,
) -> Scoreboard:
    """Score pitch models against published measurements from listeners.

    A model's best candidate counts however weak it is. Its curves are measured while it is held
    within half an octave of the fundamental (1.5 for alternating phase). It then hears each trial
    again with 1.5 octaves either way, and an answer out of range counts against `r` and `rms`.

    Parameters
    ----------
    models : list, or dict by name
        Anything that `pitch` takes as a model, or a function from a Sound to a pitch in Hz (None
        for no pitch). A function that has `low_hz`, `high_hz` or `seed` is given them. By default
        every built-in model but "population", "network" and "rate", which have to be named.
    studies : list of str, or "all"
        "all" adds "moore1973", "wier1977" and "moore1986", and with the observer "guest2022" and
        "tabas2021".
    quick : bool
        Use far fewer trials. The scores are then rough.
    seed, progress
        As in `pitch`.
    observer : bool, optional
        Whether thresholds are those of `threshold`, with its internal noise. By default only with
        "network", "rate" or "guest2022", so that scores which were released stay as they were.
    jobs, scheduler, journal
        As in `sweep`. The observer uses every core, unless a model is your own.
    """
    seed = whole("seed", seed, at_least=0)
    named = by_name(models)
    wants_all = isinstance(studies, str) and studies == "all"
    listed = [studies] if isinstance(studies, str) else studies
    chosen = [] if wants_all else [choice("study", x, STUDIES) for x in dict.fromkeys(listed)]
    observer = _wants_observer(observer, named, chosen)
    if wants_all:
        chosen = list(STUDIES if observer else STUDIES_WITHOUT_OBSERVER)
    recorded = {index: settings_for(*each) for index, each in enumerate(named.items())}
    settings = flattened({"made_by": "listeners", "models": recorded})
    settings |= {"quick": quick, "seed": seed} | ({"observer": True} if observer else {})
    done = 0

    def heard(sounds: int) -> None:
        nonlocal done
        done += sounds
        if progress:
            progress(done / total)

    with ExitStack() as stack:
        crew = None
        if observer or given(jobs=jobs, scheduler=scheduler, journal=journal):
            own_part = settings.get(OWN_PART, "")
            stays_here = jobs == 1 or (jobs is None and own_part)
            hiring = crew_of(
                journal, jobs, scheduler, useful=0 if stays_here else MAX_JOBS, own_part=own_part
            )
            crew = stack.enter_context(hiring)
        sitting = Sitting(named, crew, quick, seed, heard)
        total = sum(_n_sounds(study, sitting, observer) for study in chosen)
        results = {study: _scored(study, sitting, observer) for study in chosen}
    return Scoreboard({study: data.assign_attrs(settings) for study, data in results.items()})


def _wants_observer(wish: bool | None, models: Mapping[str, Seated], studies: list[str]) -> bool:
    needing = [name for name, model in models.items() if not gives_pitch(model)]
    needing += [x for x in studies if x not in STUDIES_WITHOUT_OBSERVER and _is_forced_choice(x)]
    if wish is None:
        return bool(needing) or any(isinstance(model, Network) for model in models.values())
    if needing and not wish:
        raise InputError(f"{needing[0]} needs the observer. Leave that on, or drop {needing[0]}.")
    return bool(wish)


def _is_forced_choice(study: str) -> bool:
    return hasattr(_module(study), "choice")


def _n_sounds(study: str, sitting: Sitting, observer: bool) -> int:
    module = _module(study)
    if not (observer and _is_forced_choice(study)):
        return math.prod(map(len, _by_single_trials(study).grid(sitting.quick).values()))
    conditions = conditions_of(study, module.grid(sitting.quick), 0)
    return sum(FREE_TRIALS + sitting.n_sounds(module.choice(**x)) for _, x in conditions)


def _by_single_trials(study: str) -> Any:
    return FromSingleTrials(_module(study)) if _is_forced_choice(study) else _module(study)


def _scored(study: str, sitting: Sitting, observer: bool) -> xr.Dataset:
    module = _module(study)
    fitted = [
        getattr(module, "FITTED_POINTS", {}).get(getattr(model, "name", ""), 0)
        for model in sitting.models.values()
    ]
    data: xr.Dataset
    if observer and _is_forced_choice(study):
        grid = module.grid(sitting.quick)
        held, free = sitting.free_trials(study, grid, module.trial, module.choice)
        data = module.summary(sitting.thresholds(study, grid, module.choice, free))
        noise_points = getattr(module, "NOISE_POINTS", 0)
        fitted = [noise_points * has_fitted_noise(model) for model in sitting.models.values()]
    else:
        method = _by_single_trials(study)
        held, free = sitting.ratios(study, method.grid(sitting.quick), method.trial)
        data = method.summary(held, free)
        takes_part = xr.DataArray(list(map(gives_pitch, sitting.models.values())), dims="model")
        if not takes_part.all():
            scores = {name: x for name, x in data.items() if x.dims == ("model",)}
            data = data.assign({name: x.where(takes_part) for name, x in scores.items()})

    conditions = [dim for dim in free.dims if dim != "model"]
    as_trials = {name: f"trial_{name}" for name in conditions}
    unanswered_pct = 100 * free.isnull().mean(conditions)
    data = data.assign(
        unanswered_pct=unanswered_pct.where(data["octave_errors_pct"].notnull()),
        fitted_points=("model", fitted),
        same_as=("model", _twins(held, free)),
        ratio=held.rename(as_trials),
        free_ratio=free.rename(as_trials),
    )
    data.attrs = {
        "study": study,
        "method": " ".join(str(module.__doc__).split()),
        "unit": module.UNIT,
        "baseline": module.BASELINE,
    }
    return data


def _twins(held: xr.DataArray, free: xr.DataArray) -> list[str]:
    """Name, for each model, an earlier one that gave the same answer on every trial, or ""."""
    names = held["model"].values.tolist()
    answers = np.stack([held, free], axis=1)

    def alike(one: np.ndarray, other: np.ndarray) -> bool:
        return bool(np.isfinite(one).any()) and np.allclose(one, other, rtol=1e-6, equal_nan=True)

    return [
        next((names[earlier] for earlier in range(index) if alike(answers[earlier], own)), "")
        for index, own in enumerate(answers)
    ]


@repeats(listeners)
def _listeners_again(saved: Saved) -> xr.Dataset:
    names = saved.result["model"].values
    recorded = saved.settings.get("models", {})
    if len(recorded) < len(names):
        raise InputError("This scored a function of yours, which it does not hold. Score it again.")
    each = [recorded[str(index)] for index in range(len(names))]
    built = [RATE if own.get("model_class") == RATE else model_in(own) for own in each]
    models = dict(zip(names, built, strict=True))
    study = saved.settings["study"]
    options = saved.picked("quick", "seed")
    options["observer"] = bool(saved.settings.get("observer"))
    return listeners(models, studies=[study], progress=saved.progress, **options).studies[study]


def networks() -> dict[str, dict[str, float]]:
    """Return, by study, the r of Saddler et al.'s (2021) networks.

    The median is over their search of 346 architectures. The worst and the best are of twenty
    other networks, which predate their paper.
    """
    table = published("saddler2021")
    search = table[table["network_set"] == "2021_search_multi_layer"].set_index("experiment")
    by_study = table.groupby("experiment")
    columns = {
        "median_r": search["median_r"],
        "worst_r": by_study["min_r"].min(),
        "best_r": by_study["max_r"].max(),
    }
    return {study: {name: r[study] for name, r in columns.items()} for study in search.index}


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"spiketime.experiments.listeners.{name}")
