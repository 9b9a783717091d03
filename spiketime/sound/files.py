"""Audio files, which hold no level of their own and so are given one."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from spiketime._checks import Floats, fits_in_memory, number, whole
from spiketime._files import PathLike, buffered, check_readable, printable
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.sound.sound import BLOCK_SAMPLES, Sound, rms_pa

LEVEL_DB = 60.0  # assumed for a file unless the user says otherwise


class AudioFile:
    """One channel of an audio file, read in blocks so that its length costs no memory.

    Parameters
    ----------
    path : str or path
        Anything that libsndfile reads.
    level_db : float or None
        The channel's overall level in dB SPL, once its mean is removed. None takes the file's
        numbers for pascals, as they are.
    channel : int, optional
        Counted from 0. By default the strongest one: a mix could cancel.
    """

    def __init__(
        self, path: PathLike, *, level_db: float | None = LEVEL_DB, channel: int | None = None
    ) -> None:
        self.path = Path(path)
        self.level_db = level_db = None if level_db is None else number("level_db", level_db)
        wanted_pa = None if level_db is None else float(rms_pa(level_db))
        with self._opened() as file:
            self.rate_hz, self.n_channels = float(file.samplerate), int(file.channels)
            _check_header(file, self.path)
        if channel is not None and whole("channel", channel, at_least=0) >= self.n_channels:
            raise InputError(
                f"{path} has no channel {channel}. Choose from 0 to {self.n_channels - 1}."
            )
        self._length, means, powers = self._survey()
        self.channel = int(powers.argmax() if channel is None else channel)
        self._offset, self._gain = 0.0, 1.0
        if wanted_pa is not None:
            rms = np.sqrt(powers[self.channel])
            self._offset, self._gain = means[self.channel], wanted_pa / rms if rms else 0.0

    def __repr__(self) -> str:
        return f"<AudioFile {printable(self.path)}: {self.duration_s:g} s at {self.rate_hz:g} Hz>"

    def _as_setting(self) -> dict[str, Any]:
        file = printable(self.path.absolute())
        return {"file": file, "channel": self.channel, "level_db": self.level_db}

    def __len__(self) -> int:
        return self._length

    @property
    def duration_s(self) -> float:
        return len(self) / self.rate_hz

    @property
    def full_scale_pa(self) -> float:
        """The pressure that a sample value of 1 stands for."""
        return float(self._gain) or 1.0

    def blocks(self) -> Iterator[Floats]:
        """Yield the pressure, block after block."""
        for frames in self._frames():
            yield (frames[:, self.channel] - self._offset) * self._gain

    def read(self, start_s: float = 0, stop_s: float | None = None) -> Sound:
        """Return the sound, or a part of it. The level is that of the whole file."""
        last_s = self.duration_s - 1 / self.rate_hz
        start = round(number("start_s", start_s, "s", at_least=0, at_most=last_s) * self.rate_hz)
        stop = len(self)
        if stop_s is not None:
            stop = min(stop, round(number("stop_s", stop_s, "s", above=start_s) * self.rate_hz))
        fits_in_memory(str(self.path), 24 * (stop - start), "Read a part of it.")
        parts, done = [], 0
        for block in self.blocks():
            if done + len(block) > start:
                parts.append(block[max(start - done, 0) : stop - done])
            done += len(block)
            if done >= stop:
                break
        return Sound(np.concatenate(parts), self.rate_hz)

    def _survey(self) -> tuple[int, Floats, Floats]:
        """Return the length, and each channel's mean and variance."""
        length, first = 0, None
        sums = np.zeros((2, self.n_channels))
        for frames in self._frames():
            if not np.isfinite(frames).all():
                at_s = (length + np.isfinite(frames).all(axis=1).argmin()) / self.rate_hz
                raise InputError(f"{self.path} holds NaN or infinity at {at_s:g} s. Repair it.")
            first = frames[0] if first is None else first
            centred = frames - first  # so that a constant file has a variance of exactly 0
            sums += centred.sum(axis=0), np.einsum("ij,ij->j", centred, centred)
            length += len(frames)
        if first is None:
            raise InputError(f"{self.path} holds no samples. Check that it was saved whole.")
        mean, mean_square = sums / length
        return length, first + mean, np.maximum(mean_square - mean**2, 0)

    def _frames(self) -> Iterator[Floats]:
        with self._opened() as file:
            while len(frames := file.read(BLOCK_SAMPLES, dtype="float64", always_2d=True)):
                yield frames

    @contextmanager
    def _opened(self) -> Iterator[soundfile.SoundFile]:
        check_readable(self.path)  # libsndfile would not say why
        if not self.path.stat().st_size:
            raise InputError(f"{self.path} is empty. Check that it was saved whole.")
        try:
            name = os.fsencode(self.path) if os.name == "posix" else self.path
            with soundfile.SoundFile(name) as file:
                yield file
        except (soundfile.SoundFileError, TypeError) as error:
            reason = getattr(error, "error_string", "It has no header.").removeprefix("Error : ")
            raise InputError(
                f"Cannot read {self.path}: it is damaged, not audio, or in an unsupported "
                f"encoding ({reason}) Convert it to a 16- or 24-bit WAV file."
            ) from None


