"""A whole sweep, from its file to its dataset."""

from __future__ import annotations

import itertools
import json
import math
import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.aliases import Progress
from spiketime._base.files import PathLike
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import not_rerunnable
from spiketime.errors import SpiketimeWarning
from spiketime.jobs.crew import crew_of
from spiketime.jobs.dispatch import Task
from spiketime.jobs.workers import Outcome
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import parse_circuit
from spiketime.sound.sound import Sound
from spiketime.sweeps.file import Sweep, read_sweep
from spiketime.sweeps.measures import MEASURES, NAMING


def sweep(
    grid: PathLike | Mapping[str, Any],
    *,
    journal: PathLike | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Measure something at every point of a grid.

    A point's seed comes from its own settings, so its result is the same for any workers, order or
    surrounding grid.

    Parameters
    ----------
    grid : path or dict
        A sweep file, or the dict that it would give. In a dict, `fibres.nerve` may be a `Nerve`
        and `model.name` a `PitchModel`.
    journal : path, optional
        A file that keeps finished points. Those that it already has are not run again.
    jobs : int, optional
        The number of local processes; by default one a core.
    scheduler : str or distributed.Client, optional
        Run on Dask.
    progress : callable, optional
        Called now and then with the fraction done.

    Returns
    -------
    Dataset
        The measure's outputs, and each point's `error` and `warning` as text, over dimensions such
        as `stimulus_f0_hz`. A point that failed has NaN, and is tried again next time.

    Examples
    --------
    >>> grid = {"measure": "mistuned", "grid": {"stimulus.mistuning_pct": [-4, 4]}}
    >>> (sweep(grid, jobs=1)["shift_pct"] > 0).values
    array([False,  True])
    """
    return run_sweep(read_sweep(grid), journal, jobs, scheduler, progress)[0]


def run_sweep(
    plan: Sweep,
    journal: PathLike | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> tuple[xr.Dataset, int]:
    """Return the dataset, and how many of its points the journal already had."""
    total = math.prod(plan.shape)
    names = MEASURES[plan.measure].outputs
    outputs = np.full((total, len(names)), np.nan)
    errors, cautions = np.full((2, total), "", object)
    done = itertools.count(1)

    def receive(task: Task, outcome: Outcome) -> None:
        values, remark = outcome
        if values is None:
            errors[task.place] = remark
        else:
            outputs[task.place] = values
            cautions[task.place] = remark
        if progress:
            progress(next(done) / total)

    own_part = next(iter(plan.own_parts), "")
    with crew_of(journal, jobs, scheduler, useful=total, own_part=own_part) as crew:
        if progress:  # a cluster's workers may be long in coming
            progress(0)
        crew.run(_tasks(plan), receive)

    for kind, texts in (("failed", errors), ("gave a warning", cautions)):
        if (found := texts[texts != ""]).size:
            message = f"{found.size:,} of {total:,} points {kind}. The first: {found[0]}"
            warnings.warn(message, SpiketimeWarning, stacklevel=3)
    columns = dict(zip(names, outputs.T, strict=True)) | {"error": errors, "warning": cautions}
    return _dataset(plan, columns), crew.kept


def _tasks(plan: Sweep) -> Iterator[Task]:
    for place, (point, digest) in enumerate(plan.points()):
        named = {point.get(key) for key in NAMING}
        parts = {name: each for name, each in plan.parts.items() if name in named}
        seed = int.from_bytes(digest[:7])
        yield Task(place, partial(MEASURES[plan.measure].at, point, seed, parts), digest)


@repeats(sweep)
def _sweep_again(saved: Saved) -> xr.Dataset:
    """Its circuits are in the result; its audio is read again."""
    data = saved.result
    texts = json.loads(data.attrs["circuits_json"])
    circuits = {name: parse_circuit(text, name=Path(name).stem) for name, text in texts.items()}
    plan = Sweep(json.loads(data.attrs["sweep_json"]), Path(data.attrs["folder"]), circuits)
    return run_sweep(plan, progress=saved.progress)[0]


def _dataset(plan: Sweep, columns: Mapping[str, np.ndarray]) -> xr.Dataset:
    coords = {}
    for name, values in plan.axes.items():
        numeric = all(isinstance(x, int | float) and abs(x) < 2**63 for x in values)
        labels = [x if isinstance(x, str) else json.dumps(x) for x in values]
        dim = name.replace(".", "_")
        unit = {"units": plan.units[name]} if plan.units.get(name) else {}
        coords[dim] = dim, np.array(values) + 0 if numeric else labels, unit
    circuits = {name: x.text for name, x in plan.parts.items() if isinstance(x, Circuit)}
    has_audio = any(isinstance(part, Sound) for part in plan.parts.values())
    mark = not_rerunnable(", ".join(plan.own_parts)) if plan.own_parts else {}
    return xr.Dataset(
        {name: (list(coords), values.reshape(plan.shape)) for name, values in columns.items()},
        coords,
        attrs={
            "made_by": "sweep",
            "description": plan.description,
            "measure": plan.measure,
            "seed": plan.seed,
            "sweep_json": json.dumps(plan.items),
            "circuits_json": json.dumps(circuits),
            # Only audio is looked for again.
            "folder": str(plan.folder.absolute()) if has_audio else ".",
            **mark,
        },
    )
