"""Numbers that carry a unit: those of Brian2, Neo, Pint and Astropy, and spans of time.

Each library is known by its methods, so none is imported.
"""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from spiketime._base.units import UNITS
from spiketime.errors import InputError

_BARE = {bool, int, float, str, np.float64, np.int64}
# The libraries count an angle as a pure number, so to them 1 rad/s is 1 Hz.
_ANGLE = re.compile(r"rad|deg|turn|rev|cycle|rpm|rps|arc")
_DECIBELS = re.compile(r"dB|decibel")


class _Carrier(NamedTuple):
    """One library's quantity, seen through what all of them can do."""

    magnitude: Any
    unit: str  # as the library spells it
    converted: Callable[[str], Any]  # to one of our units; it raises if there is no way


def in_unit(name: str, value: Any, unit: str) -> Any:
    """Return a quantity as bare numbers in `unit`, or refuse it. Anything else comes back as it is.

    `unit` is a key of `UNITS`, or "%", "dB" or "rad".
    """
    if type(value) in _BARE or (type(value) is np.ndarray and value.dtype.kind == "f"):
        return value
    value = _unwrapped(value)
    if _is_collection(value):
        if set(map(type, value)) <= _BARE:
            return value
        return [in_unit(name, item, unit) for item in value]
    carrier = _carrier(value)
    if carrier is None:
        return value
    try:
        return _converted(carrier, unit)
    except (TypeError, ValueError, KeyError):
        wanted = f"a value in {unit}" if unit else "a pure number"
        raise InputError(f"{name}={value} has the wrong unit. Give {wanted}.") from None


def in_si(name: str, value: Any) -> tuple[Any, str]:
    """Return any quantity as bare numbers and their SI unit, which is "" for a pure number."""
    for unit in UNITS:
        try:
            return in_unit(name, value, unit), unit
        except InputError:
            continue
    raise InputError(f"{name}={value} has a unit that spiketime does not use. Give a bare number.")


def _unwrapped(value: Any) -> Any:
    """Return the quantity within a column of xarray, pandas or Astropy."""
    if hasattr(value, "variable") and hasattr(value, "dims"):
        return value.data
    if hasattr(value, "to_numpy") and hasattr(value, "array"):
        return getattr(value.array, "quantity", value.to_numpy())
    if getattr(value, "unit", None) is not None and hasattr(value, "quantity"):
        return value.quantity
    return value


def _is_collection(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == object and value.ndim > 0
    return isinstance(value, list | tuple)


def _carrier(value: Any) -> _Carrier | None:
    if hasattr(getattr(value, "dim", None), "get_dimension"):
        return _Carrier(value, "SI", lambda unit: _from_brian2(value, unit))
    if hasattr(value, "m_as"):  # Pint
        return _Carrier(value.magnitude, str(value.units), value.m_as)
    if hasattr(value, "rescale"):  # Neo's `quantities`
        magnitude = np.asarray(value.magnitude, np.result_type(value.magnitude, np.float64))
        return _Carrier(
            magnitude,
            value.dimensionality.string,
            lambda unit: magnitude * float(value.units.rescale(unit or "dimensionless")),
        )
    if hasattr(value, "to_value"):  # Astropy
        return _Carrier(value.value, str(getattr(value, "unit", "time")), value.to_value)
    is_time = isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "mM"
    if is_time or isinstance(value, datetime.timedelta):
        return _Carrier(value, "time", lambda unit: _from_timedelta(value, unit))
    return None


def _converted(carrier: _Carrier, unit: str) -> Any:
    if _DECIBELS.search(carrier.unit):
        if unit != "dB" or carrier.unit not in ("dB", "decibel"):
            raise ValueError
        return carrier.magnitude
    if _ANGLE.search(carrier.unit):
        if unit != "rad":
            raise ValueError
        return carrier.converted("rad")
    if carrier.unit in ("%", "percent") and unit in ("%", "dB", "rad"):
        if unit != "%":
            raise ValueError
        return carrier.magnitude
    return carrier.converted(unit if unit in UNITS else "")


def _from_brian2(value: Any, unit: str) -> Any:
    powers = tuple(map(value.dim.get_dimension, ("m", "kg", "s", "A", "K", "mol", "cd")))
    if powers != (*UNITS[unit].powers, 0, 0, 0):
        raise ValueError
    return np.asarray(value)  # Brian2 holds every value in SI


def _from_timedelta(value: Any, unit: str) -> Any:
    if unit != "s":
        raise ValueError
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(seconds=1)
    if np.datetime_data(value.dtype)[0] == "generic":
        raise ValueError
    return value / np.timedelta64(1, "s")  # dates, months and years raise
