"""Finding and running experiments by name.

A paper is a package whose docstring cites it and whose `FIGURES` lists its modules. A module's
docstring is its title and method. It has three functions: `measure(seed)` returns a Dataset, and
`claims(data)` and `draw(data)` work from that alone, controls included. One that can show a user's
listener data also has `overlay(data, points)`, and one that can use a user's sounds takes
`measure(seed, voices)`.
"""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Iterable, Sequence
from dataclasses import replace
from types import ModuleType

import xarray as xr

from spiketime import plot
from spiketime._base.checks import suggestion, whole
from spiketime._base.repeating import Saved, repeats
from spiketime.errors import InputError
from spiketime.experiments.kit.claims import NOT_RANDOM, Claim, across_seeds
from spiketime.harness.gallery import Reproduction
from spiketime.sound.sound import Sound

PAPERS = ("cheveigne1999", "meddis1991", "cohen1995", "shamma", "grossberg1996")
# These take minutes, so they run only when named.
OUR_OWN: tuple[str, ...] = ("network", "thresholds", "brainstem", "binaural", "voices")
OUR_OWN += ("partials", "low_pitch", "physiology", "extensions")


def list_experiments(*names: str) -> list[str]:
    """Return the experiments of these papers or "paper/figure" names; by default of all papers."""
    known = {
        paper: [f"{paper}/{figure}" for figure in _module(paper).FIGURES]
        for paper in (*PAPERS, *OUR_OWN)
    }
    found: list[str] = []
    for name in names or PAPERS:
        paper = name.split("/")[0]
        if name not in known and name not in known.get(paper, ()):
            options: Iterable[str] = known.get(paper, known)
            raise InputError(f"Unknown experiment {name!r}. {suggestion(name, options)}")
        found += known.get(name, [name])
    return list(dict.fromkeys(found))


def gallery_seeds(name: str, seeds: int) -> int:
    """Return on how many seeds the gallery judges an experiment. Some are too slow for all."""
    return min(seeds, getattr(_module(name.split("/")[0]), "MOST_SEEDS", seeds))


def takes_points(name: str) -> bool:
    """Return whether an experiment can show a user's listener data."""
    return hasattr(_module(name), "overlay")


def takes_voices(name: str) -> bool:
    """Return whether an experiment can use a user's sounds."""
    return "voices" in inspect.signature(_module(name).measure).parameters


def reproduce(
    name: str,
    *,
    seed: int = 1,
    seeds: int = 1,
    points: xr.Dataset | None = None,
    voices: Sequence[Sound] = (),
) -> Reproduction:
    """Run one experiment, such as "cheveigne1999/fig4", and judge its claims.

    The claims are judged on so many `seeds`, counted from `seed`, which gives the figure and the
    values. `points`, from `read_points`, are drawn where a figure had listeners' data, with k
    fitted. Two `voices` take the place of the synthetic ones.
    """
    if (found := list_experiments(name)) != [name]:
        raise InputError(f"{name!r} is a whole paper. Name one experiment, such as {found[0]!r}.")
    module = _module(name)
    if points is not None and not takes_points(name):
        raise InputError(f"{name} has no place for listeners' points. Leave them out.")
    if voices and (len(voices) != 2 or not takes_voices(name)):
        raise InputError(f"{name} cannot take {len(voices)} voices. Give two, for shamma/fig5.")
    seed = whole("seed", seed, at_least=0)
    seeds = whole("seeds", seeds, at_least=1)
    runs = (_measured(module, each, voices) for each in range(seed, seed + seeds))
    data = next(runs)
    claims = _judged(module, data, runs)
    if points is not None:
        data = module.overlay(data, points)
    title, _, method = (module.__doc__ or "").partition("\n")
    data.attrs |= {"experiment": name, "method": " ".join(method.split()), "seed": seed}
    if voices or points is not None:
        data.attrs["own_input"] = 1
    with plot.style():
        figure = module.draw(data)
    return Reproduction(
        name=name,
        source=_module(name.split("/")[0]).__doc__ or "",
        title=title.rstrip("."),
        method=data.attrs["method"],
        data=data,
        claims=claims,
        figure=figure,
    )


def with_own_input(
    name: str, seed: int, seeds: int, points: xr.Dataset | None, voices: Sequence[Sound]
) -> Reproduction:
    """Run an experiment with whichever of a user's points and voices it can take."""
    own_points = points if takes_points(name) else None
    own_voices = voices if takes_voices(name) else ()
    return reproduce(name, seed=seed, seeds=seeds, points=own_points, voices=own_voices)


def _measured(module: ModuleType, seed: int, voices: Sequence[Sound]) -> xr.Dataset:
    data: xr.Dataset = module.measure(seed, voices) if voices else module.measure(seed)
    return data


def _judged(
    module: ModuleType, first: xr.Dataset, others: Iterable[xr.Dataset]
) -> tuple[Claim, ...]:
    by_seed = [list(module.claims(first))]
    for data in others:
        if len(by_seed) == 1 and data.equals(first):
            return tuple(replace(claim, seeds=NOT_RANDOM) for claim in by_seed[0])
        by_seed.append(list(module.claims(data)))
    return tuple(across_seeds(one_claim) for one_claim in zip(*by_seed, strict=True))


@repeats(reproduce)
def _reproduce_again(saved: Saved) -> xr.Dataset:
    if saved.settings.get("own_input"):
        raise InputError("This figure used your own voices or points. Run its command again.")
    return reproduce(saved.settings["experiment"], **saved.picked("seed")).data


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"spiketime.experiments.{name.replace('/', '.')}")
