"""Decoding an audio file from start to end, and telling whether it is all there."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from spiketime._base.aliases import Floats
from spiketime._base.files import check_readable
from spiketime.errors import InputError
from spiketime.sound.sound import BLOCK_SAMPLES

# libsndfile mends most truncated files in silence, and leaves only these lines in its log.
_TOO_FEW_BYTES = re.compile(
    r"(?:data|SSND|BODY|riff|Riff size|Data Size|Data length) *:? (\d+) \(?should be (\d+)"
)
_CUT_OFF = re.compile(r"(?:File seems|Seems) to be (?:a )?truncated")
_TAG_BYTES = 128
_LONGEST_OGG_PAGE = 65_307
_FRAMES_IN_LOG = {"AVR": "Frames", "MPC2K": "Frames", "MAT5": "Cols"}


class _Sequential(soundfile.SoundFile):
    """A file that soundfile does not seek in after each block, as it otherwise does.

    A seek makes an MP3's decoder drop frames, and fails in a FLAC file of unknown length.
    """

    def seekable(self) -> bool:
        return False


class _Inflated(io.FileIO):
    """A file that claims to be far longer than it is.

    libsndfile guesses the length of an MP3 with no index from its size and its first frame's bit
    rate, and then stops there. With this size the guess is too long at any bit rate.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._claimed = 64 * path.stat().st_size + 2**16

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence == os.SEEK_END:
            return super().seek(self._claimed + offset)
        return super().seek(offset, whence)

    def readinto(self, buffer: Any) -> int | None:
        if self.tell() < self._claimed - _TAG_BYTES:
            return super().readinto(buffer)
        buffer[:] = bytes(len(buffer))  # the decoder looks for a tag at the very end
        self.seek(len(buffer), os.SEEK_CUR)
        return len(buffer)


@contextmanager
def opened(path: Path) -> Iterator[soundfile.SoundFile]:
    """Open a file, and explain any failure to read it."""
    check_readable(path)  # libsndfile would not say why
    if not path.stat().st_size:
        raise InputError(f"{path} is empty. Check that it was saved whole.")
    try:
        with _Sequential(os.fsencode(path) if os.name == "posix" else path) as file:
            if not _has_guessed_length(file, path):
                yield file
                return
        with _Inflated(path) as raw, _Sequential(raw) as file:
            yield file
    except (soundfile.SoundFileError, TypeError) as error:
        reason = getattr(error, "error_string", "It has no header.").removeprefix("Error : ")
        raise InputError(
            f"Cannot read {path}: it is truncated, damaged, not audio, or in an unsupported "
            f"encoding ({reason}) Convert it to a 16- or 24-bit WAV file."
        ) from None


def frames_of(file: soundfile.SoundFile) -> Iterator[Floats]:
    """Yield blocks of shape (samples, channels), as far as the file can be decoded."""
    # Past its end, a truncated sample dump repeats its last block.
    left = _logged(file, "Frames") if file.format == "SDS" else file.frames
    is_first = True
    while left > 0:
        block = np.full((min(left, BLOCK_SAMPLES), file.channels), np.nan)
        try:
            block = file.read(out=block)
        except soundfile.LibsndfileError:
            # What came before the damage is in the block.
            block = block[: np.isfinite(block).all(axis=1).sum()]
            if is_first and not len(block):
                raise
            left = 0
        if not len(block):
            return
        yield block
        left = left - len(block)
        is_first = False


def is_truncated(file: soundfile.SoundFile, path: Path, decoded: int) -> bool:
    """Return whether a file that gave so many frames was meant to hold more."""
    for promised, found in _TOO_FEW_BYTES.findall(file.extra_info):
        # Some writers leave out the byte that pads a chunk to an even length.
        if int(found) + 1 < int(promised) and not _is_open_ended(int(promised)):
            return True
    if _CUT_OFF.search(file.extra_info):
        return True
    if file.format == "OGG":
        return not _ends_its_stream(path)
    if _has_guessed_length(file, path):
        return False
    promised = _promised_frames(file, path)
    return decoded < promised and not _is_open_ended(promised)


def check_encoding(file: soundfile.SoundFile, path: Path) -> None:
    """Refuse the one encoding that libsndfile is known to misread."""
    padded = file.subtype == "PCM_32" and re.search(r"Valid Bits *: 24", file.extra_info)
    if padded and (file.read(BLOCK_SAMPLES, dtype="int32") & 0xFF).any():
        raise InputError(
            f"Cannot read {path}: unsupported encoding, with 24 bits at the wrong end of 32. "
            "Convert it to a 16- or 24-bit WAV file."
        )


def _has_guessed_length(file: soundfile.SoundFile, path: Path) -> bool:
    """Return whether this is an MP3 whose first frame is no index."""
    if file.format != "MP3":
        return False
    with path.open("rb") as raw:
        while (header := raw.read(10)).startswith(b"ID3"):  # a tag, with its size in 7-bit digits
            size = sum(digit << 7 * place for place, digit in enumerate(header[:5:-1]))
            raw.seek(size, os.SEEK_CUR)
        return not re.search(b"Xing|Info", raw.read(64))


def _ends_its_stream(path: Path) -> bool:
    """Return whether an Ogg file's last page is whole, and marked as the last."""
    with path.open("rb") as raw:
        raw.seek(max(path.stat().st_size - _LONGEST_OGG_PAGE, 0))
        tail = raw.read()
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < 27:
        return False
    n_segments = page[26]
    is_last = page[5] & 4
    return bool(is_last) and len(page) >= 27 + n_segments + sum(page[27 : 27 + n_segments])


def _is_open_ended(size: int) -> bool:
    """Return whether a size is one that a stream's header gives for "as long as possible"."""
    return any(limit - 2**24 <= size <= limit + 2**16 for limit in (2**31, 2**32, 2**63, 2**64))


def _promised_frames(file: soundfile.SoundFile, path: Path) -> int:
    if file.format in _FRAMES_IN_LOG:
        return _logged(file, _FRAMES_IN_LOG[file.format])
    if file.format == "NIST":
        with path.open("rb") as raw:
            count = re.search(rb"sample_count -i (\d+)", raw.read(4096))
        return int(count[1]) if count else 0
    return int(file.frames)


def _logged(file: soundfile.SoundFile, name: str) -> int:
    numbers = re.findall(rf"{name} *: (\d+)", file.extra_info)
    return int(numbers[-1] if numbers else file.frames)
