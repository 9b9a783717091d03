"""The unit of a file's times. It is stated, by the file or by the user, and never guessed."""

from __future__ import annotations

import re

from spiketime._base.aliases import Floats
from spiketime._base.tables import TIME_UNITS, column_name
from spiketime._base.units import parse_in
from spiketime.errors import InputError

_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6}
ASK = 'Give time_unit= (--time-unit): "s", "ms", "us", or for samples their rate, such as "30kHz".'


def per_second(time_unit: object) -> float:
    """Return how many of a user's unit make a second."""
    if unit := TIME_UNITS.get(column_name(str(time_unit))):
        return _PER_SECOND[unit]
    if re.fullmatch(r"[\d.]*[1-9][\d.]*\s*k?hz", str(time_unit).strip().lower()):
        return parse_in(str(time_unit), "Hz")
    raise InputError(f"Cannot use time_unit={time_unit!r}. {ASK}")


def unit_in(name: str) -> str | None:
    """Return the unit that ends a name, as in "spike_times_ms" or "Trial 1 (s)"."""
    stem, _, last = column_name(name).rpartition("_")
    return TIME_UNITS.get(last) if stem else None


def in_seconds(times: Floats, stated: str | None, time_unit: str | None, source: str) -> Floats:
    """Convert times whose unit the file has `stated`, or the user has."""
    check_unit(times, stated, time_unit, source)
    return times / per_second(stated or time_unit)


def check_unit(times: Floats, stated: str | None, time_unit: str | None, source: str) -> None:
    """Refuse times with no unit, or with two."""
    if stated and time_unit and per_second(stated) != per_second(time_unit):
        raise InputError(f"{source} is in {stated}, not {time_unit}. Leave time_unit out.")
    if not (stated or time_unit):
        span = f", which run from {times.min():g} to {times.max():g}" if times.size else ""
        raise InputError(f"{source} has no unit for its times{span}. {ASK}")
