"""Running models through the studies."""

from __future__ import annotations

import importlib
import inspect
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import cast

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot
from spiketime._base.aliases import Progress
from spiketime._base.checks import choice, whole
from spiketime._base.quantities import in_unit
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import Settings, flattened, not_rerunnable
from spiketime.errors import InputError
from spiketime.experiments.listeners import STUDIES
from spiketime.experiments.listeners.scoring import published
from spiketime.experiments.listeners.trials import Trial
from spiketime.models.named import MODELS, model_in, model_of
from spiketime.network.circuit import Circuit
from spiketime.readout.hearing import Hearing
from spiketime.readout.model import PitchModel, settings_of
from spiketime.readout.pitch import Pitch

Function = Callable[..., float | Pitch | None]  # from a Sound to its pitch
Entrant = str | PitchModel | Circuit | Function
Listener = Callable[[Trial, int], float]


@dataclass(frozen=True, eq=False)
class Scoreboard:
    """What `listeners` returns.

    Attributes
    ----------
    studies : dict of Dataset
        For each study: `r` and `rms` over `model`, the models' and the listeners' curves, and
        every trial's pitch over its true fundamental, as `ratio`.
    """

    studies: Mapping[str, xr.Dataset]

    @property
    def scores(self) -> list[Settings]:
        """A row for each model and study: `r`, `rms`, its `unit`, and the study's other scores."""
        return [
            {"model": model, "study": study, "unit": data.attrs["unit"]}
            | {str(k): float(x) for k, x in data.sel(model=model).data_vars.items() if not x.ndim}
            for study, data in self.studies.items()
            for model in data["model"].values.tolist()
        ]

    def _repr_html_(self) -> str:
        return str(pd.DataFrame(self.scores).iloc[:, :5].to_html(index=False, float_format="%.2f"))

    def figure(self, study: str) -> Figure:
        """Draw one study's listeners and models together."""
        with plot.style():
            figure: Figure = _module(choice("study", study, self.studies)).draw(self.studies[study])
        return figure


def listeners(
    models: Iterable[Entrant] | Mapping[str, Entrant] = tuple(MODELS),
    *,
    studies: Sequence[str] = STUDIES,
    quick: bool = False,
    seed: int = 1,
    progress: Progress | None = None,
) -> Scoreboard:
    """Score pitch models against published measurements from listeners.

    A model must answer within half an octave of the fundamental (1.5 for alternating phase), and
    its best candidate counts however weak it is.

    Parameters
    ----------
    models : list, or dict by name
        Anything that `pitch` takes as a model, or a function from a Sound to a pitch in Hz (None
        for no pitch). A function that has `low_hz`, `high_hz` or `seed` is given them; an answer
        outside the range is moved into it by octaves.
    studies : list of str
    quick : bool
        Use far fewer trials. The scores are then rough.
    seed, progress
        As in `pitch`.
    """
    seed = whole("seed", seed, at_least=0)
    named = _named(models)
    ears = [_listener(name, model) for name, model in named.items()]
    studies = [studies] if isinstance(studies, str) else studies
    modules = {name: _module(choice("study", name, STUDIES)) for name in studies}
    grids = {name: module.grid(quick) for name, module in modules.items()}
    total = sum(math.prod(map(len, grid.values())) for grid in grids.values())
    done = 0
    recorded = {
        index: settings_of(model) if isinstance(model, PitchModel) else not_rerunnable(name)
        for index, (name, model) in enumerate(named.items())
    }
    settings = flattened({"made_by": "listeners", "models": recorded})

    results = {}
    for name, module in modules.items():
        grid = {key: np.array(values) for key, values in grids[name].items()}
        ratios = []
        for index, values in enumerate(itertools.product(*grid.values())):
            seeds = np.random.SeedSequence([seed, STUDIES.index(name), index])
            own = int(seeds.generate_state(1)[0])
            trial = module.trial(own, **{k: x.item() for k, x in zip(grid, values, strict=True)})
            ratios.append([hear(trial, own) / trial.f0_hz for hear in ears])
            done += 1
            if progress:
                progress(done / total)
        shape = (len(ears), *map(len, grid.values()))
        ratio = xr.DataArray(
            np.reshape(np.transpose(ratios), shape), {"model": list(named), **grid}
        )
        about = {
            "study": name,
            "method": " ".join(str(module.__doc__).split()),
            "unit": module.UNIT,
        }
        trials = ratio.rename({key: f"trial_{key}" for key in grid})
        results[name] = module.summary(ratio).assign(ratio=trials)
        results[name].attrs = about | {"quick": quick, "seed": seed} | settings
    return Scoreboard(results)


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
    """Return, by study, the median and the best r of Saddler et al.'s (2021) networks."""
    table = published("saddler2021")
    medians = table[table["network_set"] == "2021_search_multi_layer"].set_index("experiment")
    best = table.groupby("experiment")["max_r"].max()
    return {x: {"median_r": medians["median_r"][x], "best_r": best[x]} for x in medians.index}


def _named(models: Iterable[Entrant] | Mapping[str, Entrant]) -> dict[str, PitchModel | Function]:
    def built(model: Entrant) -> PitchModel | Function:
        if callable(model) and not isinstance(model, type):
            return model
        return model_of(cast("str | PitchModel | Circuit", model))

    if isinstance(models, Mapping):
        named = {str(name): built(model) for name, model in models.items()}
    else:
        if isinstance(models, str | PitchModel | Circuit) or callable(models):
            models = [cast("Entrant", models)]
        each = [built(model) for model in models]
        named = {getattr(x, "name", None) or getattr(x, "__name__", "function"): x for x in each}
        if len(named) < len(each):
            raise InputError("Two models have the same name. Rename one, or give a dict of them.")
    if not named:
        raise InputError("There is no model to score. Give one, such as ['sieve'].")
    return named


def _listener(name: str, model: PitchModel | Function) -> Listener:
    wanted = set(inspect.signature(model).parameters) if callable(model) else set()

    def hear(trial: Trial, seed: int) -> float:
        low_hz = trial.centre_hz / 2**trial.octaves
        high_hz = trial.centre_hz * 2**trial.octaves
        if isinstance(model, PitchModel):
            hearing = Hearing(trial.sound, model, low_hz, high_hz, seed)
            return hearing.reader.best_hz(hearing.total())
        offered = {"low_hz": low_hz, "high_hz": high_hz, "seed": seed}
        try:
            answer = model(trial.sound, **{k: x for k, x in offered.items() if k in wanted})
            answer = answer.pitch_hz if isinstance(answer, Pitch) else answer
            hz = math.nan if answer is None else float(in_unit("The pitch", answer, "Hz"))
        except Exception as error:
            raise InputError(
                f"The function {name} failed with {error!r}. It must take a Sound, and return a "
                "pitch in Hz or None."
            ) from error
        if not 0 < hz < math.inf:
            return math.nan
        nearest_hz = min(max(hz, low_hz), high_hz)
        octaves_outside = math.ceil(abs(math.log2(nearest_hz / hz)))
        return hz * 2 ** math.copysign(octaves_outside, nearest_hz - hz)

    return hear


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"spiketime.experiments.listeners.{name}")
