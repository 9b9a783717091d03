"""What a run of a circuit gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.checks import choice
from spiketime._base.notebook import shown
from spiketime.engines.interface import Output
from spiketime.engines.plan import Plan
from spiketime.errors import InputError
from spiketime.network.circuit import NERVE, OUT, Circuit
from spiketime.network.circuit_file import parse_circuit
from spiketime.network.conditions import CHANNEL
from spiketime.spikes.copies import altered
from spiketime.spikes.spikes import Spikes, cell_variables
from spiketime.spikes.steps import steps_of

_SPIKE_FIELDS = ("times_s", "cells")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The output of a circuit.

    Attributes
    ----------
    counts : DataArray
        The spikes that left the gate "out": over `channel` where there are several, over every
        swept parameter, and over `time_s` (bin centres) if bins were asked for. Parameters that
        were not swept are its other coordinates.
    grid : Dataset
        `delay_s` and `window_s` of every pathway as the time steps really gave them. A pathway
        that is off has window 0 and delay NaN.
    circuit : Circuit
    spikes : Spikes
        The input.
    engine : str
    dt_s, bin_s : float
    seed : int
        The seed of jitter and failures.
    """

    counts: xr.DataArray
    circuit: Circuit
    spikes: Spikes
    engine: str
    dt_s: float
    bin_s: float | None
    seed: int
    # Kept as bare arrays until asked for: labelling them costs as much as a small run.
    _realised_s: Mapping[str, tuple[np.ndarray, np.ndarray]]
    _recorded: Mapping[str, Spikes]

    def __repr__(self) -> str:
        return f"<Result of {self.circuit.name!r} on {self.engine}: {dict(self.counts.sizes)}>"

    def _repr_html_(self) -> str:
        return shown(self, self.counts._repr_html_())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.to_dataset().identical(other.to_dataset())

    @property
    def record(self) -> bool:
        """Whether the run kept the spikes that each gate passed."""
        return bool(self._recorded)

    @property
    def grid(self) -> xr.Dataset:
        """The delay and the window of every pathway, as the time steps really gave them."""
        dims = [CHANNEL, *(dim for dim in self.counts.dims if dim not in (CHANNEL, "time_s"))]
        pairs = self._realised_s.values()
        shapes = [np.shape(values) for pair in pairs for values in pair]
        shape = np.broadcast_shapes((1,) * len(dims), *shapes)
        grid = xr.Dataset(coords={"pathway": np.array(list(self._realised_s), dtype=str)})
        for index, name in enumerate(("delay_s", "window_s")):
            values = [np.broadcast_to(pair[index], shape) for pair in pairs]
            grid[name] = ("pathway", *dims), np.reshape(values, (len(pairs), *shape))
        constant = [dim for dim in dims if grid.sizes[dim] != self.counts.sizes.get(dim)]
        grid = grid.squeeze(constant)
        return grid.assign_coords(
            {dim: self.counts[dim].values for dim in dims if dim in grid.dims}
        )

    def passed(self, gate: str = OUT) -> Spikes:
        """Return the spikes that left a gate, from a run with ``record=True``."""
        if not self._recorded:
            raise InputError("This run kept only counts. Run again with record=True.")
        return self._recorded[choice("gate", gate, self._recorded)]

    def vetoed(self, gate: str = OUT) -> Spikes:
        """Return the input spikes that a gate stopped, from a run with ``record=True``.

        A membrane fires a little after its input, so there an input counts as stopped if its cell
        did not fire before its next one.
        """
        passed = self.passed(choice("gate", gate, self.circuit.gates))
        offered = self.passed(self.circuit.gates[gate].input)
        # One number orders spikes by cell, then step.
        span = int(offered.duration_s / self.dt_s) + 2
        inputs, outputs = (x.cells * span + steps_of(x, self.dt_s) for x in (offered, passed))
        moments = np.unique(inputs)
        causes = np.searchsorted(moments, outputs, side="right") - 1
        outputs = outputs[causes >= 0]
        causes = moments[causes[causes >= 0]]
        return offered.where(~np.isin(inputs, causes[causes // span == outputs // span]))

    def to_dataset(self) -> xr.Dataset:
        """Return the whole result as labelled arrays."""
        data = self.grid.assign({"counts": self.counts, **cell_variables(self.spikes)})
        data.attrs = {
            "circuit": self.circuit.name,
            "circuit_toml": self.circuit.text,
            "engine": self.engine,
            "dt_s": self.dt_s,
            "seed": str(self.seed),  # a seed may be too large for a file's integers
        }
        data.attrs |= self.spikes.to_dataset().attrs | {"record": int(self.record)}
        if self.bin_s is not None:
            data.attrs["bin_s"] = self.bin_s
        trains = [self.spikes]
        if self.record:
            trains += [self._recorded[gate] for gate in self.circuit.gates]
        data["recorded_gate"] = "spike", np.repeat(range(len(trains)), list(map(len, trains)))
        for field in _SPIKE_FIELDS:
            data[f"recorded_{field}"] = "spike", np.hstack([getattr(x, field) for x in trains])
        return data

    @classmethod
    def from_dataset(cls, data: xr.Dataset) -> Result:
        """Undo `to_dataset`."""
        circuit = parse_circuit(data.attrs["circuit_toml"], name=data.attrs["circuit"])
        counts = data["counts"]
        dims = [CHANNEL, *(dim for dim in counts.dims if dim not in (CHANNEL, "time_s"))]
        delays_s, windows_s = (
            data[name].variable.set_dims(["pathway", *dims]).values
            for name in ("delay_s", "window_s")
        )
        spikes = data.rename({f"recorded_{field}": field for field in _SPIKE_FIELDS})
        recorded = {
            name: Spikes.from_dataset(spikes.isel(spike=data["recorded_gate"].values == index))
            for index, name in enumerate((NERVE, *circuit.gates))
        }
        keys = map(str, data["pathway"].values)
        return cls(
            counts=counts,
            circuit=circuit,
            spikes=recorded[NERVE],
            engine=data.attrs["engine"],
            bin_s=data.attrs.get("bin_s"),
            dt_s=float(data.attrs["dt_s"]),
            seed=int(data.attrs["seed"]),
            _realised_s=dict(zip(keys, zip(delays_s, windows_s, strict=True), strict=True)),
            _recorded=recorded if data.attrs["record"] else {},
        )


def result_of(plan: Plan, spikes: Spikes, engine: str, output: Output) -> Result:
    """Label an engine's output."""
    counts, passed = output
    conditions = plan.conditions
    dims = [CHANNEL, *conditions.swept, "time_s"]
    coords: dict[str, Any] = {}
    by_channel = {} if spikes.cf_hz is None else {"cf_hz": spikes.cf_hz}
    for name, values in conditions.values.items():
        if name in conditions.swept:
            coords[name] = values.ravel()
        elif values.size > 1:
            by_channel[name] = values.ravel()
        else:
            coords[name] = values.item()

    if plan.binned:
        coords["time_s"] = (plan.bin_edges[:-1] + plan.bin_edges[1:]) / 2 * plan.dt_s
    else:
        counts = counts[..., 0]
        dims = dims[:-1]
    if spikes.n_channels > 1:
        coords[CHANNEL] = np.arange(spikes.n_channels)
        coords |= {name: (CHANNEL, values) for name, values in by_channel.items()}
    else:
        counts = counts[0]
        dims = dims[1:]
        coords |= {name: values.item() for name, values in by_channel.items()}
    return Result(
        counts=xr.DataArray(counts, coords=coords, dims=dims, name="counts"),
        circuit=plan.circuit,
        spikes=altered(spikes),
        engine=engine,
        dt_s=plan.dt_s,
        bin_s=plan.bin_steps * plan.dt_s if plan.binned else None,
        seed=plan.seed,
        _realised_s=plan.realised_s,
        _recorded={NERVE: spikes, **passed} if passed else {},
    )
