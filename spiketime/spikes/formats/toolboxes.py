"""The MATLAB files of wave_clus, CellExplorer and FieldTrip."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from spiketime.errors import InputError
from spiketime.spikes.formats.table import Options, Table, of_trains, warn


def usual_reading(
    variables: Mapping[str, Any], variable: str | None, options: Options
) -> tuple[str | None, str | None, Options]:
    """Return a known file's variable, unit of time and options, where the user has given none."""
    if "cluster_class" in variables and variable in (None, "cluster_class"):  # wave_clus
        roles = {"column_2": "time"} if options.layout in (None, "pairs") else {}
        options = options._replace(
            layout=options.layout or "pairs", roles={**roles, **options.roles}
        )
        return "cluster_class", None if options.time_unit else "ms", options
    for name, _ in _structs(variables, {"times", "UID"}):  # CellExplorer
        if variable in (None, f"{name}.times"):
            return f"{name}.times", None if options.time_unit else "s", options
    for name, _ in _structs(variables, {"label", "timestamp"}):  # FieldTrip, not cut into trials
        if variable in (None, f"{name}.timestamp"):
            return f"{name}.timestamp", None, options
    return variable, None, options


def checked(table: Table, variable: str) -> Table:
    """Call FieldTrip's labels and wave_clus's clusters units, and say what cluster 0 means."""
    if variable.endswith(".timestamp") and "label" in table.labels:
        table.labels.setdefault("unit", table.labels["label"])
    if variable == "cluster_class" and "cluster_class" in table.positions:
        table.labels["unit"] = clusters = table.positions.pop("cluster_class")
        if 0 in clusters:
            warn(f"{table.source}: unit 0 is the spikes that were not sorted. Select the others.")
    return table


def from_fieldtrip(variables: Mapping[str, Any], variable: str | None, path: str) -> Table | None:
    """Decode a spike structure with trials: a row for each unit in each of those."""
    for name, fields in _structs(variables, {"label", "time", "trial", "trialtime"}):
        if variable not in (None, name, f"{name}.time"):
            continue
        try:
            spans = np.reshape(fields["trialtime"], (-1, 2)).astype(float).tolist()
            numbers = 1 + np.arange(len(spans))
            units = list(zip(fields["time"].flat, fields["trial"].flat, strict=True))
            if not all(np.isin(trials, numbers).all() for _, trials in units):
                raise ValueError("a spike's trial has no trialtime")
            trains = [
                times.ravel()[trials.ravel() == k] for times, trials in units for k in numbers
            ]
            labels = {"unit": np.array(fields["label"].ravel().tolist(), str).repeat(len(spans))}
            about = np.reshape(fields.get("trialinfo", []), (len(spans), -1))
        except (AttributeError, IndexError, TypeError, ValueError) as error:
            raise InputError(
                f"{name} in {path} is no whole FieldTrip structure ({error})."
            ) from None
        labels["trial"] = np.tile(numbers, len(units))
        labels |= {f"trialinfo_{k + 1}": np.tile(x, len(units)) for k, x in enumerate(about.T)}
        watched = [[(start_s, stop_s)] for start_s, stop_s in spans] * len(units)
        table = of_trains(
            trains, f"{name} in {path}", "s", labels=labels, watched=watched, onset_s=0.0
        )
        table.left_out = sorted(
            fields.keys() - {"label", "time", "trial", "trialtime", "trialinfo"}
        )
        return table
    return None


def _structs(variables: Mapping[str, Any], names: set[str]) -> list[tuple[str, dict[str, Any]]]:
    """Return the single structs that have all these fields."""
    single = {
        k: x.item() for k, x in variables.items() if isinstance(x, np.ndarray) and x.size == 1
    }
    return [(name, x) for name, x in single.items() if isinstance(x, dict) and names <= x.keys()]
