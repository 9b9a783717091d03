"""The labels beside the times: which are numbers, and which tell trains apart."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from spiketime._base.aliases import Ints
from spiketime._base.checks import choice
from spiketime._base.tables import column_name, is_number
from spiketime._base.units import plain, with_points
from spiketime.errors import InputError
from spiketime.spikes import roles
from spiketime.spikes.formats.table import Table, warn

_MISSING = ("", "NA", "nan", "NaN", "NAN")  # but "na" is a syllable
_REPEATS = 0.75  # a label with more distinct values than this share of the spikes is each one's own


def typed(values: np.ndarray, name: str) -> np.ndarray:
    """Return typed text as numbers if all of it is such, unless they are codes such as 007."""
    if values.dtype != object:
        return values
    texts = [_label(cell) for cell in values]
    numbers = ["nan" if x.lower() in ("", "n/a", "#n/a") else with_points(x) for x in texts]
    is_unit = roles.role_of(column_name(name)) == "unit"
    code = r"0\d|\d{16}" + is_unit * r"|.*\..*0$|.*[eE]"  # unit 1.10 is not unit 1.1
    if not all(x == "nan" or (is_number(x) and not re.match(code, x)) for x in numbers):
        return np.array(texts)
    floats = np.array(numbers, float)
    return floats.astype(int) if all(re.fullmatch(r"[-+]?\d+", x) for x in numbers) else floats


def into_trains(table: Table, said: Mapping[str, str], chosen: Sequence[str] | None) -> Table:
    """Gather rows of single spikes into trains, and keep the labels that a train has one of."""
    everything = table.positions | table.labels
    role = {x: said.get(column_name(x)) or roles.role_of(column_name(x)) for x in table.labels}
    if chosen is None:
        names = [*table.positions, *(x for x in role if role[x] in ("unit", "trial"))]
        names += [x for x in role if role[x] == "site"]
    else:
        names = [choice(f"column of {table.source}", column_name(str(x)), role) for x in chosen]
    names += [x for x in role if role[x] == "condition" and column_name(x) in said]
    ranks = {x: _ranks(values, is_needed=x in names) for x, values in everything.items()}

    is_known = np.ones(table.n_rows, bool)
    for name in names:
        if (lost := table.rows[ranks[name][table.rows] == 0]).size:
            line = "" if table.lines is None else f", line {table.lines[lost[0]]}"
            raise InputError(f"{table.source}{line}: the spike has no {name}. Fill it in.")
        is_known &= ranks[name] > 0
    ranks = {name: own[is_known] for name, own in ranks.items()}
    trains = np.zeros(is_known.sum(), np.int64)
    for name in names:
        trains = _split(trains, ranks[name])

    kept = {}
    for name in sorted(ranks, key=lambda x: role.get(x) not in ("condition", "cf")):
        if name in names or _has_one_each(ranks[name], trains):
            continue
        repeats = len(pd.unique(ranks[name])) <= _REPEATS * len(table.times)
        may_tell = chosen is None and role[name] not in ("fact", "ignore")
        if may_tell and roles.tells_trains_apart(column_name(name), role[name], repeats):
            trains = _split(trains, ranks[name])
        elif may_tell and roles.may_identify(column_name(name), repeats):
            warn(
                f"{table.source}: the column {name!r} looks like an identifier, but is skipped, so "
                f"its spikes are merged. Give its role, as in roles={{{name!r}: 'unit'}} (--role "
                f"{name}=unit), or name it with cell_column= (--cell-column)."
            )
    for name, own in ranks.items():
        if not _has_one_each(own, trains):
            table.left_out.append(f"the column {name}, which varies within a train")
        elif own.any():
            row_of_train = np.zeros(trains.max() + 1, np.int64)
            row_of_train[trains] = np.arange(len(trains))
            row_of_train[trains[own > 0]] = np.flatnonzero(own)
            kept[name] = everything[name][np.flatnonzero(is_known)[row_of_train]]
    return replace(
        table,
        rows=trains[(is_known.cumsum() - 1)[table.rows]],
        n_rows=int(trains.max()) + 1,
        labels={name: kept[name] for name in table.labels if name in kept},
        positions={name: kept[name] for name in table.positions},
        are_trains=True,
    )


def _label(cell: str) -> str:
    """Return "" for padding, and "3" for the "3.0" that padding makes of a whole number."""
    label = cell.strip()
    if not label.isascii() and re.fullmatch(r"[\d.,+\N{MINUS SIGN}\uff0b-\uff0e-]+", label):
        label = plain(label)  # a number in wide digits, or with a true minus sign
    return "" if label in _MISSING else re.sub(r"^(-?\d+)\.0+$", r"\1", label)


def _ranks(values: np.ndarray, is_needed: bool) -> Ints:
    """Number the distinct labels in order from 1, with 2 before 10. A missing one is 0."""
    is_text = values.dtype.kind in "OU"
    codes, distinct = pd.factorize(values, sort=is_needed and not is_text)
    if not is_text or (len(distinct) > max(_REPEATS * len(values), 1000) and not is_needed):
        return np.asarray(codes + 1)
    texts = [_label(cell) for cell in distinct]
    rank_of = {x: k for k, x in enumerate(sorted({"", *texts}, key=lambda x: (len(x), x)))}
    return np.array([rank_of[text] for text in texts])[codes]


def _split(trains: Ints, ranks: Ints) -> Ints:
    return np.asarray(pd.factorize(trains * (ranks.max() + 1) + ranks, sort=True)[0])


def _has_one_each(ranks: Ints, trains: Ints) -> bool:
    """Return whether no train has two values. Its rows may leave one out."""
    is_filled = ranks > 0
    own = np.zeros(trains.max() + 1, np.int64)
    own[trains[is_filled]] = ranks[is_filled]
    return bool(((own[trains] == ranks) | ~is_filled).all())
