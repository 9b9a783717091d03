"""Sharing work among threads. The answer never depends on how many there are."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ContextDecorator
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

from spiketime._base.limits import cores

LIMITS = ("SPIKETIME_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS")
_WORTH_A_THREAD_NS = 2e6
T = TypeVar("T")


def threads() -> int:
    """Return the first of the `LIMITS` that is set in the environment, or else all cores."""
    for name in LIMITS:
        limit = os.environ.get(name, "")
        if limit.isdecimal() and int(limit):
            return int(limit)
    return cores()


def in_parts(work: Callable[[int, int], T], count: int, cost_ns: float) -> list[T]:
    """Call ``work(start, stop)`` on parts of ``range(count)``, which take `cost_ns` in all."""
    parts = 1 if cost_ns < 2 * _WORTH_A_THREAD_NS else threads()
    parts = max(1, min(parts, count, int(cost_ns / _WORTH_A_THREAD_NS)))
    first, *others = pairwise(count * k // parts for k in range(parts + 1))
    if not others:
        return [work(*first)]
    with ThreadPoolExecutor(len(others)) as pool:  # a pool that is kept would not survive a fork
        futures = [pool.submit(work, *part) for part in others]
        return [work(*first), *(future.result() for future in futures)]


def ahead(items: Iterator[T]) -> Iterator[T]:
    """Yield the same items, and make each while the caller works on the one before."""
    if threads() == 1:
        yield from items
        return
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item


class _SerialProducts(ContextDecorator):
    """Keeps NumPy's matrix products on the calling thread, while any thread is inside.

    BLAS has threads of its own. They heed no limit of ours, and their number changes its rounding.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0

    @cached_property
    def _libraries(self) -> Any:
        from threadpoolctl import ThreadpoolController

        return ThreadpoolController().select(user_api="blas")

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._limit = self._libraries.limit(limits=1)
            self._inside += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limit.restore_original_limits()


serial_products = _SerialProducts()
