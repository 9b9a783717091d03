"""The cores and memory that this process may use: the machine's, its container's or its job's."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")
_UNKNOWN_MEMORY_BYTES = 16e9  # assumed on Windows, which does not say
_MEBIBYTE = 2**20  # SLURM's unit


def cores() -> int:
    """Return how many processors this process may keep busy."""
    import loky

    # loky reads the affinity and the root group's quota, but not that of a group within it.
    return int(min(loky.cpu_count(), _group_cores(), _slurm_cores()))


def memory_bytes() -> float:
    """Return how much memory this process may fill."""
    return min(_machine_bytes(), _group_bytes(), _slurm_bytes())


def _machine_bytes() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):
        return _UNKNOWN_MEMORY_BYTES


def _slurm_cores() -> float:
    return min(_variable("SLURM_CPUS_PER_TASK"), _variable("SLURM_CPUS_ON_NODE"))


def _slurm_bytes() -> float:
    job_cores = _variable("SLURM_CPUS_ON_NODE")
    if math.isinf(job_cores):
        job_cores = _variable("SLURM_CPUS_PER_TASK", otherwise=1)
    by_core = job_cores * _variable("SLURM_MEM_PER_CPU")
    return _MEBIBYTE * min(_variable("SLURM_MEM_PER_NODE"), by_core)


def _variable(name: str, otherwise: float = math.inf) -> float:
    return _positive(os.environ.get(name, "")) or otherwise


@cache
def _group_cores() -> float:
    least = math.inf
    for folder in _groups("cpu"):
        version_2 = _words(folder / "cpu.max")
        version_1 = _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        numbers = [_positive(word) for word in version_2 or version_1]
        if len(numbers) == 2 and all(numbers):
            quota_us, period_us = numbers
            least = min(least, math.ceil(quota_us / period_us))
    return least


@cache
def _group_bytes() -> float:
    least = math.inf
    for folder in _groups("memory"):
        for word in _words(folder / "memory.max") + _words(folder / "memory.limit_in_bytes"):
            least = min(least, _positive(word) or math.inf)
    return least


def _groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's control group and of all above it, which bind it too."""
    paths = ["/"]
    with suppress(OSError, ValueError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                paths.append(path)
    for mount in (_GROUPS, _GROUPS / controller):  # versions 2 and 1
        for path in paths:
            own = Path(path.lstrip("/"))
            yield from (mount / each for each in (own, *own.parents))


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []


def _positive(word: str) -> int:
    """Return a limit, or 0 for the ways of saying that there is none: "max", "-1", "0" and ""."""
    return int(word) if word.isdecimal() else 0
