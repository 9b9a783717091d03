"""A command's files. They arrive together, and a different earlier result moves aside first."""

import filecmp
import itertools
import re
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import spiketime as st
from spiketime._base.files import FIGURE_FORMATS, printable
from spiketime.cli.terminal import report, say
from spiketime.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EARLIER = "earlier"
_ENDINGS = {f".{ending}" for ending in (*FIGURE_FORMATS, "csv", "nc")}


class Output:
    """The folder that a command writes in, and the `files` that it has put there."""

    def __init__(self, folder: Path, formats: str = "png", as_json: bool = False) -> None:
        from spiketime._base.checks import choice

        kinds = (item.strip(" .").lower() for item in formats.split(","))
        self._formats = [choice("figure format", kind, FIGURE_FORMATS) for kind in kinds]
        self.folder = folder
        self.as_json = as_json
        self.files: list[Path] = []
        try:  # now, so that a long run cannot end with nowhere to go
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise InputError(f"Cannot write in {folder}: {error.strerror}. Change --out.") from None

    @contextmanager
    def result(self, name: str, *more: str) -> Iterator["Draft"]:
        """Yield a draft of one result, whose files take their places if the block succeeds.

        A result is its table, data and figures, all called `name`, and any that match `more`.
        """
        with tempfile.TemporaryDirectory(prefix=".", dir=self.folder) as scratch:
            draft = Draft(Path(scratch), name, self._formats)
            yield draft
            places = {new: self.folder / new.relative_to(scratch) for new in draft.files}
            if any(old.is_file() and _differ(old, new) for new, old in places.items()):
                self._move_aside(name, {*self._belonging_to(name, more), *places.values()})
            for new, place in places.items():
                if not place.is_file():  # any that is still there is the same
                    place.parent.mkdir(parents=True, exist_ok=True)
                    new.replace(place)
                self.files.append(place)

    def report(self, content: Mapping[str, object]) -> None:
        """End the command: print its JSON, or say where its files are."""
        report(self.as_json, content, self.files)

    def _belonging_to(self, name: str, more: Iterable[str]) -> Iterator[Path]:
        yield from (self.folder / f"{name}{ending}" for ending in _ENDINGS)
        for pattern in more:
            yield from self.folder.glob(pattern)

    def _move_aside(self, name: str, paths: Iterable[Path]) -> None:
        files = [path for path in paths if path.is_file()]
        made = time.localtime(max(path.stat().st_mtime for path in files))
        shelf = _new_folder(
            self.folder / EARLIER,
            f"{name.replace('/', '-')}-{time.strftime('%Y%m%d-%H%M%S', made)}",
        )
        for path in files:
            place = shelf / path.relative_to(self.folder)
            place.parent.mkdir(parents=True, exist_ok=True)
            path.replace(place)
        say(f"Moved the earlier, different result to {printable(shelf)}")


class Draft:
    """The files of one result, while they are written. Each is called `name` unless told."""

    def __init__(self, folder: Path, name: str, formats: list[str]) -> None:
        self._folder = folder
        self._name = name
        self._formats = formats
        self.files: list[Path] = []

    def path(self, name: str) -> Path:
        """Return where to write a file of any other kind."""
        self.files.append(self._folder / name)
        return self.files[-1]

    def table(self, columns: Mapping[str, Iterable[object]], name: str = "") -> None:
        """Save columns as CSV."""
        from spiketime._base.tables import write_csv

        write_csv(self.path(f"{name or self._name}.csv"), columns)

    def data(self, result: Any, name: str = "") -> None:
        """Save anything that `save` takes."""
        st.save(result, self.path(f"{name or self._name}.nc"))

    def figure(self, figure: "Figure", name: str = "", dpi: float = 300) -> None:
        """Save a figure in each format that the user asked for."""
        for kind in self._formats:
            st.plot.save(figure, self.path(f"{name or self._name}.{kind}"), dpi=dpi)


def _new_folder(parent: Path, name: str) -> Path:
    parent.mkdir(exist_ok=True)
    names = itertools.chain([name], (f"{name}-{count}" for count in itertools.count(2)))
    while True:
        try:
            (folder := parent / next(names)).mkdir()
            return folder
        except FileExistsError:
            continue


def _differ(old: Path, new: Path) -> bool:
    if filecmp.cmp(old, new, shallow=False):
        return False
    # These two formats may hold the time of writing, or lay the same data out in other ways.
    try:
        if new.suffix == ".wav":
            return st.read_sound(old, level_db=None) != st.read_sound(new, level_db=None)
        if new.suffix == ".nc":
            import xarray as xr

            before, now = (xr.load_dataset(path, engine="h5netcdf") for path in (old, new))
            return not before.identical(now)
    except (OSError, ValueError):
        pass
    return True


def file_stem(name: str) -> str:
    """Return a model's name as part of a file's."""
    return re.sub(r"[^A-Za-z0-9-]", "_", name)
