"""Measuring many points at once."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from loky import ProcessPoolExecutor

T = TypeVar("T")


def on_every_core(measure: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
    """Return what `map` would."""
    with ProcessPoolExecutor(env={"SPIKETIME_THREADS": "1", "OMP_NUM_THREADS": "1"}) as pool:
        return list(pool.map(measure, *arguments))
