"""What a run of a circuit gives."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from spiketime._base.checks import choice
from spiketime._base.notebook import shown
from spiketime.engines.storing import alike, nested, unnested, with_alike
from spiketime.engines.wiring.layout import layout_of
from spiketime.errors import InputError
from spiketime.network.circuit import NERVE, OUT, STANDARD_PARAMETERS, Circuit, direct_input
from spiketime.network.circuit_file import parse_circuit
from spiketime.network.conditions import CHANNEL
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.steps import steps_of


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The output of a circuit.

    Attributes
    ----------
    counts : DataArray
        The spikes that left the gate "out": over `ear`, `trial` and `channel` where there are
        several, over every swept parameter and axis of the gate, and over `time_s` (bin centres)
        if bins were asked for. Parameters that were not swept are its other coordinates.
    grid : Dataset
        `delay_s` and `window_s` of every pathway as the time steps really gave them. A pathway
        that is off has window 0 and delay NaN. In a network they are means over its synapses.
    circuit : Circuit
    spikes : Spikes
        The input.
    engine : str
    dt_s, bin_s : float
    seed : int
        The seed of the wiring, noise, jitter and failures.

    Examples
    --------
    >>> from spiketime import run
    >>> spikes = Spikes([0.001, 0.003], [0, 1], n_cells=2, duration_s=0.01)
    >>> result = run("cancellation", spikes, tau=2e-3, engine="event", record=True)
    >>> int(result.counts), result.passed().times_s, result.vetoed().times_s
    (1, array([0.001]), array([0.003]))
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
    _traces: Mapping[tuple[str, str], np.ndarray] = field(default_factory=dict)
    _is_network: bool = False  # so that a gate's spikes are its own cells', and not its input's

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
        dims = _varying(self.counts, self.circuit)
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
        """Return the spikes that left a gate, from a run with ``record=True``.

        In a network they are its own cells', with `trial`, `cf_hz` and its axes as columns.
        """
        if not self._recorded:
            raise InputError("This run kept only counts. Run again with record=True.")
        return self._recorded[choice("gate", gate, self._recorded)]

    def trace(self, gate: str, variable: str) -> xr.DataArray:
        """Return a variable that a gate probes, from a run with ``record=True``.

        It is in SI units, over `cell` and `time_s`, as it stood at the start of each step. The
        cells are those of `passed`, whose columns are coordinates here.
        """
        cells = self.passed(choice("gate", gate, self.circuit.gates))
        own = self.circuit.gates[gate]
        if not own.neuron or variable not in own.probes:
            raise InputError(
                f"gates.{gate} probes {', '.join(own.probes) or 'nothing'}, and not {variable!r}. "
                "Name a variable of its neuron under probe."
            )
        values = self._traces[gate, variable]
        coords = {name: ("cell", column) for name, column in cells.columns.items()}
        return xr.DataArray(
            values,
            coords | {"time_s": ("time_s", self.dt_s * np.arange(values.shape[1]))},
            ("cell", "time_s"),
            name=variable,
            attrs={"units": own.neuron.unit_of(variable)},
        )

    def vetoed(self, gate: str = OUT) -> Spikes:
        """Return the input spikes that a gate stopped, from a run with ``record=True``.

        A membrane fires a little after its input, so there an input counts as stopped if its cell
        did not fire before its next one. In a network, the gate must have a cell for each fibre.
        """
        passed = self.passed(choice("gate", gate, self.circuit.gates))
        offered = self.passed(self.circuit.gates[gate].input)
        cells = self._cells_fed(gate)[offered.cells] if self._is_network else offered.cells
        # One number orders spikes by cell, then step.
        span = int(offered.duration_s / self.dt_s) + 2
        inputs = cells * span + steps_of(offered, self.dt_s)
        outputs = passed.cells * span + steps_of(passed, self.dt_s)
        moments = np.unique(inputs)
        causes = np.searchsorted(moments, outputs, side="right") - 1
        outputs = outputs[causes >= 0]
        causes = moments[causes[causes >= 0]]
        return offered.where(~np.isin(inputs, causes[causes // span == outputs // span]))

    def _cells_fed(self, gate: str) -> np.ndarray:
        """Return the cell of a network's gate that each cell of its input feeds."""
        own = self.circuit.gates[gate]
        is_direct = own.mirrors and own.inputs[0] == direct_input(own.inputs[0].key, own.input)
        n_cells = self.passed(gate).n_cells
        if is_direct and own.input != NERVE and n_cells == self.passed(own.input).n_cells:
            return np.arange(n_cells)
        if is_direct and own.input == NERVE and not own.axes:
            return layout_of(self.spikes, self.circuit).of_cell
        raise InputError(
            f"gates.{gate} has no cell for each cell of its input, so no one spike is stopped. "
            "Compare the spikes that it and its sources passed."
        )

    def to_dataset(self) -> xr.Dataset:
        """Return the whole result as labelled arrays."""
        data = self.grid.assign(counts=self.counts)
        data.attrs = {
            "circuit": self.circuit.name,
            "circuit_toml": self.circuit.text,
            "engine": self.engine,
            "dt_s": self.dt_s,
            "seed": str(self.seed),  # a seed may be too large for a file's integers
        }
        data.attrs["record"] = int(self.record)
        if self.bin_s is not None:
            data.attrs["bin_s"] = self.bin_s
        trains = [self.spikes]
        if self.record:
            trains += [self._recorded[gate] for gate in self.circuit.gates]
        if not self._is_network and self.counts.sizes.get(CHANNEL, 1) == self.spikes.n_channels:
            return with_alike(data, trains)
        data.attrs["network"] = int(self._is_network)
        for index, spikes in enumerate(trains):
            data = data.assign(nested(spikes, f"gate{index}"))
        for (gate, variable), values in self._traces.items():
            index = 1 + list(self.circuit.gates).index(gate)
            data[f"trace{index}_{variable}"] = (f"gate{index}_cell", "step"), values
        return data

    @classmethod
    def from_dataset(cls, data: xr.Dataset) -> Result:
        """Undo `to_dataset`."""
        circuit = parse_circuit(data.attrs["circuit_toml"], name=data.attrs["circuit"])
        counts = data["counts"]
        dims = _varying(counts, circuit)
        delays_s, windows_s = (
            data[name].variable.set_dims(["pathway", *dims]).values
            for name in ("delay_s", "window_s")
        )
        names = [NERVE, *(circuit.gates if data.attrs["record"] else ())]
        recorded = {
            name: unnested(data, f"gate{index}") if "network" in data.attrs else alike(data, index)
            for index, name in enumerate(names)
        }
        traces = {
            (name, variable): data[f"trace{index}_{variable}"].values
            for index, name in enumerate(names[1:], start=1)
            for variable in circuit.gates[name].probes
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
            _traces=traces,
            _is_network=bool(data.attrs.get("network")),
        )


def _varying(counts: xr.DataArray, circuit: Circuit) -> list[Hashable]:
    """Return the dimensions along which a pathway's settings may differ."""
    parameters = (*circuit.parameters, *STANDARD_PARAMETERS)
    return [CHANNEL, *(dim for dim in counts.dims if dim in parameters)]
