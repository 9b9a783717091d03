"""How every kernel is compiled."""

import hashlib
import logging
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import event

_log = logging.getLogger(__name__)
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from spiketime\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


class _FirstCompilation(event.Listener):
    """Explains the wait, once, when a kernel is not yet in the cache."""

    def __init__(self) -> None:
        self.cached_kernels: set[object] = set()
        self._has_spoken = False

    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"] in self.cached_kernels and not self._has_spoken:
            self._has_spoken = True
            _log.info("Compiling for this machine. That happens once for each kind of job.")

    def on_end(self, ended: event.Event) -> None:
        pass


_first_compilation = _FirstCompilation()
event.register("numba:compile", _first_compilation)


def kernel(**options: Any) -> Callable[[Any], Any]:
    """Return a decorator that compiles with numba, frees the interpreter, and caches if it can."""

    def decorate(function: Any) -> Any:
        # Numba names a cached kernel by this, and itself notices changes only in the kernel's file.
        function.__qualname__ += f"_{fingerprint(Path(function.__code__.co_filename))}"
        try:
            compiled = numba.njit(function, cache=True, nogil=True, **options)
        except RuntimeError:  # neither the installation nor the user's home can be written
            return numba.njit(function, nogil=True, **options)
        _first_compilation.cached_kernels.add(compiled)
        return compiled

    return decorate


@cache
def fingerprint(file: Path) -> str:
    """Return a digest of a module, and of every module of ours that it imports, however far."""
    files = [file]
    for each in files:
        files += [imported for imported in _imported_by(each) if imported not in files]
    return hashlib.sha256(b"".join(map(_source, files))).hexdigest()[:12]


@cache
def _imported_by(file: Path) -> list[Path]:
    found = []
    for module, names in _IMPORT.findall(_source(file)):
        place = _PACKAGE.joinpath(*module.decode().split("."))
        if place.is_dir():
            found += [place / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
        else:
            found.append(place.with_suffix(".py"))
    return list(dict.fromkeys(found))


@cache
def _source(file: Path) -> bytes:
    return file.read_bytes() if file.is_file() else b""


def as_input(values: Any) -> np.ndarray:
    """Return contiguous floats that are read-only, so that one compiled kernel serves for all."""
    view = np.ascontiguousarray(values, dtype=np.float64).view()
    view.flags.writeable = False
    return view
