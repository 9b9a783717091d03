"""Quantities as people write them: "50 us", "-70 mV"."""

from __future__ import annotations

import math
import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from spiketime.errors import InputError


class Unit(NamedTuple):
    name: str  # as Brian2 spells it
    powers: tuple[int, int, int, int]  # of metre, kilogram, second and ampere


UNITS = {
    "": Unit("1", (0, 0, 0, 0)),
    "s": Unit("second", (0, 0, 1, 0)),
    "Hz": Unit("hertz", (0, 0, -1, 0)),
    "Pa": Unit("pascal", (-1, 1, -2, 0)),
    "V": Unit("volt", (2, 1, -3, -1)),
    "A": Unit("amp", (0, 0, 0, 1)),
    "S": Unit("siemens", (-2, -1, 3, 2)),
    "F": Unit("farad", (-2, -1, 4, 2)),
    "ohm": Unit("ohm", (2, 1, -3, -2)),
}
PREFIXES = {"p": -12, "n": -9, "u": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_SPELLINGS = {
    prefix + spelling: (power, symbol)
    for symbol, unit in UNITS.items()
    for spelling in (symbol, unit.name)
    for prefix, power in PREFIXES.items()
    if symbol
} | {"": (0, ""), "sec": (0, "s"), "msec": (-3, "s"), "usec": (-6, "s")}
_NAMED_UNITS = {"s": "s", "hz": "Hz", "pct": "%", "db": "dB", "phase": "rad"}
_SUFFIXES = {"%": r"\s*%$", "dB": r"\s*dB(\s*SPL)?$"}


class Quantity(NamedTuple):
    """A value in SI units, with the symbol of its unit ("" for a pure number)."""

    value: float
    unit: str

    def __str__(self) -> str:
        if not self.unit or not self.value:
            return f"{self.value:g} {self.unit}".strip()
        power = min(max(3 * math.floor(math.log10(abs(self.value)) / 3 + 1e-9), -12), 9)
        prefix = next(prefix for prefix, each in PREFIXES.items() if each == power)
        return f"{self.value / 10.0**power:.6g} {prefix}{self.unit}"


def plain(text: str) -> str:
    """Replace a word processor's micro signs, minus signs and spaces by ASCII."""
    text = unicodedata.normalize("NFKC", text)
    text = text.replace("\N{GREEK CAPITAL LETTER MU}", "U")  # what a micro sign becomes in capitals
    return text.replace("\N{GREEK SMALL LETTER MU}", "u").replace("\N{MINUS SIGN}", "-").strip()


def with_points(text: str) -> str:
    """Turn decimal commas into points, but leave one that might mark thousands, as in "1,000"."""
    return re.sub(r"(?<![\d.])(0|\d+(?!,\d{3}(?!\d))),(?=\d)", r"\1.", plain(text))


def parse_quantity(text: str, likely: str = "") -> Quantity:
    """Read a number with an optional unit. If it is `likely` in s or Hz, letter case is free."""
    match = re.fullmatch(rf"([-+]?{NUMBER})\s*([A-Za-z]*)", with_points(text))
    if not match:
        hint = "a decimal point, not a comma" if "," in text else "a number and its unit"
        raise InputError(f'cannot read {text!r}. Write {hint}, as in "0.05 ms".')
    number, spelling = match.groups()
    if likely == "s" and _SPELLINGS.get(spelling.lower(), (0, ""))[1] == "s":
        spelling = spelling.lower()
    elif likely == "Hz":
        spelling = {"hz": "Hz", "khz": "kHz"}.get(spelling.lower(), spelling)
    if spelling not in _SPELLINGS:
        raise InputError(
            f"{text!r} has the unknown unit {spelling!r}. Use s, ms or us for a time, or a unit "
            "such as mV, nS, pF or Hz. Letter case matters."
        )
    power, symbol = _SPELLINGS[spelling]
    # Dividing by an exact power of ten gives the float nearest to what was written.
    value = float(number) / 10**-power if power < 0 else float(number) * 10**power
    if not math.isfinite(value):
        raise InputError(f"{text!r} is too large. Use a finite value.")
    return Quantity(value, symbol)


def implied_unit(name: str) -> str:
    """Return the unit that an argument's name gives it, as in `level_db`; or else ""."""
    for word in reversed(re.split(r"[_.]", name)):
        if word in _NAMED_UNITS:
            return _NAMED_UNITS[word]
    return ""


def parse_in(text: str, unit: str) -> float:
    """Read a number in `unit`, which may be written or left out: "0.2 kHz", "4 %" or "60 dB"."""
    text = plain(text)
    if unit in _SUFFIXES:
        text = re.sub(_SUFFIXES[unit], "", text, flags=re.IGNORECASE)
    with suppress(ValueError):
        return float(text)
    value, found = parse_quantity(text, unit)
    if found not in ("", unit):
        raise InputError(f"{text!r} has the wrong unit. Give a value in {unit}.")
    return value
