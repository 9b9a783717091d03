"""Bringing a gallery up to date: only the experiments whose code has changed, on every core."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from spiketime._base.aliases import Progress
from spiketime.errors import SpiketimeError, SpiketimeWarning
from spiketime.harness import catalogue, gallery
from spiketime.harness.gallery import Entry
from spiketime.harness.sources import digest_of
from spiketime.jobs.crew import crew_of
from spiketime.jobs.dispatch import Task
from spiketime.jobs.workers import Outcome
from spiketime.sound.sound import Sound

# They judge and save every experiment. What they import is for choosing among experiments.
_HARNESS = (catalogue.__name__, gallery.__name__, "spiketime.plot.saving")
_OWN_INPUT = "own input"  # in place of a digest, which could not tell when that changes


class Update(NamedTuple):
    """A gallery's entries, its files with the page first, and how many entries are new."""

    entries: list[Entry]
    files: list[Path]
    redone: int


def update_gallery(
    names: Sequence[str],
    folder: Path,
    seed: int,
    seeds: int,
    points: xr.Dataset | None,
    voices: Sequence[Sound],
    progress: Progress,
) -> Update:
    """Run what is out of date, and write the page. Each entry is kept as soon as it is made."""
    entries = gallery.read_entries(folder)
    side_by_side: list[Task] = []
    in_turn: list[Task] = []  # the slow ones, each of which uses every core itself
    for place, name in enumerate(names):
        own_seeds = catalogue.gallery_seeds(name, seeds)
        digest = digest_of(
            [f"spiketime.experiments.{name.replace('/', '.')}"], _HARNESS, (seed, own_seeds)
        )
        has_points = points is not None and catalogue.takes_points(name)
        if has_points or (voices and catalogue.takes_voices(name)):
            digest = _OWN_INPUT
        elif _is_current(entries.get(name), digest, folder):
            continue
        job = partial(_made, name, digest, folder.absolute(), seed, own_seeds, points, voices)
        (in_turn if own_seeds < seeds else side_by_side).append(Task(place, job, name.encode()))

    redone: list[str] = []
    failures: list[str] = []

    def receive(task: Task, outcome: Outcome) -> None:
        name, (fields, remark) = names[task.place], outcome
        if fields is None:
            failures.append(f"{name} failed: {remark}")
            return
        if remark:
            warnings.warn(remark, SpiketimeWarning, stacklevel=1)
        entries[name] = Entry.of(fields)
        gallery.write_entries(entries, folder)
        redone.append(name)
        progress(len(redone) / (len(side_by_side) + len(in_turn)))

    useful = len(side_by_side) if len(side_by_side) > 1 else 0
    with crew_of(None, None, None, useful=useful) as crew:
        crew.run(side_by_side, receive)
    for task in in_turn:
        receive(task, (task.job(), ""))
    if failures:
        raise SpiketimeError(f"{failures[0]} Mend that and run again: the others are kept.")

    shown = [entries[name] for name in names]
    pictures = [gallery.picture_of(name, folder) for name in names]
    return Update(shown, [gallery.write_page(shown, seed, seeds, folder), *pictures], len(redone))


def _is_current(entry: Entry | None, digest: str, folder: Path) -> bool:
    return bool(
        entry and entry.digest == digest and gallery.picture_of(entry.name, folder).is_file()
    )


def _made(name: str, digest: str, folder: Path, *running: Any) -> dict[str, Any]:
    done = catalogue.with_own_input(name, *running)
    gallery.save_small(done.figure, gallery.picture_of(name, folder))
    about = {field: getattr(done, field) for field in ("name", "source", "title", "method")}
    return asdict(Entry(digest=digest, claims=done.claims, **about))