def _check_header(file: soundfile.SoundFile, path: Path) -> None:
    """Act on two faults that libsndfile only writes in its log."""
    log = file.extra_info
    if cut := re.search(r"(?:data|SSND|Data Size) *: (\d+) \(should be (\d+)\)", log):
        promised, found = map(int, cut.groups())
        if found < promised < 2**31 - 2**16:  # a stream's header promises the most that it can
            message = f"{path} is truncated: {100 * found / promised:.0f} % is there, and is used."
            warnings.warn(message, SpiketimeWarning, stacklevel=3)
    padded = file.subtype == "PCM_32" and re.search(r"Valid Bits *: 24", log)
    if padded and (file.read(BLOCK_SAMPLES, dtype="int32") & 0xFF).any():
        raise InputError(
            f"Cannot read {path}: unsupported encoding, with 24 bits at the wrong end of 32. "
            "Convert it to a 16- or 24-bit WAV file."
        )


def read_sound(
    path: PathLike, *, level_db: float | None = LEVEL_DB, channel: int | None = None
) -> Sound:
    """Read one channel of an audio file; the options are those of `AudioFile`."""
    return AudioFile(path, level_db=level_db, channel=channel).read()


def write_sound(sound: Sound, path: PathLike, *, full_scale_pa: float = 1.0) -> Path:
    """Save a sound in the format that the path's ending names.

    A WAV file gets floats, so by default its numbers are pascals and
    ``read_sound(path, level_db=None)`` restores the level. A sample value of 1 stands for
    `full_scale_pa`: lower that for a louder file.
    """
    kind = Path(path).suffix[1:].upper()
    if kind not in soundfile.available_formats():
        raise InputError(f"Cannot tell an audio format from {path}. End the name in .wav or .flac.")
    if not sound.rate_hz.is_integer():
        raise InputError(
            f"A file cannot hold the rate {sound.rate_hz} Hz. Resample to a whole one."
        )
    samples = sound.pascals / number("full_scale_pa", full_scale_pa, "Pa", above=0)
    subtype = next((x for x in ("FLOAT", "PCM_24") if soundfile.check_format(kind, x)), None)
    if subtype != "FLOAT" and abs(samples).max() > 1:
        peak_pa = abs(sound.pascals).max()
        raise InputError(f"{path} would clip. Use WAV, or a full_scale_pa above {peak_pa:.3g}.")
    with buffered(path) as file:
        try:
            soundfile.write(file, samples, int(sound.rate_hz), subtype=subtype, format=kind)
        except soundfile.SoundFileError as error:
            raise InputError(f"Cannot write {path}: {error} Try WAV.") from None
    return Path(path)
