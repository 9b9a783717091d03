"""Audio files, which hold no level of their own and so are given one."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import overload

import numpy as np
import soundfile

from spiketime._base.aliases import Floats
from spiketime._base.checks import choice, fits_in_memory, number, whole
from spiketime._base.files import PathLike, buffered, printable
from spiketime._base.settings import as_setting
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.sound import decoding
from spiketime.sound.sound import BLOCK_SAMPLES, Sound, rms_pa
from spiketime.sound.stereo import Stereo, ears_of

LEVEL_DB = 60.0  # assumed for a file unless the user says otherwise
_NEGLIGIBLE = 1e-3  # of the power; lossy coding can make two like channels differ by so much
_HIGHEST_VORBIS_HZ = 200_000  # above this, its encoder crashes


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
        Counted from 0. By default the strongest one: a mix could cancel. There is then a warning
        if another holds a different sound.
    """

    def __init__(
        self, path: PathLike, *, level_db: float | None = LEVEL_DB, channel: int | None = None
    ) -> None:
        self.path = Path(path)
        self.level_db = level_db = None if level_db is None else number("level_db", level_db)
        wanted_pa = None if level_db is None else float(rms_pa(level_db))
        with decoding.opened(self.path) as file:
            self.rate_hz = float(file.samplerate)
            self.n_channels = int(file.channels)
            decoding.check_encoding(file, self.path)
        if channel is not None and whole("channel", channel, at_least=0) >= self.n_channels:
            raise InputError(
                f"{path} has no channel {channel}. Choose from 0 to {self.n_channels - 1}."
            )
        self._length, means, covariance = self._survey()
        powers = np.maximum(covariance.diagonal(), 0)
        self.channel = int(powers.argmax() if channel is None else channel)
        if channel is None and _has_more(covariance, self.channel):
            warnings.warn(
                f"The {self.n_channels} channels of {path} differ, and only channel {self.channel} "
                "is used. Choose one with channel (--channel).",
                SpiketimeWarning,
                stacklevel=2,
            )
        self._offset = 0.0
        self._gain = 1.0
        if wanted_pa is not None:
            rms = np.sqrt(powers[self.channel])
            self._offset = means[self.channel]
            self._gain = wanted_pa / rms if rms else 0.0

    def __repr__(self) -> str:
        return f"<AudioFile {printable(self.path)}: {self.duration_s:g} s at {self.rate_hz:g} Hz>"

    def __len__(self) -> int:
        return self._length

    @property
    def duration_s(self) -> float:
        """How long the file lasts."""
        return len(self) / self.rate_hz

    @property
    def full_scale_pa(self) -> float:
        """The pressure that a sample value of 1 stands for."""
        return float(self._gain) or 1.0

    def blocks(self) -> Iterator[Floats]:
        """Yield the pressure, block after block."""
        with decoding.opened(self.path) as file:
            for frames in decoding.frames_of(file):
                yield (frames[:, self.channel] - self._offset) * self._gain

    def read(self, start_s: float = 0, stop_s: float | None = None) -> Sound:
        """Return the sound, or a part of it. The level is that of the whole file."""
        last_s = self.duration_s - 1 / self.rate_hz
        start_s = number("start_s", start_s, "s", at_least=0, at_most=last_s)
        start = round(start_s * self.rate_hz)
        stop = len(self)
        if stop_s is not None:
            stop = min(stop, round(number("stop_s", stop_s, "s", above=start_s) * self.rate_hz))
        fits_in_memory(str(self.path), 24 * (stop - start), "Read a part of it.")
        parts = []
        done = 0
        for block in self.blocks():
            if done + len(block) > start:
                parts.append(block[max(start - done, 0) : stop - done])
            done += len(block)
            if done >= stop:
                break
        return Sound(np.concatenate(parts), self.rate_hz)

    def _survey(self) -> tuple[int, Floats, Floats]:
        """Return the length, and each channel's mean, and their covariance."""
        length = 0
        first = None
        sums = np.zeros(self.n_channels)
        products = np.zeros((self.n_channels,) * 2)
        with decoding.opened(self.path) as file:
            for frames in decoding.frames_of(file):
                if not np.isfinite(frames).all():
                    at_s = (length + np.isfinite(frames).all(axis=1).argmin()) / self.rate_hz
                    raise InputError(f"{self.path} holds NaN or infinity at {at_s:g} s. Repair it.")
                first = frames[0] if first is None else first
                centred = frames - first  # so that a constant file has a variance of exactly 0
                sums += centred.sum(axis=0)
                products += np.einsum("ij,ik->jk", centred, centred)
                length += len(frames)
            is_truncated = decoding.is_truncated(file, self.path, length)
        if first is None:
            raise InputError(
                f"{self.path} holds no samples, or is damaged. Check that it was saved whole."
            )
        if is_truncated:
            kept_s = length / self.rate_hz
            message = f"{self.path} is truncated or damaged. Its first {kept_s:.3g} s are used."
            warnings.warn(message, SpiketimeWarning, stacklevel=3)
        mean = sums / length
        return length, first + mean, products / length - np.outer(mean, mean)


