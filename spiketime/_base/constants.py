"""A model's constants as fields of a dataclass, each of which says where its value came from."""

from __future__ import annotations

import dataclasses
from typing import Any, NamedTuple


class Constant(NamedTuple):
    """One row of a model's table."""

    name: str
    value: Any
    meaning: str
    label: str  # published, fitted, assumed or numerical
    source: str  # the paper, or what it was fitted to


def published(value: Any, meaning: str, *, by: str) -> Any:
    """Return a field whose value is a paper's."""
    return _labelled(value, meaning, "published", by)


def fitted(value: Any, meaning: str, *, to: str) -> Any:
    """Return a field whose value was chosen for its results, by an algorithm or by trial."""
    return _labelled(value, meaning, "fitted", to)


def assumed(value: Any, meaning: str) -> Any:
    """Return a field whose value is our guess."""
    return _labelled(value, meaning, "assumed", "")


def numerical(value: Any, meaning: str) -> Any:
    """Return a field whose value could be halved with no change to a result."""
    return _labelled(value, meaning, "numerical", "")


def constants_of(kind: type) -> list[Constant]:
    """Return the labelled fields of a dataclass."""
    fields = [field for field in dataclasses.fields(kind) if "label" in field.metadata]
    return [Constant(field.name, field.default, **field.metadata) for field in fields]


def _labelled(value: Any, meaning: str, label: str, source: str) -> Any:
    about = {"meaning": meaning, "label": label, "source": source}
    return dataclasses.field(default=value, kw_only=True, metadata=about)
