"""A grid's axes: lists, and ranges such as { from = 1, to = 2, count = 5 }."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from spiketime._base.checks import choice, number, whole
from spiketime._base.units import parse_quantity
from spiketime.errors import InputError

MAX_POINTS, MAX_AXES = 5_000_000, 16
_BYTES_A_POINT = 600


def is_range(table: Mapping[str, Any]) -> bool:
    return bool({key.lower() for key in table} & {"from", "to"})


def _range(name: str, table: Mapping[str, Any]) -> tuple[float, float, int, bool, str]:
    """Return the ends, the count, whether the steps are ratios, and any unit as it was written."""
    table = {
        choice(f"key of grid.{name}", k.lower(), ("from", "to", "count", "step", "log")): x
        for k, x in table.items()
    }
    if not ({"from", "to"} <= table.keys() and ("count" in table) != ("step" in table)):
        raise InputError(f"grid.{name} needs from, to, and either count or step.")
    ends = [table[key] for key in ("from", "to", "step") if key in table]
    units = {parse_quantity(x).unit if isinstance(x, str) else "" for x in ends if x != 0}
    if len(units) > 1:
        raise InputError(f"grid.{name} mixes units. Give from, to and step the same kind.")
    start, stop, *step = (
        parse_quantity(x).value if isinstance(x, str) else number(name, x) for x in ends
    )
    log = bool(table.get("log"))
    if (log and (step or start * stop <= 0)) or (
        step and not 0 < abs(step[0]) <= (stop - start) * np.sign(step[0])
    ):
        raise InputError(
            f"grid.{name} cannot get from {start:g} to {stop:g} so. Check step and log."
        )
    if step:
        count = math.floor(min((stop - start) / step[0], 1e18) + 1e-9) + 1
        stop = start + (count - 1) * step[0]
    return start, stop, count if step else whole("count", table["count"]), log, "".join(units)


def check_size(swept: Mapping[str, Any]) -> None:
    for name, values in swept.items():
        if not isinstance(values, list | dict) or not values:
            raise InputError(
                f"grid.{name} is no list. Write [1, 2], or {{from = 1, to = 2, count = 5}}."
            )
    points = math.prod(_range(k, x)[2] if isinstance(x, dict) else len(x) for k, x in swept.items())
    if points > MAX_POINTS or len(swept) > MAX_AXES:
        raise InputError(
            f"The grid has {points:,} points on {len(swept)} axes, which would need about "
            f"{points * _BYTES_A_POINT / 1e9:.3g} GB of memory. The limits are {MAX_POINTS:,} and "
            f"{MAX_AXES}. Split it."
        )


def values_of(name: str, values: Any) -> list[Any]:
    if isinstance(values, list):
        return values
    start, stop, count, log, unit = _range(name, values)
    spaced = (np.geomspace if log else np.linspace)(start, stop, count)
    if not log:  # a value that should be 0 misses it by a rounding error
        spaced[abs(spaced) < 1e-12 * abs(stop - start)] = 0
    return [f"{x!r} {unit}" if unit else x for x in spaced.tolist()]
