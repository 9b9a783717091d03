"""A stimulus made of a user's own sound files, which a table lists."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from numpy.random import Generator

from spiketime._base.checks import number
from spiketime._base.files import PathLike, read_text
from spiketime._base.tables import check_once, is_padding, number_in, records
from spiketime.errors import InputError
from spiketime.sound.files import AudioFile, read_sound
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import Stereo, amplified, ears_of

_REFERENCE = "reference"


@dataclass
class SoundTable:
    """The sounds at each value, and under None those of the reference. They are played in turn."""

    sounds: Mapping[float | None, Sequence[Sound | Stereo]]
    has_own_levels: bool
    has_repeated: bool = False

    @property
    def values(self) -> list[float]:
        """The values, in order."""
        return sorted(value for value in self.sounds if value is not None)

    @property
    def fewest(self) -> int:
        """How many trials can be played before some sound comes again."""
        return min(map(len, self.sounds.values()))

    def __call__(self, value: float | None, rng: Generator, trial: int) -> Sound | Stereo:
        """Return a trial's sound."""
        own = self.sounds[value]
        self.has_repeated |= trial >= len(own)
        return own[trial % len(own)]


def read_sound_table(path: PathLike, loudest_db: float) -> SoundTable:
    """Read a CSV file with the columns `file` and `value`, and optionally `level_db`.

    Without that column one gain serves all files, since their levels may be what differs.
    """
    header, rows = records(
        read_text(path), path, lambda names: {"file", "value"} <= set(names), "file and value"
    )
    check_once(header, ["file", "value", "level_db"], path)
    has_own_levels = "level_db" in header
    values = [_value(row.get("value", ""), place) for place, row in rows]
    if None not in values:
        raise InputError(f"{path} has no reference. Add a row whose value is {_REFERENCE}.")
    if len(set(values)) < 3:
        raise InputError(f"{path} needs two values or more beside the reference. Add rows.")

    heard = [_sound(row.get("file", ""), Path(path).parent, place) for place, row in rows]
    strongest_db = [max(ear.level_db for ear in ears_of(sound)) for sound in heard]
    sounds = defaultdict(list)
    for (place, row), value, sound, own_db in zip(rows, values, heard, strongest_db, strict=True):
        if not any(ear.pascals.any() for ear in ears_of(sound)):
            gain_db = 0.0
        elif has_own_levels:
            gain_db = number_in(row.get("level_db", ""), "level_db", place) - own_db
        else:
            gain_db = number("level_db", loudest_db, "dB") - max(strongest_db)
        sounds[value].append(amplified(sound, gain_db))
    return SoundTable(dict(sounds), has_own_levels)


def _value(cell: str, place: str) -> float | None:
    if cell.lower() == _REFERENCE:
        return None
    if is_padding(cell):
        raise InputError(f"{place} has no value. Give a number, or the word {_REFERENCE}.")
    return number_in(cell, "value", place)


def _sound(cell: str, folder: Path, place: str) -> Sound | Stereo:
    path = folder / cell.replace("\\", "/")
    if not path.is_file():
        raise InputError(f"{place}: there is no file {cell!r}. Give its path from the table's.")
    file = AudioFile(path, level_db=None, channel=0)
    return file.read() if file.n_channels == 1 else read_sound(path, level_db=None, channel="both")
