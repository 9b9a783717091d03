"""Checks on arguments, with errors that name the value and the way out."""

from __future__ import annotations

import difflib
import reprlib
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.limits import memory_bytes
from spiketime._base.quantities import in_unit
from spiketime._base.units import implied_unit
from spiketime.errors import InputError


def numbers(
    name: str,
    value: object,
    unit: str = "",
    *,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
) -> Floats:
    """Return `value` as finite floats within the bounds. A quantity is converted to `unit`."""
    bare = in_unit(name, value, unit or implied_unit(name))
    try:
        if bare is None or isinstance(bare, str | bytes) or np.iscomplexobj(bare):
            raise TypeError
        array = np.asarray(bare, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        wanted = f"real numbers in {unit}" if unit else "real numbers"
        raise InputError(f"{name}={reprlib.repr(value)} is not numeric. Give {wanted}.") from None

    # All values are within the bounds if the extremes are, and NaN spreads to both.
    checked = np.array([array.min(), array.max()]) if array.size > 1000 else array
    allowed = np.isfinite(checked)
    bounds = []
    for words, bound, holds in (
        ("above", above, np.greater),
        ("at least", at_least, np.greater_equal),
        ("at most", at_most, np.less_equal),
    ):
        if bound is not None:
            allowed &= holds(checked, bound)
            bounds.append(f"{words} {bound:g} {unit}".strip())
    if not allowed.all():
        culprit = f"{checked[~allowed].flat[0]:g} {unit}".strip()
        subject = f"{name} holds {culprit}, which" if array.ndim else f"{name}={culprit}"
        wanted = "a value that is " + " and ".join(bounds) if bounds else "a finite value"
        raise InputError(f"{subject} is out of range. Use {wanted}.")
    return array


def number(name: str, value: object, unit: str = "", **bounds: float | None) -> float:
    """Like `numbers`, for exactly one."""
    array = numbers(name, value, unit, **bounds)
    if array.ndim:
        raise InputError(f"{name}={reprlib.repr(value)} is a sequence. Give one number.")
    return float(array)


def row(name: str, value: object, unit: str = "", **bounds: float | None) -> Floats:
    """Like `numbers`, for one number or a flat sequence of them, returned as a new array."""
    array = np.array(numbers(name, value, unit, **bounds), ndmin=1)
    if array.ndim != 1 or not array.size:
        raise InputError(f"{name} has shape {array.shape}. Give a flat list of one or more values.")
    return array


def whole(name: str, value: Any, *, at_least: int = 1) -> int:
    """Return `value` as an int."""
    is_whole = isinstance(value, int | np.integer) or (
        isinstance(value, float | np.floating) and float(value).is_integer()
    )
    if isinstance(value, bool | np.timedelta64) or not is_whole or value < at_least:
        raise InputError(f"{name}={value} is out of range. Use a whole number from {at_least} up.")
    return int(value)


def seed_or_none(seed: object) -> int | None:
    """Return a seed that NumPy takes."""
    return None if seed is None else whole("seed", seed, at_least=0)


def suggestion(word: object, options: Iterable[str]) -> str:
    """Say which of `options` was probably meant, and list them all."""
    by_lower_case = {option.lower(): option for option in options}
    if not by_lower_case:
        return "There are none."
    close = difflib.get_close_matches(str(word).lower(), by_lower_case, n=1)
    guess = f"Did you mean {by_lower_case[close[0]]!r}? " if close else ""
    return f"{guess}Choose from: {', '.join(by_lower_case.values())}."


def spelt(word: str, options: Iterable[str]) -> str:
    """Return the one option that is `word` in any letter case; failing that, `word`."""
    matches = [option for option in options if option.lower() == word.lower()]
    return matches[0] if len(matches) == 1 else word


def choice(name: str, value: object, options: Iterable[str]) -> str:
    """Return `value` if it is one of `options`."""
    options = list(options)
    if not isinstance(value, str) or value not in options:
        raise InputError(f"Unknown {name} {value!r}. {suggestion(value, options)}")
    return value


def check_names(settings: Iterable[str], known: Collection[str], advice: str = "") -> None:
    """Refuse a setting that is not known, with a suggestion."""
    for name in settings:
        if name not in known:
            raise InputError(
                f"Unknown setting {name!r}. {suggestion(name, known)} {advice}".strip()
            )


def fits_in_memory(job: str, n_bytes: float, way_out: str) -> None:
    """Refuse at once a job that would take over half of the memory that we may use."""
    limit = memory_bytes() / 2
    if n_bytes > limit:
        raise InputError(
            f"{job} would need about {n_bytes / 1e9:.3g} GB of memory, and the limit on this "
            f"machine is {limit / 1e9:.3g} GB. {way_out}"
        )


def settle(instance: object, **fields: object) -> None:
    """Store checked values on a frozen dataclass, from its `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
