"""Measuring many points at once."""

import os
import warnings
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from loky import ProcessPoolExecutor

T = TypeVar("T")


def on_every_core(measure: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
    """Return what `map` would."""
    if os.environ.get("SPIKETIME_THREADS") == "1":  # as in a worker, whose fellows have the others
        return list(map(measure, *arguments))
    one_thread = {"SPIKETIME_THREADS": "1", "OMP_NUM_THREADS": "1"}
    with warnings.catch_warnings(), ProcessPoolExecutor(env=one_thread) as pool:
        warnings.filterwarnings("ignore", "A worker was restarted")  # a large network is no leak
        return list(pool.map(measure, *arguments))
