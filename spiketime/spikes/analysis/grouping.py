"""Doing one analysis for each group of cells."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import xarray as xr

from spiketime._base.checks import fits_in_memory
from spiketime.spikes import structure
from spiketime.spikes.copies import split
from spiketime.spikes.provenance import table_of
from spiketime.spikes.spikes import Spikes


def for_each(
    spikes: Spikes,
    by: structure.Names,
    analyse: Callable[[Spikes], xr.Dataset],
    harmless: Sequence[str] = (),
) -> xr.Dataset:
    """Analyse the groups, and warn if one pools conditions other than the `harmless`.

    One column gives its name to the new dimension. Several are coordinates of one called "group".
    """
    table = table_of(spikes)
    names = structure.names_in(table, by)
    structure.warn_of_pooling(table, spikes.n_cells, names, harmless)
    if not names:
        return analyse(spikes)
    groups = structure.grouped(table, names, spikes.n_cells)
    dim = names[0] if len(names) == 1 else "group"
    labels = dict(groups.labels)
    if "cf_hz" in table:
        with_cf = structure.grouped(table, [*names, "cf_hz"], spikes.n_cells)
        labels = dict(with_cf.labels) if len(with_cf.sizes) == len(groups.sizes) else labels
    first, *others = split(spikes, groups)
    one = analyse(first)
    count = len(groups.sizes)
    fits_in_memory(f"{count:,} groups", 2 * count * one.nbytes, "Use fewer, or wider bins.")
    data = xr.concat([one, *map(analyse, others)], dim, data_vars="all")
    data = data.assign_coords({name: (dim, values) for name, values in labels.items()})
    return data.assign_attrs(by=" ".join(names))
