"""What our own files say beside their spikes, so that they give back exactly what was written."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from spiketime._base.files import PathLike
from spiketime._base.tables import is_padding, number_in, write_csv
from spiketime._base.units import NUMBER
from spiketime.errors import InputError
from spiketime.spikes.formats.table import Table
from spiketime.spikes.provenance import table_of, trials_of
from spiketime.spikes.spikes import Spikes

_KINDS = {"i": "whole", "u": "whole", "f": "number", "U": "text"}


def remarks(spikes: Spikes) -> str:
    """Return what no format has a place for: the roles that were given, and any stacking."""
    roles = "/".join(f"{name}:{role}" for name, role in table_of(spikes).roles.items())
    trials = "/".join(map(str, trials_of(spikes))) if trials_of(spikes).any() else ""
    return " ".join(f"{key}={x}" for key, x in (("roles", roles), ("trials", trials)) if x)


def about_in(text: str) -> dict[str, Any]:
    """Return what our remarks say, or the comment above our CSV table."""
    numbers = re.findall(rf"\b(duration_s|n_cells|n_channels|start_s)=(-?{NUMBER})", text.lower())
    about: dict[str, Any] = {name: float(value) for name, value in numbers}
    for name, found in re.findall(rf"\b(cf_hz|trials)=({NUMBER}(?:/{NUMBER})*)", text.lower()):
        about[name] = list(map(float if name == "cf_hz" else int, found.split("/")))
    for name, found in re.findall(r"\b(columns|roles)=((?:\w+:\w+/?)+)", text.lower()):
        about[name] = dict(re.findall(r"(\w+):(\w+)", found))
    return about


def to_csv(spikes: Spikes, path: PathLike) -> Path:
    """Write a row a spike, under a comment with all else."""
    names = ["duration_s", "n_cells", "n_channels"] + (["start_s"] if spikes.start_s else [])
    about = [f"{name}={getattr(spikes, name)!r}" for name in names]
    if spikes.cf_hz is not None:
        about.append("cf_hz=" + "/".join(map(repr, spikes.cf_hz.tolist())))
    times_s, cells = spikes.times_s, spikes.cells
    if spikes.columns:
        kinds = (f"{name}:{_KINDS[values.dtype.kind]}" for name, values in spikes.columns.items())
        about.append("columns=" + "/".join(kinds))
        silent = np.setdiff1d(np.arange(spikes.n_cells), cells)  # each gets a row with no time
        times_s, cells = np.append(times_s, silent * np.nan), np.append(cells, silent)
    for name, values in spikes.columns.items():
        if re.search("[\r\0]", "".join(map(str, values.tolist()))):
            raise InputError(f"A label in {name} has a return or a null. Remove it, or write .nc.")
    columns = {name: values[cells].tolist() for name, values in spikes.columns.items()}
    title = " ".join([*about, remarks(spikes)]).strip()
    return write_csv(path, {"time_s": times_s, "cell": cells, **columns}, title)


def restored(table: Table, about: dict[str, Any]) -> Table:
    """Turn the rows of our CSV file into its cells."""
    import pandas as pd

    codes, distinct = pd.factorize(table.labels["cell"])
    cell_of_row = np.array([number_in(x.strip(), "cell", table.source) for x in distinct])[codes]
    first_rows = np.unique(cell_of_row, return_index=True)[1]
    n_cells = about.pop("n_cells")
    cells = Spikes(0 * cell_of_row, cell_of_row, n_cells, 1).cells  # which checks their numbers
    labels = {}
    for name, kind in about.pop("columns", {}).items():
        if name in table.labels and len(first_rows) == n_cells:
            cells_texts = table.labels[name][first_rows]
            labels[name] = np.array([_value(x, kind, name, table.source) for x in cells_texts])
    lost = [f"the column {name}" for name in table.labels if name not in ("cell", *labels)]
    return Table(
        source=table.source,
        times=table.times,
        rows=cells[table.rows],
        n_rows=int(n_cells),
        time_unit=table.time_unit,
        labels=labels,
        duration_s=about.pop("duration_s", None),
        own={"start_s": 0.0} | about,
        left_out=lost,
    )


def _value(cell: str, kind: str, name: str, place: str) -> str | float:
    if kind == "text":
        return re.sub(r"^'(?='*\s*[=+@-])", "", cell)  # the mark that keeps it from being a formula
    if re.fullmatch(r"-?(\d+|inf)", cell):
        return int(cell) if kind == "whole" else float(cell)
    value = np.nan if is_padding(cell.strip()) else number_in(cell, name, place)
    return int(value) if kind == "whole" and value.is_integer() else value
