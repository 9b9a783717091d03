"""Spikes in MATLAB files: vectors and matrices, within any struct arrays and cell arrays."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from spiketime._base.checks import suggestion
from spiketime._base.files import PathLike
from spiketime._base.tables import column_name
from spiketime.errors import InputError
from spiketime.spikes import roles
from spiketime.spikes.formats import clock, toolboxes
from spiketime.spikes.formats.matfile import UNREAD, variables_in
from spiketime.spikes.formats.matrix import from_matrix, layout_of
from spiketime.spikes.formats.table import Options, Table, from_rows, of_trains, warn

_LONGEST_TEXT = 200
_LISTED = 25


class _Place(NamedTuple):
    """Where a walk through the file has got to."""

    name: str  # of the latest variable or field
    indices: dict[str, int]  # of each array on the way, from 1 as in MATLAB
    beside: dict[
        str, Any
    ]  # the other fields on the way, each narrowed to this element if it can be
    fresh: frozenset[str]  # those of them that may yet have a value for each element
    depth: int = 0


def from_matlab(path: PathLike, variable: str | None, options: Options) -> Table:
    """Decode each train under a dotted path, in MATLAB's order of elements."""
    variables = variables_in(path)
    if table := toolboxes.from_fieldtrip(variables, variable, str(path)):
        return table
    variable, unit, options = toolboxes.usual_reading(variables, variable, options)
    variable = _chosen(variables, variable, path)
    source = f"{variable} in {path}"
    start = _Place("", {}, {}, frozenset())
    leaves = list(_in_fields(variables, variable.split("."), start, source))
    # An empty array beside trains is a silent one. Higher up, it stands for no trains at all.
    depth = min((place.depth for place, x in leaves if math.prod(x.shape)), default=math.inf)
    leaves = [(place, matrix) for place, matrix in leaves if place.depth >= depth]
    if not leaves:
        raise InputError(f"{source} is empty. {_contents(variables)}")

    unit = unit or clock.unit_in(variable.rpartition(".")[2])
    options = options._replace(layout=options.layout or _shared_layout(leaves, source, options))
    parts = [from_matrix(matrix, source, unit, options)[0] for _, matrix in leaves]
    is_nested = options.layout == "pairs" or any(part.n_rows > 1 for part in parts)
    trains, places = [], []
    for (place, _), part in zip(leaves, parts, strict=True):
        own = np.split(part.times, part.rows.searchsorted(np.arange(1, part.n_rows)))
        for k, number in enumerate(part.positions["trial"] if is_nested else [0]):
            trains.append(own[k])
            places.append(_inside(place, k, (part.n_rows,), number) if is_nested else place)
    table = of_trains(trains, source, parts[0].time_unit, duration_s=parts[0].duration_s)
    table.left_out = [note for part in parts for note in part.left_out][:1]
    names = dict.fromkeys(name for place in places for name in place.indices)
    table.positions = {x: np.array([place.indices.get(x, 1) for place in places]) for x in names}
    return toolboxes.checked(_labelled(table, places, options), variable)


def _is_numeric(node: Any) -> bool:
    return sparse.issparse(node) or (isinstance(node, np.ndarray) and node.dtype != object)


def _arrays(node: Any, path: str) -> Iterator[tuple[str, int]]:
    """Yield the dotted path and the size of every array of numbers."""
    if isinstance(node, dict):
        for name, field in node.items():
            yield from _arrays(field, f"{path}.{name}".lstrip("."))
    elif _is_numeric(node):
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
    fields: Mapping[str, Any], path: list[str], place: _Place, source: str
) -> Iterator[tuple[_Place, Any]]:
    name, *rest = path
    if name not in fields:
        raise InputError(f"{source}: one struct has no {name!r}. {suggestion(name, fields)}")
    beside = dict(_flattened({other: x for other, x in fields.items() if other != name}, ""))
    place = place._replace(name=name, beside=place.beside | beside, fresh=frozenset(beside))
    yield from _walk(fields[name], rest, place, source)


def _flattened(fields: Mapping[str, Any], stem: str) -> Iterator[tuple[str, Any]]:
    """Yield the fields, with those of a struct under names such as "stimulus.level"."""
    for name, node in fields.items():
        structs = (
            node.ravel(order="F") if isinstance(node, np.ndarray) and not _is_numeric(node) else []
        )
        if len(structs) == 1 and isinstance(structs[0], dict):
            yield from _flattened(structs[0], f"{stem}{name}.")
        else:
            yield stem + name, node


def _walk(node: Any, path: list[str], place: _Place, source: str) -> Iterator[tuple[_Place, Any]]:
    if isinstance(node, dict) and path:
        yield from _in_fields(node, path, place, source)
    elif _is_numeric(node) and not path and node.ndim <= 2:
        yield place, node.astype(float)
    elif isinstance(node, np.ndarray) and (node.dtype == object or not node.size):
        for index, element in enumerate(node.ravel(order="F")):
            yield from _walk(element, path, _inside(place, index, node.shape), source)
    elif node != "" if isinstance(node, str) else True:
        raise InputError(
            f"{source}: an element of {place.name} is no vector or matrix of times. Save each "
            "train as a vector of numbers."
        )


