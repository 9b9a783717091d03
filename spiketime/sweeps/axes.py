"""A grid's axes: lists, and ranges such as { from = 1, to = 2, count = 5 }."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from spiketime._base.checks import choice, number, whole
from spiketime._base.units import Quantity, implied_unit, parse_in, parse_quantity
from spiketime.errors import InputError

MAX_POINTS = 5_000_000
MAX_AXES = 16
_BYTES_A_POINT = 600


def is_range(table: Mapping[str, Any]) -> bool:
    """Return whether a table is a range, and not a group of settings."""
    return bool({key.lower() for key in table} & {"from", "to"})


class _Range(NamedTuple):
    start: float
    stop: float
    length: int
    is_log: bool  # the steps are ratios
    unit: str


def _range(name: str, table: Mapping[str, Any]) -> _Range:
    keys = ("from", "to", "count", "step", "log")
    table = {choice(f"key of grid.{name}", key.lower(), keys): x for key, x in table.items()}
    if not ({"from", "to"} <= table.keys() and ("count" in table) != ("step" in table)):
        raise InputError(f"grid.{name} needs from, to, and either count or step.")
    amounts = {key: _amount(name, table[key]) for key in ("from", "to", "step") if key in table}
    units = {amount.unit for key, amount in amounts.items() if table[key] != 0}
    if len(units) > 1:
        raise InputError(f"grid.{name} mixes units. Give from, to and step the same kind.")

    start = amounts["from"].value
    stop = amounts["to"].value
    is_log = bool(table.get("log"))
    if "step" in table:
        step = amounts["step"].value
        is_possible = not is_log and 0 < abs(step) <= (stop - start) * np.sign(step)
    else:
        is_possible = not is_log or start * stop > 0
    if not is_possible:
        raise InputError(
            f"grid.{name} cannot get from {start:g} to {stop:g} so. Check step and log."
        )
    if "step" in table:
        length = math.floor(min((stop - start) / step, 1e18) + 1e-9) + 1
        stop = start + (length - 1) * step
    else:
        length = whole("count", table["count"])
    return _Range(start, stop, length, is_log, "".join(units))


def _amount(name: str, value: object) -> Quantity:
    if not isinstance(value, str):
        return Quantity(number(name, value), "")
    if (unit := implied_unit(name)) in ("%", "dB"):
        return Quantity(parse_in(value, unit), "")
    return parse_quantity(value)


def check_size(swept: Mapping[str, Any]) -> None:
    """Refuse an axis that is no list or range, and a grid that is too large."""
    for name, values in swept.items():
        if not isinstance(values, list | dict) or not values:
            raise InputError(
                f"grid.{name} is no list. Write [1, 2], or {{from = 1, to = 2, count = 5}}."
            )
    points = math.prod(
        _range(k, x).length if isinstance(x, dict) else len(x) for k, x in swept.items()
    )
    if points > MAX_POINTS or len(swept) > MAX_AXES:
        raise InputError(
            f"The grid has {points:,} points on {len(swept)} axes, which would need about "
            f"{points * _BYTES_A_POINT / 1e9:.3g} GB of memory. The limits are {MAX_POINTS:,} and "
            f"{MAX_AXES}. Split it."
        )


def values_of(name: str, values: Any) -> list[Any]:
    """Return the values along an axis."""
    if isinstance(values, list):
        return values
    start, stop, count, log, unit = _range(name, values)
    spaced = (np.geomspace if log else np.linspace)(start, stop, count)
    if not log:  # a value that should be 0 misses it by a rounding error
        spaced[abs(spaced) < 1e-12 * abs(stop - start)] = 0
    return [f"{x!r} {unit}" if unit else x for x in spaced.tolist()]
