"""The results folder: the only place that the page reads or writes."""

from __future__ import annotations

import hashlib
import io
import re
import secrets
import time
from contextlib import suppress
from pathlib import Path

import h5py

import spiketime as st

MAX_UPLOAD_BYTES = 50_000_000
_LONGEST_NAME = 50  # characters, of up to four bytes each


class Folder:
    """Edited circuits, uploads and listening sessions, under names that the page makes."""

    def __init__(self, results: Path) -> None:
        self.root = results / "app"

    def keep_circuit(self, text: str) -> Path:
        """Save a circuit's text under a name that is its own."""
        content = text.encode(errors="replace")
        return _write(self.root / "circuits" / f"edited-{_digest(content)}.toml", content)

    def source_of(self, circuit: str) -> str | None:
        """Return what a command calls the shipped or kept circuit of this name, if there is one."""
        if circuit in st.list_circuits():
            return circuit
        kept = self.root.glob("circuits/*")
        return next((str(path) for path in kept if path.name == f"{circuit}.toml"), None)

    def keep_upload(self, name: str, content: bytes, size_bytes: int = 0) -> Path:
        """Save a user's file, under as much of its name as is safe anywhere.

        Of a file that is too large, the browser sends only `size_bytes`.
        """
        if (size_bytes := max(size_bytes, len(content))) > MAX_UPLOAD_BYTES:
            raise st.InputError(
                f"That file has {size_bytes / 1e6:,.1f} MB; the limit is "
                f"{MAX_UPLOAD_BYTES / 1e6:g} MB. Cut a part out of it, or use the command line."
            )
        _refuse_links(content)
        safe = re.sub(r"[^\w.-]+", "_", name)[-_LONGEST_NAME:].strip(".")
        return _write(self.root / "uploads" / f"{_digest(content)}-{safe}", content)

    def new_session(self) -> Path:
        """Return a folder for one listener's run."""
        return self.root / "listening" / f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"

    def sessions(self) -> list[Path]:
        """Return the listeners' folders, with the newest first."""
        return sorted((x.parent for x in self.root.glob("listening/*/matches.nc")), reverse=True)


def _refuse_links(content: bytes) -> None:
    """MATLAB, NWB and netCDF files are HDF5, which can stand for other files on this machine."""

    def leads_out(name: str, link: object) -> bool | None:
        if isinstance(link, h5py.HardLink) and isinstance(item := file[name], h5py.Dataset):
            return bool(item.external or item.is_virtual) or None
        return isinstance(link, h5py.ExternalLink) or None

    try:
        file = h5py.File(io.BytesIO(content))
    except OSError:
        return  # no HDF5
    with file, suppress(OSError, RuntimeError, KeyError, TypeError):
        if not file.visititems_links(leads_out):
            return
    raise st.InputError("That file is damaged, or links to other files. Use the command line.")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]


def _write(path: Path, content: bytes) -> Path:
    scratch = path.with_name(f".{secrets.token_hex(6)}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.write_bytes(content)
        return scratch.replace(path)
    except OSError as error:
        raise st.InputError(f"Cannot write {path}: {error.strerror}. Check the folder.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()