def _inside(place: _Place, index: int, shape: tuple[int, ...], number: int | None = None) -> _Place:
    """Step into one element of an array. A list beside it may describe each, or each along an axis."""
    long_axes = [size for size in shape if size > 1]
    steps = list(map(int, np.unravel_index(index, long_axes or [1], "F")))
    suffixes = ["_row", "_column", *(f"_axis{k + 1}" for k in range(2, len(steps)))]
    stem = place.name
    while any(name.startswith(stem) for name in place.indices):
        stem += "_inner"
    indices = {stem + x: step + 1 for x, step in zip(suffixes, steps, strict=False)}
    if len(steps) == 1:
        indices = {stem: index + 1 if number is None else number}

    by_size = {
        n: step for n, step in zip(long_axes, steps, strict=False) if long_axes.count(n) == 1
    }
    by_size[math.prod(shape)] = index
    narrowed = {}
    for name in place.fresh:
        node = place.beside[name]
        if (
            isinstance(node, np.ndarray)
            and node.size in by_size
            and (node.size > 1 or node.dtype == object)
        ):
            element = node.ravel(order="F")[by_size[node.size]]
            narrowed[name] = element if node.dtype == object else np.array([[element]])
    for name in [name for name, element in narrowed.items() if isinstance(element, dict)]:
        narrowed |= _flattened(narrowed[name], f"{name}.")
    return place._replace(
        indices=place.indices | indices,
        beside=place.beside | narrowed,
        fresh=place.fresh.union(narrowed),
        depth=place.depth + 1,
    )


def _shared_layout(leaves: list[tuple[_Place, Any]], source: str, options: Options) -> str | None:
    """Return the layout that some of the matrices show, if none shows another."""
    layouts = set()
    for _, matrix in leaves:
        if min(matrix.shape) > 1:
            with suppress(InputError):
                layouts.add(layout_of(matrix, source, options))
    if len(layouts) > 1:
        raise InputError(f"{source} has trains in rows and in columns. Give layout= (--layout).")
    return layouts.pop() if layouts else None


def _labelled(table: Table, places: list[_Place], options: Options) -> Table:
    """Add what stands beside the trains: a value for each, or a list with one for each spike."""
    counts = np.bincount(table.rows, minlength=table.n_rows)
    by_spike = {}
    for name in dict.fromkeys(name for place in places for name in place.beside):
        nodes = [place.beside.get(name, np.zeros(0)) for place in places]
        values = [_values(node) for node in nodes]
        sizes = np.array([len(each) for each in values])
        role = roles.role_of(column_name(name))
        is_own = len({id(node) for node in nodes}) > 1  # to each train, or to some
        if sizes.max() == 1 or (
            role == "condition" and is_own and 0 < sizes.max() <= 4 < counts.max()
        ):
            label = _column(
                [x[0] if len(x) == 1 else " ".join(map(str, x)) or None for x in values]
            )
            if "." not in name or len(np.unique(label)) > 1:
                table.labels[name] = label
        elif sizes.max() > 1 and (sizes == counts)[counts > 0].all():
            label = _column(
                [x for own, n in zip(values, counts, strict=True) for x in own[:n] or [None]]
            )
            if (
                role
                or column_name(name) in options.roles
                or 4 * len(np.unique(label)) <= len(label)
            ):
                by_spike[name] = label
            else:
                table.left_out.append(name)
        elif any(x is UNREAD for x in nodes) and any(name in x.fresh and x.depth for x in places):
            warn(
                f"{table.source}: {name} is a string, table or object, and cannot be read. If it tells "
                "conditions apart, save it as text in single quotes, or as numbers."
            )
        elif role and sizes.max() > 1 and not is_own:
            table.left_out.append(f"{name}, whose {sizes.max()} values fit no trains or spikes")
        elif not isinstance(nodes[0], dict) and "." not in name:
            table.left_out.append(name)
    if not by_spike:
        return table
    # A row for each spike, and one for a train that has none.
    train = np.repeat(np.arange(table.n_rows), np.maximum(counts, 1))
    return replace(
        table,
        rows=np.flatnonzero(counts[train] > 0),
        n_rows=len(train),
        labels={name: values[train] for name, values in table.labels.items()} | by_spike,
        positions={name: values[train] for name, values in table.positions.items()},
        are_trains=False,
    )


def _values(node: Any) -> list[Any]:
    """Return the numbers or short texts of a vector; none for anything else."""
    if isinstance(node, str):
        return [node[:_LONGEST_TEXT]] if node else []
    if not isinstance(node, np.ndarray) or node.size != max(node.shape, default=1):
        return []
    values = node.ravel().tolist()
    return values if _is_numeric(node) or all(isinstance(x, str) for x in values) else []


def _column(values: list[Any]) -> np.ndarray:
    column = from_rows([{"": value} for value in values])[""]
    is_whole = column.dtype.kind != "U" and (abs(column) < 2**53).all() and not (column % 1).any()
    return column.astype(int) if is_whole else column
