"""Running models through the studies."""

from __future__ import annotations

import importlib
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot
from spiketime._base.aliases import Progress
from spiketime._base.checks import choice, whole
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import Settings, flattened, not_rerunnable
from spiketime.errors import InputError
from spiketime.experiments.listeners import STUDIES, USUAL_STUDIES
from spiketime.experiments.listeners.scoring import published
from spiketime.experiments.listeners.trials import Grid
from spiketime.harness.entrants import Answer, Entrant, Function, answer, by_name
from spiketime.models.named import model_in
from spiketime.readout.model import PitchModel, settings_of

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
        every built-in model but "population" and "network", which have to be named.
    studies : list of str, or "all"
        "all" adds "moore1973", "wier1977" and "moore1986".
    quick : bool
        Use far fewer trials. The scores are then rough.
    seed, progress
        As in `pitch`.
    """
    seed = whole("seed", seed, at_least=0)
    named = by_name(models)
    if isinstance(studies, str):
        studies = STUDIES if studies == "all" else [studies]
    grids = {name: _module(choice("study", name, STUDIES)).grid(quick) for name in studies}
    recorded = {
        index: settings_of(model) if isinstance(model, PitchModel) else not_rerunnable(name)
        for index, (name, model) in enumerate(named.items())
    }
    settings = flattened({"made_by": "listeners", "models": recorded})
    total = sum(math.prod(map(len, grid.values())) for grid in grids.values())
    done = itertools.count(1)

    results = {}
    for study, grid in grids.items():
        ratios = []
        for one_trial in _ratios(study, grid, named, seed):
            ratios.append(one_trial)
            if progress:
                progress(next(done) / total)
        results[study] = _summary(study, grid, named, np.array(ratios))
        results[study].attrs |= {"quick": quick, "seed": seed} | settings
    return Scoreboard(results)


def _ratios(
    study: str, grid: Grid, models: Mapping[str, PitchModel | Function], seed: int
) -> Iterator[np.ndarray]:
    """Yield each trial's answers over its true pitch, with shape (models, held or free)."""
    columns = [np.array(values) for values in grid.values()]
    for index, values in enumerate(itertools.product(*columns)):
        own_seed = int(
            np.random.SeedSequence([seed, STUDIES.index(study), index]).generate_state(1)[0]
        )
        condition = {name: value.item() for name, value in zip(grid, values, strict=True)}
        trial = _module(study).trial(own_seed, **condition)
        answers = [answer(name, model, trial, own_seed) for name, model in models.items()]
        yield np.array(answers) / trial.true_hz


def _summary(
    study: str, grid: Grid, models: Mapping[str, PitchModel | Function], ratios: np.ndarray
) -> xr.Dataset:
    """Score ratios of shape (trials, models, held or free)."""
    module = _module(study)
    coords = {"model": list(models)} | {name: np.array(values) for name, values in grid.items()}
    shape = (len(Answer._fields), *map(len, coords.values()))
    held, free = (xr.DataArray(each, coords) for each in ratios.T.reshape(shape))

    fitted = getattr(module, "FITTED_POINTS", {})
    as_trials = {name: f"trial_{name}" for name in grid}
    data: xr.Dataset = module.summary(held, free).assign(
        unanswered_pct=100 * free.isnull().mean(list(grid)),
        fitted_points=("model", [fitted.get(getattr(x, "name", ""), 0) for x in models.values()]),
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
    models = {name: model_in(recorded[str(index)]) for index, name in enumerate(names)}
    study = saved.settings["study"]
    options = saved.picked("quick", "seed")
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
