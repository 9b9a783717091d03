"""A train's place in a MATLAB file, and the labels that stand beside it there."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from spiketime._base.aliases import Ints
from spiketime._base.tables import column_name
from spiketime.spikes.formats.matfile import Unread, is_numeric
from spiketime.spikes.formats.table import Options, Table, filled, warn
from spiketime.spikes.roles import role_of

_LONGEST_TEXT = 200
_MOST_IN_A_LABEL = 4  # numbers, such as the frequencies of a chord


class Place(NamedTuple):
    """Where a walk through the file has got to."""

    name: str = ""  # of the latest variable or field
    indices: dict[str, int] = {}  # noqa: RUF012  # in each array on the way, from 1
    beside: dict[str, Any] = {}  # noqa: RUF012  # the other fields, narrowed to this element
    fresh: frozenset[str] = frozenset()  # those of the latest struct, which may be narrowed yet
    depth: int = 0

    def at(self, name: str, fields: Mapping[str, Any]) -> Place:
        """Step into one field of a struct."""
        beside = dict(_flattened({other: x for other, x in fields.items() if other != name}))
        return self._replace(name=name, beside=self.beside | beside, fresh=frozenset(beside))

    def inside(self, index: int, shape: tuple[int, ...], number: int | None = None) -> Place:
        """Step into one element. A list beside the array may describe each, or each row."""
        axes = [size for size in shape if size > 1]
        steps = list(map(int, np.unravel_index(index, axes or [1], "F")))
        stem = self.name
        while any(name.startswith(stem) for name in self.indices):
            stem += "_inner"
        suffixes = ["_row", "_column", *(f"_axis{k + 1}" for k in range(2, len(axes)))]
        indices = {stem + x: step + 1 for x, step in zip(suffixes, steps, strict=False)}
        if len(axes) < 2:
            indices = {stem: index + 1 if number is None else number}

        step_by_size = {n: step for n, step in zip(axes, steps, strict=False) if axes.count(n) == 1}
        step_by_size[math.prod(shape)] = index
        narrowed = {}
        for name in self.fresh:
            node = self.beside[name]
            if isinstance(node, np.ndarray) and node.size in step_by_size:
                element = node.ravel(order="F")[step_by_size[node.size]]
                narrowed[name] = np.array([[element]]) if is_numeric(node) else element
        narrowed |= dict(_flattened(narrowed))
        return self._replace(
            indices=self.indices | indices,
            beside=self.beside | narrowed,
            fresh=self.fresh.union(narrowed),
            depth=self.depth + 1,
        )


def labelled(table: Table, places: list[Place], options: Options) -> Table:
    """Add what stands beside the trains: a value for each, or a list with one for each spike."""
    counts = np.bincount(table.rows, minlength=table.n_rows)
    by_spike = {}
    for name in dict.fromkeys(name for place in places for name in place.beside):
        nodes = [place.beside.get(name) for place in places]
        role = options.roles.get(column_name(name)) or role_of(column_name(name))
        values = [_values(node, role) for node in nodes]
        sizes = np.array([len(each) for each in values])
        is_own = any(node is not nodes[0] for node in nodes)  # and not one for all the trains
        is_for_spikes = sizes.max() > 1 and (sizes == counts)[counts > 0].all()
        is_short = role == "condition" and is_own and 0 < sizes.max() <= _MOST_IN_A_LABEL
        if is_for_spikes and (role or _repeats(values)):
            each_spike = zip(values, counts, strict=True)
            by_spike[name] = _column([x for own, n in each_spike for x in own[:n] or [None]])
        elif sizes.max() == 1 or is_short:
            label = _column([_as_one(own) for own in values])
            if "." not in name or len(np.unique(label)) > 1:  # a struct of settings would crowd
                table.labels[name] = label
        elif any(isinstance(x, Unread) for x in nodes) and table.n_rows > 1 and (role or is_own):
            warn(
                f"{table.source}: {name} is a string, table or object, and cannot be read. If it "
                "tells conditions apart, save it as numbers, or as text in single quotes."
            )
        elif role in ("unit", "trial") and table.n_rows == 1 and sizes.max() > 1:
            warn(
                f"{table.source} has {counts[0]:,} times, and {name} {sizes[0]:,}. It is left out."
            )
        elif "." not in name:
            table.left_out.append(name)
    return _a_row_a_spike(table, counts, by_spike) if by_spike else table


def _a_row_a_spike(table: Table, counts: Ints, by_spike: dict[str, np.ndarray]) -> Table:
    train = np.repeat(np.arange(table.n_rows), np.maximum(counts, 1))  # a silent one keeps a row
    return replace(
        table,
        rows=np.flatnonzero(counts[train] > 0),
        n_rows=len(train),
        labels={name: values[train] for name, values in table.labels.items()} | by_spike,
        positions={name: values[train] for name, values in table.positions.items()},
        are_trains=False,
    )


def _flattened(fields: Mapping[str, Any], stem: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the fields, with those of a struct under names such as "stimulus.level"."""
    for name, node in fields.items():
        single = node.item() if isinstance(node, np.ndarray) and node.size == 1 else node
        if isinstance(single, dict):
            yield from _flattened(single, f"{stem}{name}.")
        else:
            yield stem + name, node


def _values(node: Any, role: str) -> list[Any]:
    """Return the numbers of a vector, or its short texts; none for anything else."""
    if isinstance(node, str):
        return [node[:_LONGEST_TEXT]] if node else []
    if not isinstance(node, np.ndarray) or node.size != max(node.shape, default=1):
        return []
    values = node.ravel().tolist()
    are_texts = (role or node.size > 1) and all(isinstance(x, str) for x in values)
    return values if is_numeric(node) or are_texts else []


def _repeats(values: list[list[Any]]) -> bool:
    return 4 * len({x for own in values for x in own}) <= sum(map(len, values))


def _as_one(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else " ".join(map(str, values)) or None


def _column(values: list[Any]) -> np.ndarray:
    column = filled(values)
    is_whole = column.dtype.kind != "U" and (abs(column) < 2**53).all() and not (column % 1).any()
    return column.astype(int) if is_whole else column
