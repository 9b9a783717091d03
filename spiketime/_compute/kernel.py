"""How every kernel is compiled."""

from collections.abc import Callable
from typing import Any

import numba


def kernel(**options: Any) -> Callable[[Any], Any]:
    """Return a decorator that compiles with numba, frees the interpreter, and caches if it can."""

    def decorate(function: Any) -> Any:
        try:
            return numba.njit(function, cache=True, nogil=True, **options)
        except RuntimeError:  # neither the installation nor the user's home can be written
            return numba.njit(function, nogil=True, **options)

    return decorate
