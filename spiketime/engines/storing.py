"""Several sets of spikes in one dataset: end to end if they have the same cells, or else nested."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import xarray as xr

from spiketime.spikes.copies import noted
from spiketime.spikes.spikes import Spikes, cell_variables

_SPIKE_FIELDS = ("times_s", "cells")


def with_alike(data: xr.Dataset, trains: Sequence[Spikes]) -> xr.Dataset:
    """Add spikes that have the same cells, and the dataset's own channels."""
    data = data.assign(cell_variables(trains[0])).assign_attrs(trains[0].to_dataset().attrs)
    data["recorded_gate"] = "spike", np.repeat(range(len(trains)), list(map(len, trains)))
    for field in _SPIKE_FIELDS:
        data[f"recorded_{field}"] = "spike", np.hstack([getattr(x, field) for x in trains])
    return data


def alike(data: xr.Dataset, index: int) -> Spikes:
    """Return one of those that `with_alike` added."""
    spikes = data.rename({f"recorded_{field}": field for field in _SPIKE_FIELDS})
    return Spikes.from_dataset(spikes.isel(spike=data["recorded_gate"].values == index))


def nested(spikes: Spikes, prefix: str) -> dict[str, xr.Variable]:
    """Return the variables that hold some spikes."""
    data = spikes.to_dataset().reset_coords()
    data["times_s"].attrs = data.attrs | {"is_pooled": int(spikes.provenance.is_pooled)}
    return {
        f"{prefix}_{name}": xr.Variable(
            [f"{prefix}_{x}" for x in each.dims], each.values, each.attrs
        )
        for name, each in data.items()
    }


def unnested(data: xr.Dataset, prefix: str) -> Spikes:
    """Undo `nested`."""
    start = len(prefix) + 1
    own = {
        str(name)[start:]: xr.Variable([str(x)[start:] for x in each.dims], each.values, each.attrs)
        for name, each in data.items()
        if each.dims and str(each.dims[0]).startswith(f"{prefix}_") and each.ndim == 1
    }
    facts = own["times_s"].attrs
    spikes = Spikes.from_dataset(xr.Dataset(own, attrs=facts))
    return noted(spikes, is_pooled=bool(facts["is_pooled"]))