def _has_more(covariance: Floats, kept: int) -> bool:
    """Return whether another channel is more than a louder or softer copy of the one kept."""
    power = covariance[kept, kept]
    if power <= 0:
        return False
    unexplained = covariance.diagonal() - covariance[kept] / power * covariance[kept]
    return bool(unexplained.max() > _NEGLIGIBLE * power)


@as_setting.register
def _audio_setting(audio: AudioFile) -> object:
    file = printable(audio.path.absolute())
    return {"file": file, "channel": audio.channel, "level_db": audio.level_db}


def whole_sound(source: Sound | AudioFile) -> Sound:
    """Return a sound as it is, or all of a file."""
    return source if isinstance(source, Sound) else source.read()


@overload
def read_sound(
    path: PathLike, *, level_db: float | None = ..., channel: int | None = ...
) -> Sound: ...


@overload
def read_sound(path: PathLike, *, level_db: float | None = ..., channel: str) -> Stereo: ...


def read_sound(
    path: PathLike, *, level_db: float | None = LEVEL_DB, channel: int | str | None = None
) -> Sound | Stereo:
    """Read one channel of an audio file; the options are those of `AudioFile`.

    With ``channel="both"``, a file of two channels gives a `Stereo`. The stronger then has
    `level_db`, and the other keeps its difference from that.

    Examples
    --------
    >>> from spiketime import tone
    >>> read_sound(write_sound(tone(500, rate_hz=16_000), "tone.wav"), level_db=70)
    <Sound: 0.1 s at 16000 Hz, 70.0 dB SPL>
    """
    if not isinstance(channel, str):
        return AudioFile(path, level_db=level_db, channel=channel).read()
    choice("channel", channel, ["both"])
    left = AudioFile(path, level_db=level_db, channel=0)
    if left.n_channels != 2:
        raise InputError(f"{path} has {left.n_channels} channels, and not two. Read one at a time.")
    files = left, AudioFile(path, level_db=level_db, channel=1)
    sounds = [file.read() for file in files]
    scales = [x.full_scale_pa for x, own in zip(files, sounds, strict=True) if own.pascals.any()]
    gains = [min(scales, default=1) / file.full_scale_pa for file in files]
    return Stereo(*(Sound(g * x.pascals, x.rate_hz) for g, x in zip(gains, sounds, strict=True)))


def write_sound(sound: Sound | Stereo, path: PathLike, *, full_scale_pa: float = 1.0) -> Path:
    """Save a sound in the format that the path's ending names.

    A WAV file gets floats, so by default its numbers are pascals and
    ``read_sound(path, level_db=None)`` restores the level. A sample value of 1 stands for
    `full_scale_pa`: lower that for a louder file.
    """
    kind = Path(path).suffix[1:].upper()
    # An SD2 file keeps its header in a second file.
    if kind not in soundfile.available_formats() or kind == "SD2":
        raise InputError(f"Cannot tell an audio format from {path}. End the name in .wav or .flac.")
    if not sound.rate_hz.is_integer():
        raise InputError(
            f"A file cannot hold the rate {sound.rate_hz} Hz. Resample to a whole one."
        )
    ears = ears_of(sound)
    pascals = np.column_stack([ear.pascals for ear in ears])
    samples = pascals / number("full_scale_pa", full_scale_pa, "Pa", above=0)
    subtype = next((x for x in ("FLOAT", "PCM_24") if soundfile.check_format(kind, x)), None)
    if subtype != "FLOAT" and abs(samples).max() > 1:
        peak_pa = abs(pascals).max()
        raise InputError(f"{path} would clip. Use WAV, or a full_scale_pa above {peak_pa:.3g}.")
    rate_hz = int(sound.rate_hz)
    if kind == "OGG" and rate_hz > _HIGHEST_VORBIS_HZ:
        raise InputError(f"{path} cannot hold {rate_hz} Hz. Resample to 192000 Hz, or use WAV.")
    with buffered(path) as buffer:
        try:
            with soundfile.SoundFile(buffer, "w", rate_hz, len(ears), subtype, format=kind) as file:
                # The Vorbis encoder puts a whole block on the stack, which a long one overflows.
                for start in range(0, len(samples), BLOCK_SAMPLES):
                    file.write(samples[start : start + BLOCK_SAMPLES])
            stored_hz = _stored_rate_hz(buffer) if kind != "RAW" else rate_hz
        except soundfile.SoundFileError as error:
            reason = getattr(error, "error_string", error)
            raise InputError(f"Cannot write {path}: {reason} Try WAV.") from None
        if stored_hz != rate_hz:
            raise InputError(
                f"{path} would play at {stored_hz} Hz, and not {rate_hz} Hz. Resample, or use WAV."
            )
    return Path(path)


def _stored_rate_hz(buffer: io.BytesIO) -> int:
    buffer.seek(0)
    return int(soundfile.info(buffer).samplerate)
