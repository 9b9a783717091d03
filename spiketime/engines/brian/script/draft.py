"""A script while it is written: its lines, its names, and the arrays that go beside it."""

from __future__ import annotations

import builtins
import keyword
import re
from collections import defaultdict

import brian2
import numpy as np

from spiketime._base.units import UNITS, Quantity
from spiketime.engines.wiring.plan import NetworkPlan

_WIDTH = 100
_OWN_NAMES = (
    *("np", "plt", "data", "clock", "turns", "turn", "order", "network", "duration", "monitors"),
    *("name", "monitor", "ax", "axes", "figure", "total", "folder", "probes", "variable"),
)


class Draft:
    """Lines of Python. A user's text enters them only through `name`, or as a `repr`."""

    def __init__(self, plan: NetworkPlan, is_shared: bool) -> None:
        self.plan = plan
        self.lines: list[str] = []
        self.objects: list[str] = []
        self.arrays: dict[str, np.ndarray] = {}
        self.groups: dict[str, str] = {}  # the script's name for the nerve and each gate
        self.namespaces: dict[str, str] = {}  # and for each neuron's parameters
        # What each group does in its turn: first it fires, and then its spikes are delivered.
        self.firing: dict[str, list[str]] = defaultdict(list)
        self.sending: dict[str, list[str]] = defaultdict(list)
        self._wildcard = "*" if is_shared else ""  # a user may join two networks
        taken = (*_OWN_NAMES, *keyword.kwlist, *dir(builtins), *dir(brian2))
        self._taken = {each.lower() for each in taken}

    def name(self, wanted: str) -> str:
        """Return a new name that suits both Python and Brian2."""
        name = "_".join(re.findall("[A-Za-z0-9]+", wanted))[:60]
        if not name[:1].isalpha() or name.lower() in self._taken:
            name = f"gate_{name}"
        while name.lower() in self._taken:
            name += "x"
        self._taken.add(name.lower())
        return name

    def add(self, *lines: str) -> None:
        """Append some lines."""
        self.lines += lines

    def call(self, name: str, function: str, *arguments: str) -> None:
        """Call a function, on one line if it fits, and give what it returns any name."""
        opening = f"{name} = {function}(" if name else f"{function}("
        line = f"{opening}{', '.join(arguments)})"
        if len(line) > _WIDTH or "\n" in line:
            line = "\n".join([opening, *(f"    {x}," for x in arguments), ")"])
        self.add(line)

    def make(self, name: str, kind: str, *arguments: str) -> None:
        """Make a Brian2 object under its own name, on the network's clock."""
        self.call(name, kind, *arguments, "clock=clock", self.named(name))
        self.objects.append(name)

    def named(self, name: str) -> str:
        """Return the argument that gives Brian2 a name."""
        return f'name="{name}{self._wildcard}"'

    def stored(self, key: str, values: np.ndarray) -> str:
        """Put an array in the data, and return the code that takes it out."""
        self.arrays[key] = values
        return f'data["{key}"]'

    def value(self, key: str, values: np.ndarray, unit: str = "") -> str:
        """Return the code for some values in SI units: a number, if they are all the same."""
        if not np.ptp(values):
            return number(values.flat[0].item(), unit)
        return self.stored(key, values) + (f" * {UNITS[unit].name}" if unit else "")

    def time(self, key: str, steps: np.ndarray) -> str:
        """Return the code for some whole numbers of steps, which Brian2 rounds to the clock."""
        if np.ptp(steps):
            return f"{self.stored(f'{key}_steps', steps.astype(np.int32))} * clock.dt"
        return number(float(f"{steps.flat[0] * self.plan.dt_s:.12g}"), "s", exact=False)


def number(value: float, unit: str = "", exact: bool = True) -> str:
    """Return "50 * us" and the like; with no prefix, if that would change the last bit."""
    if not unit:
        return repr(value)
    for symbol in (str(Quantity(value, unit)).split()[1], f"m{unit}"):
        if isinstance(scale := getattr(brian2, symbol, None), brian2.Unit):
            digits = f"{value / float(scale):.10g}"
            if abs(float(digits) * float(scale) - value) <= (0 if exact else 1e-12 * abs(value)):
                return f"{digits} * {symbol}"
    return f"{value!r} * {UNITS[unit].name}"


def code(lines: list[str]) -> str:
    """Return a string literal for some lines of Brian2's code."""
    if len(lines) < 2:
        return f'"{"".join(lines)}"'
    return "\n".join(['"""', *(f"    {line}" for line in lines), '    """'])
