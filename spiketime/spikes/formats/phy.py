"""Spikes in a folder of Kilosort or phy."""

from __future__ import annotations

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd

from spiketime._base.files import check_readable, read_text
from spiketime._base.units import NUMBER
from spiketime.errors import InputError
from spiketime.spikes.formats import clock
from spiketime.spikes.formats.table import Labels, Table, warn, with_units

FILES = ("params.py", "spike_times.npy")


def from_phy(folder: Path, time_unit: str | None) -> Table:
    """Decode a row for each cluster, with its labels. params.py is read as text, and never run."""
    samples = read_array(folder / "spike_times.npy").ravel()
    curated = folder / "spike_clusters.npy"
    clusters = read_array(curated if curated.exists() else folder / "spike_templates.npy").ravel()
    if len(samples) != len(clusters) or not len(samples):
        raise InputError(
            f"{folder} has {len(samples):,} times and {len(clusters):,} clusters for them. Export "
            "the sorting again."
        )
    source, rate = str(folder / "spike_times.npy"), _rate(folder)
    clock.check_unit(samples, rate, time_unit, source)
    ids, rows = np.unique(clusters.astype(int), return_inverse=True)
    labels = _labels(folder, ids)
    if noisy := np.count_nonzero(labels.get("group", np.array([""])) == "noise"):
        warn(
            f"{folder} labels {noisy} clusters as noise, and they are kept. Leave them out with "
            'select(group="good") (--select group=good).'
        )
    return Table(
        source=source,
        times=samples.astype(float),
        rows=rows,
        n_rows=len(ids),
        time_unit=rate,
        labels=with_units(labels, ids),
        facts=list(labels),
    )


def read_array(path: Path) -> np.ndarray:
    """Read a .npy file of numbers."""
    check_readable(path)
    try:
        array = np.load(path, allow_pickle=False)
        if array.dtype.kind not in "iufb" or array.ndim > 2:
            raise ValueError
    except (ValueError, EOFError, AttributeError):
        raise InputError(
            f"{path} is no whole vector or matrix of numbers. Nothing is unpickled: save trains as "
            "a matrix padded with NaN."
        ) from None
    return np.asarray(array)


def _rate(folder: Path) -> str | None:
    text = read_text(folder / "params.py") if (folder / "params.py").exists() else ""
    found = re.search(rf"^sample_rate\s*=\s*({NUMBER})\s*(?:#.*)?$", text, re.MULTILINE)
    return f"{float(found[1]):f} Hz" if found else None


def _labels(folder: Path, ids: np.ndarray) -> Labels:
    """Return the columns of every table of clusters. The curator's groups come first."""
    labels: Labels = {}
    paths = folder.glob("cluster_*.[ct]sv")
    for path in sorted(paths, key=lambda x: ("group" not in x.name, "info" in x.name, x)):
        text = read_text(path, 100_000_000)
        try:
            delimiter = "\t" if "\t" in text.partition("\n")[0] else ","
            table = pd.read_csv(io.StringIO(text), sep=delimiter, dtype=object, na_filter=False)
            table = table.set_index(table.pop(table.columns[0]).astype(float))
            own = {x: values.to_numpy() for x, values in table.reindex(ids, fill_value="").items()}
        except ValueError as error:
            raise InputError(f"Cannot read {path} ({error}). Mend it or move it away.") from None
        # phy writes this one and never reads it, so it outlasts a new sorting.
        if path.stem == "cluster_info" and _is_stale(
            own, labels, set(table.index) == set(ids), folder
        ):
            warn(f"{path} is from another sorting than the files beside it, and is left out.")
        else:
            labels = labels | {name: x for name, x in own.items() if name not in labels}
    return labels


def _is_stale(info: Labels, others: Labels, has_these_clusters: bool, folder: Path) -> bool:
    shared = {"group", "KSLabel"} & info.keys() & others.keys()
    disagrees = any(((info[x] != others[x]) & (others[x] != "")).any() for x in shared)
    is_uncurated = (folder / "cluster_group.tsv").exists() and "group" not in others
    return disagrees or not has_these_clusters or (is_uncurated and any(info.get("group", [])))
