"""Spikes in MATLAB files: vectors and matrices, within any struct arrays and cell arrays."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from spiketime._base.checks import suggestion
from spiketime._base.files import PathLike
from spiketime.errors import InputError
from spiketime.spikes.formats import clock, toolboxes
from spiketime.spikes.formats.matfile import is_numeric, variables_in
from spiketime.spikes.formats.matplace import Place, labelled
from spiketime.spikes.formats.matrix import from_matrix, layout_of
from spiketime.spikes.formats.table import Options, Table, of_trains

_LISTED = 25


def from_matlab(path: PathLike, variable: str | None, options: Options) -> Table:
    """Decode each train under a dotted path, in MATLAB's order of elements."""
    variables = variables_in(path)
    if table := toolboxes.from_fieldtrip(variables, variable, str(path)):
        return table
    variable, unit, options = toolboxes.usual_reading(variables, variable, options)
    variable = _chosen(variables, variable, path)
    source = f"{variable} in {path}"
    leaves = list(_in_fields(variables, variable.split("."), Place(), source))
    # An empty array beside trains is a silent one. Higher up, it stands for no trains at all.
    depth = min((place.depth for place, x in leaves if math.prod(x.shape)), default=math.inf)
    leaves = [(place, matrix) for place, matrix in leaves if place.depth >= depth]
    if not leaves:
        raise InputError(f"{source} is empty. {_contents(variables)}")

    unit = unit or clock.unit_in(variable.rpartition(".")[2])
    table, places = _trains(leaves, source, unit, options)
    names = dict.fromkeys(name for place in places for name in place.indices)
    table.positions = {x: np.array([place.indices.get(x, 1) for place in places]) for x in names}
    return toolboxes.checked(labelled(table, places, options), variable)


def _trains(
    leaves: list[tuple[Place, Any]], source: str, unit: str | None, options: Options
) -> tuple[Table, list[Place]]:
    """Split each matrix into its trains, unless all are vectors."""
    options = options._replace(layout=options.layout or _shared_layout(leaves, source, options))
    filled = [(place, x) for place, x in leaves if any(x.shape)]
    parts = [from_matrix(matrix, source, unit, options)[0] for _, matrix in filled]
    if options.layout != "pairs" and all(part.n_rows <= 1 for part in parts):
        times = {id(place): part.times for (place, _), part in zip(filled, parts, strict=True)}
        places = [place for place, _ in leaves]
        trains = [times.get(id(place), np.zeros(0)) for place in places]
    else:
        trains, places = [], []
        for (place, _), part in zip(filled, parts, strict=True):
            numbers = part.positions["trial"]
            trains += np.split(part.times, part.rows.searchsorted(1 + np.arange(len(numbers))))[:-1]
            places += [place.inside(k, numbers.shape, x) for k, x in enumerate(numbers)]
    if len(durations_s := {part.duration_s for part in parts}) > 1:
        raise InputError(f"{source} has matrices with unequal numbers of bins. Cut them to one.")
    table = of_trains(trains, source, parts[0].time_unit, duration_s=durations_s.pop())
    table.left_out = [note for part in parts for note in part.left_out]
    return table, places


def _arrays(node: Any, path: str) -> Iterator[tuple[str, int]]:
    """Yield the dotted path and the size of every array of numbers."""
    if isinstance(node, dict):
        for name, field in node.items():
            yield from _arrays(field, f"{path}.{name}".lstrip("."))
    elif is_numeric(node):
        yield path, math.prod(node.shape)
    elif isinstance(node, np.ndarray):
        for element in node.flat:
            yield from _arrays(element, path)


def _candidates(variables: Mapping[str, Any]) -> dict[str, str]:
    """Describe each path that leads to more than single numbers."""
    found = list(_arrays(variables, ""))
    arrays = Counter(path for path, _ in found)
    values: Counter[str] = Counter()
    for path, size in found:
        values[path] += size
    several = {path for path, size in found if size > 1}
    return {
        path: f"{path} ({count:,} values in {arrays[path]:,} array{'s' * (arrays[path] > 1)})"
        for path, count in values.most_common()
        if path in several
    }


def _contents(variables: Mapping[str, Any]) -> str:
    found = list(_candidates(variables).values())
    if not found:
        return "It holds no arrays of numbers. Save tables and objects as structs or cell arrays."
    more = f"\n  and {len(found) - _LISTED} more" if len(found) > _LISTED else ""
    return "It holds:\n  " + "\n  ".join(found[:_LISTED]) + more


def _chosen(variables: Mapping[str, Any], variable: str | None, path: PathLike) -> str:
    if variable is not None:
        if variable not in dict(_arrays(variables, "")):
            raise InputError(f"{path} has no numbers at {variable!r}. {_contents(variables)}")
        return variable
    candidates = list(_candidates(variables))
    if len(candidates) != 1:
        raise InputError(
            f"Say which variable of {path} has the spike times, with variable= (--variable), and "
            f"their unit with time_unit= (--time-unit). {_contents(variables)}"
        )
    return candidates[0]


def _in_fields(
    fields: Mapping[str, Any], path: list[str], place: Place, source: str
) -> Iterator[tuple[Place, Any]]:
    name, *rest = path
    if name not in fields:
        raise InputError(f"{source}: one struct has no {name!r}. {suggestion(name, fields)}")
    yield from _walk(fields[name], rest, place.at(name, fields), source)


def _walk(node: Any, path: list[str], place: Place, source: str) -> Iterator[tuple[Place, Any]]:
    if isinstance(node, dict) and path:
        yield from _in_fields(node, path, place, source)
    elif is_numeric(node) and not path and node.ndim <= 2:
        yield place, node.astype(float)
    elif isinstance(node, np.ndarray) and (node.dtype == object or not node.size):
        for index, element in enumerate(node.ravel(order="F")):
            yield from _walk(element, path, place.inside(index, node.shape), source)
    elif not isinstance(node, str) or node:
        raise InputError(
            f"{source}: an element of {place.name} is no vector or matrix of times. Save each "
            "train as a vector of numbers."
        )


def _shared_layout(leaves: list[tuple[Place, Any]], source: str, options: Options) -> str | None:
    """Return the layout that some of the matrices show, if none shows another."""
    layouts = set()
    for _, matrix in leaves:
        if min(matrix.shape) > 1:
            with suppress(InputError):
                layouts.add(layout_of(matrix, source, options))
    if len(layouts) > 1:
        raise InputError(f"{source} has trains in rows and in columns. Give layout= (--layout).")
    return layouts.pop() if layouts else None
