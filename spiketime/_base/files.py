"""Reading the text that users type, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import io
import os
import secrets
import tomllib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from spiketime.errors import InputError, SpiketimeWarning

PathLike = str | os.PathLike[str]
MAX_TEXT_BYTES = 1_000_000
FIGURE_FORMATS = ("png", "svg", "pdf", "eps", "tif", "tiff")


def check_readable(path: PathLike) -> None:
    """Refuse a file that cannot be opened, in the system's words."""
    try:
        Path(path).open("rb").close()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot read {path}: {reason}. Check the path.") from None


def read_text(path: PathLike, limit: int = MAX_TEXT_BYTES) -> str:
    """Read UTF-8, what a byte-order mark names, or else Windows' Western code page."""
    check_readable(path)
    with Path(path).open("rb") as file:
        size = os.fstat(file.fileno()).st_size  # 0 for a pipe
        data = b"" if size > limit else file.read(limit + 1)
    if (size := max(size, len(data))) > limit:
        raise InputError(
            f"{path} has {size:,} bytes, and would need about {size / 1e8:.2g} GB of memory. The "
            f"limit is {limit:,} bytes. Is it the right file?"
        )
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if is_utf16 else ["utf-8-sig", "cp1252"]:
        with suppress(UnicodeDecodeError):
            if "\0" not in (text := data.decode(encoding)):
                if encoding == "cp1252":
                    message = f"{path} is not UTF-8, and is read as Windows-1252."
                    warnings.warn(message, SpiketimeWarning, stacklevel=3)
                return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.")


def parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML that may have been through a word processor."""
    try:
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"not valid TOML: {error}. Mind that names and durations go in straight quotes, as in "
            'window = "50 us", and that bare numbers take a decimal point.'
        ) from None


def printable(path: PathLike) -> str:
    """Return a file's name as text, even if its bytes are in no encoding."""
    return str(path).encode(errors="replace").decode()


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block succeeds."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{secrets.token_hex(6)}{path.suffix}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def buffered(path: PathLike) -> Iterator[io.BytesIO]:
    """Like `atomic`, for writers that mishandle a full disk: HDF5 crashes the process."""
    yield (buffer := io.BytesIO())
    with atomic(path) as scratch:
        scratch.write_bytes(buffer.getbuffer())


def write_text(path: PathLike, text: str) -> Path:
    """Write UTF-8 text atomically."""
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
    return Path(path)
