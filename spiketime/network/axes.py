"""Reading the axes along which a gate may be an array."""

from __future__ import annotations

import math
import re
from collections.abc import Collection

import numpy as np

from spiketime._base.units import Quantity, parse_quantity
from spiketime.errors import InputError
from spiketime.network.circuit import Axis
from spiketime.network.table import Table

_MOST_PLACES = 100_000
# An axis becomes a column of spikes and a dimension of arrays, beside these.
_TAKEN = re.compile(r"cell|cf_hz|trial|ear|unit|id|rate|pathway|spike|counts|xi|.*_pre")
_NAME = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")


def axes_in(table: Table, taken: Collection[str]) -> dict[str, Axis]:
    """Read `[axes]`: each is a list, or a range with a `step` or a `count`."""
    axes = {}
    for name, given in table.items.items():
        if name in taken or _TAKEN.fullmatch(name) or not _NAME.fullmatch(name):
            raise table.error(name, 'that name is taken, or not in small letters. Try "lag".')
        if isinstance(given, list):
            with table.blaming(name):
                axes[name] = _listed([parse_quantity(str(each)) for each in given])
        else:
            axes[name] = _range(table.table(name, ("from", "to", "step", "count", "log")))
    return axes


def _listed(places: list[Quantity]) -> Axis:
    units = {each.unit for each in places if each != (0, "")}
    values = tuple(each.value for each in places)
    if len(units) > 1 or not values or len(set(values)) < len(values):
        raise InputError("it needs one or more different values, all in one unit. Mend the list.")
    return Axis(values, units.pop() if units else "")


def _range(table: Table) -> Axis:
    def quantity(key: str) -> Quantity:
        text = table.text_or_number(key)
        with table.blaming(key):
            return parse_quantity(text)

    ends = [quantity("from"), quantity("to")]
    with table.blaming("to"):
        (first, last), unit = _listed(ends)
    is_log = table.get("log", bool, False)
    if ("step" in table.items) == ("count" in table.items) or (is_log and "step" in table.items):
        raise table.error(
            "step", "a range needs a step, or else a count. Give one; log needs count."
        )
    if last < first or (is_log and first <= 0):
        raise table.error("from", "it must lie below to, and for log above 0. Change it.")
    if "count" in table.items:
        key, count = "count", table.get("count", int)
    else:
        key, step = "step", quantity("step")
        if step.unit != unit or step.value <= 0:
            raise table.error(key, "it must be above 0, and in the unit of the ends. Change it.")
        count = math.floor(min((last - first) / step.value, 1e18) + 1e-6) + 1
        last = first + (count - 1) * step.value
    if not 1 <= count <= _MOST_PLACES:
        raise table.error(key, f"that makes {count:,} places. Use 1 to {_MOST_PLACES:,}.")
    values = (np.geomspace if is_log else np.linspace)(first, last, count)
    return Axis(tuple(float(f"{value:.12g}") for value in values), unit)  # as they would be typed
