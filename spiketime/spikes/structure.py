"""Which cells belong together: matching and grouping them by their columns."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from spiketime._base.aliases import Ints
from spiketime._base.checks import suggestion
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.spikes import roles
from spiketime.spikes.columns import Columns

Names = str | Sequence[str] | None
_IDENTITY = ("channel", "unit", "cf_hz")  # cells that agree in these are one unit's trials
_SHOWN = 6
_LONGEST = 70  # characters of each


class Described(dict[str, np.ndarray]):
    """Columns, with the roles that their names do not show: "condition" or "fact"."""

    def __init__(self, columns: Columns, roles: Mapping[str, str]) -> None:
        super().__init__(columns)
        self.roles = {name: role for name, role in roles.items() if name in columns}


class Groups(NamedTuple):
    """Cells grouped by some columns, in the order of their values."""

    of_cell: Ints  # each cell's group
    labels: Columns  # each group's values

    @property
    def sizes(self) -> Ints:
        """How many cells each has."""
        return np.bincount(self.of_cell)

    @property
    def places(self) -> Ints:
        """Each cell's place within its group."""
        places = np.empty_like(self.of_cell)
        firsts = np.repeat(self.sizes.cumsum() - self.sizes, self.sizes)
        places[self.of_cell.argsort(kind="stable")] = np.arange(len(places)) - firsts
        return places


def names_in(table: Columns, names: Names) -> list[str]:
    """Check a user's names of columns. "fibre" and the like stand for "unit", and so on."""
    found = []
    for given in [names] if isinstance(names, str) else names or ():
        name = given
        if name not in table:
            name = roles.usual_name(given)
        if name not in table:
            raise InputError(f"The spikes have no column {given!r}. {suggestion(given, table)}")
        found.append(name)
    return list(dict.fromkeys(found))


def grouped(table: Columns, names: Sequence[str], n_cells: int) -> Groups:
    """Group the cells that agree in all these columns."""
    of_cell = np.zeros(n_cells, np.int64)
    firsts = np.zeros(1, np.int64)
    for name in names:
        distinct, ranks = np.unique(table[name], return_inverse=True)
        together = of_cell * len(distinct) + ranks
        _, firsts, of_cell = np.unique(together, return_index=True, return_inverse=True)
    return Groups(of_cell, {name: table[name][firsts] for name in names})


def matching(name: str, values: np.ndarray, wanted: Any) -> np.ndarray:
    """Return which values are the wanted one, among several, or within a slice."""
    is_text = values.dtype.kind == "U"
    try:
        if isinstance(wanted, slice):
            low = -np.inf if wanted.start is None else float(wanted.start)
            high = np.inf if wanted.stop is None else float(wanted.stop)
            matches = [(values >= low) & (values <= high)]
        else:
            matches = [values == (str(x) if is_text else float(x)) for x in np.ravel(wanted)]
    except (TypeError, ValueError):
        matches = []
    if not matches or not all(each.any() for each in matches):
        raise InputError(f"No cell has {name}={wanted}. Choose from: {in_words(values)}.")
    return np.any(matches, axis=0)


def in_words(values: np.ndarray) -> str:
    """List a column's first few distinct values."""
    return listed(np.unique(values).tolist())


def listed(items: Sequence[Any]) -> str:
    """List the first few of some things."""
    more = f" and {len(items) - _SHOWN} more" if len(items) > _SHOWN else ""
    return ", ".join(_short(str(item)) for item in items[:_SHOWN]) + more


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST // 2]}...{text[-_LONGEST // 2 :]}"


def summary(table: Described, n_cells: int) -> list[str]:
    """Say how many units, trials and conditions there are, and which other columns."""
    conditions = conditions_in(table, n_cells)
    units = len(grouped(table, unit_names(table), n_cells).sizes)
    trials = pools_in(table, n_cells).sizes
    each = " to ".join(map(str, dict.fromkeys([trials.min(), trials.max()])))
    within = ", ".join(f"{name} ({in_words(table[name])})" for name in conditions)
    others = [name for name in table if name not in ("unit", "trial", "channel", *conditions)]
    layout = f"{units:,} unit{'s' * (units > 1)} with {each} trial{'s' * int(trials.max() > 1)}"
    if _are_fibres(table, n_cells):
        count = len(np.unique(table["trial"]))
        layout = f"{count:,} trial{'s' * (count > 1)}"
    parts = [
        layout,
        f"conditions: {within}" if conditions else "one condition",
    ]
    return parts + [f"other columns: {listed(others)}"] * bool(others)


def _are_fibres(table: Described, n_cells: int) -> bool:
    """Return whether the cells that are pooled share their trial, as a model nerve's do."""
    if "unit" in table or "trial" not in table:
        return False
    pools = pools_in(table, n_cells).of_cell
    in_trials = grouped({"pool": pools, "trial": table["trial"]}, ["pool", "trial"], n_cells)
    return len(in_trials.sizes) == pools.max() + 1 < n_cells


def unit_names(table: Columns) -> list[str]:
    """Return the columns that together tell units apart."""
    return [name for name in _IDENTITY if name in table]


def conditions_in(table: Described, n_cells: int) -> list[str]:
    """Return the columns that tell conditions apart, less any that add nothing to the others.

    One counts if it has a condition's name and varies. So does any other that varies among a unit's
    trials, unless it is new on every trial, as a clock time would be. A role that was given goes
    before both rules.
    """
    units = unit_names(table)

    def count(*names: str) -> int:
        return len(grouped(table, names, n_cells).sizes)

    role = {name: table.roles.get(name) or roles.role_of(name) for name in table}
    found = [name for name in table if role[name] == "condition" and count(name) > 1]
    if "unit" in table or "trial" in table:
        for name in [x for x in table if x not in (*units, *found, "trial", *table.roles)]:
            if count(*units, *found) < count(*units, *found, name) and _repeats(table, units, name):
                found.append(name)
    for name in found[::-1]:
        others = [each for each in found if each != name]
        if count(*units, *others) == count(*units, *found) and count(*others) == count(*found):
            found = others
    return found


def _repeats(table: Columns, units: Sequence[str], name: str) -> bool:
    n_cells = len(table[name])
    return len(grouped(table, [*units, name], n_cells).sizes) <= 0.75 * n_cells


def pools_in(table: Described, n_cells: int) -> Groups:
    """Group the repeated trials of each unit in each condition."""
    return grouped(table, [*unit_names(table), *conditions_in(table, n_cells)], n_cells)


def warn_of_pooling(
    table: Described, n_cells: int, apart: Sequence[str] = (), harmless: Sequence[str] = ()
) -> None:
    """Warn if cells that agree in the columns `apart` are of different conditions."""
    n_groups = len(grouped(table, apart, n_cells).sizes)
    pooled = [
        f"{name} ({in_words(table[name])})"
        for name in conditions_in(table, n_cells)
        if name not in harmless and len(grouped(table, [*apart, name], n_cells).sizes) > n_groups
    ]
    if pooled:
        warnings.warn(
            f"This pools conditions that differ in {'; '.join(pooled)}. Pick one with select "
            "(--select), or pool them on purpose with with_columns(NAME=None) (--ignore NAME).",
            SpiketimeWarning,
            stacklevel=4,
        )
