"""Any circuit as lists of cells and synapses on the time grid.

There is a copy of the network for each trial and swept condition, the latter varying faster. All
copies have the same wiring. Cell number copy * size + k is cell k of its group in that copy.
"""

from __future__ import annotations

import copy
import math
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import fits_in_memory
from spiketime.engines.plan import GateNode, Grid, Link, nearest_step, schedule
from spiketime.engines.wiring import pairs
from spiketime.engines.wiring.fates import Fates, fates_of
from spiketime.engines.wiring.groups import Group, with_relays
from spiketime.engines.wiring.layout import layout_of, runs_as_network
from spiketime.errors import CircuitError, InputError
from spiketime.network.circuit import (
    NERVE,
    OUT,
    Circuit,
    Expression,
    Gate,
    Pathway,
    check_range,
    is_given,
)
from spiketime.network.conditions import Conditions
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.steps import steps_of
from spiketime.spikes.structure import grouped

_BYTES_A_CELL = 300
_BYTES_A_SYNAPSE = 200
_OPENING = ".while"


@dataclass(frozen=True, kw_only=True, eq=False)
class Projection:
    """A pathway's synapses. A spike is felt from `first` to `last` steps later."""

    key: str
    role: str
    source: str
    target: str
    pre: Ints
    post: Ints
    first: Ints
    last: Ints | None  # None if there is no window
    weight: Floats
    needed: Floats  # the spikes that each cell's window must hold
    fates: Fates | None
    depression: tuple[Floats, Floats] | None  # the share that is used, and the recovery in seconds

    @property
    def reach_steps(self) -> int:
        """The last step at which any of its spikes can be felt."""
        last = self.first if self.last is None else self.last
        return int(last.max()) + (self.fates.reach if self.fates else 0)


class NetworkPlan(Grid):
    """The groups and projections of a run, their `lags`, and their `order` within a step."""

    def __init__(
        self, circuit: Circuit, conditions: Conditions, spikes: Spikes, record: bool, **grid: Any
    ) -> None:
        super().__init__(circuit, conditions, spikes.duration_s, **grid)
        self.spikes = spikes
        self.record = record
        self.kept = tuple(circuit.gates) if record else ()  # the gates whose spikes are returned
        self.layout = layout_of(spikes, circuit)
        self.gates = with_relays(circuit)
        self.n_conditions = math.prod(conditions.shape[1:])
        self.n_copies = self.layout.n_trials * self.n_conditions
        self._check_size()

        fibres = self.layout.fibres
        nerve = Group(
            channels=fibres["channel"], cells=fibres["cell"], axes={}, cf_hz=self.layout.cf_hz
        )
        self.groups = {NERVE: nerve}
        self.projections: list[Projection] = []
        nodes = {}
        for name, gate in self.gates.items():
            own = [self._projection(name, each) for each in (*gate.inputs, *gate.pathways)]
            self.projections += [each for each in own if each.pre.size]
            links = tuple(_soonest(each) for each in own if each.pre.size)
            nodes[name] = GateNode(links, gate.at_least, gate.neuron)
            self._group(name)
        self.lags, self.order, _ = schedule(nodes, circuit.name)
        self._check_depression()

    def retuned(self, conditions: Conditions, seed: int) -> NetworkPlan:
        """Return the same wiring, with other noise, and other values for what only neurons use."""
        other = copy.copy(self)
        other.conditions, other.seed = conditions, seed
        return other

    def fed(self, spikes: Spikes, seed: int) -> NetworkPlan:
        """Return the same network, with other noise, on other spikes of the same cells."""
        other = self.retuned(self.conditions, seed)
        other.spikes = spikes
        vars(other).pop("nerve_spikes", None)
        return other

    def n_cells(self, name: str) -> int:
        """Return how many cells a group has in all copies. The nerve has one copy a trial."""
        return self.groups[name].size * (self.layout.n_trials if name == NERVE else self.n_copies)

    def onto(self, name: str) -> list[Projection]:
        """Return the projections that end on a gate."""
        return [each for each in self.projections if each.target == name]

    def is_early(self, projection: Projection) -> bool:
        """Return whether its spikes arrive before the target's threshold is tested."""
        return self.order.index(projection.source) < self.order.index(projection.target)

    def lag_across(self, projection: Projection) -> int:
        """Return the steps that a running network adds to its delays."""
        return self.lags[projection.target] - self.lags[projection.source]

    @property
    def reach_steps(self) -> int:
        """How far back a spike can be felt, by the longest delay onto each gate in turn."""
        longest = dict.fromkeys(self.gates, 0)
        for each in self.projections:
            longest[each.target] = max(longest[each.target], each.reach_steps)
        return sum(longest.values())

    @cached_property
    def nerve_spikes(self) -> tuple[Ints, Ints]:
        """The step and the cell of each input spike, in order of time."""
        steps = steps_of(self.spikes, self.dt_s)
        order = steps.argsort(kind="stable")
        return steps[order], self.layout.of_cell[self.spikes.cells[order]]

    @cached_property
    def out_places(self) -> tuple[Ints, tuple[int, ...]]:
        """Where each cell of "out" is counted, in a shape of copies, channels and axes."""
        out = self.groups[OUT]
        n_channels = 1 if out.channels is None else self.layout.n_channels
        place = out.positions.get("channel", 0) * out.n_places + np.arange(out.size) % out.n_places
        places = np.arange(self.n_copies)[:, None] * n_channels * out.n_places + place
        return places.ravel(), (self.n_copies, n_channels, *map(len, out.axes.values()))

    def constants(self, name: str) -> dict[str, Floats]:
        """Return a neuron's parameters, and under "" its refractory time: once, or by cell."""
        gate = self.gates[name]
        assert gate.neuron
        group = self.groups[name]
        known = self._known(group.positions)
        own = {x: np.array(value.value) for x, value in gate.neuron.constants.items()}
        own |= {x: known[x] for x in own if x in known and is_given(self.circuit, gate, x)}
        for each, formula in gate.settings.items():
            own[each] = self._value(f"gates.{name}.set.{each}", formula, "", known)
        known |= own
        if "cf_hz" in gate.neuron.parameters and "cf_hz" not in known:
            raise InputError(f"gates.{name}: its neuron needs cf_hz. Give spikes that have CFs.")
        values = {x: known[x] for x in gate.neuron.parameters}
        place = f"neurons.{gate.neuron.name}.refractory"
        values[""] = self._value(place, gate.neuron.refractory, "s", known)
        shape = self.n_copies, group.size
        return {
            x: np.broadcast_to(value, shape).ravel() if np.ptp(value) else np.ravel(value)[:1]
            for x, value in values.items()
        }

    def most_a_step(self, name: str) -> int:
        """Return a bound on the spikes that a cell sends in one step."""
        if name == NERVE:
            steps, cells = self.nerve_spikes
            return int(
                np.unique(cells * self.n_steps + steps, return_counts=True)[1].max(initial=1)
            )
        if self.gates[name].neuron:
            return 1
        most = 0
        for each in (x for x in self.onto(name) if x.role == "input"):
            moves = 2 * each.fates.reach + 1 if each.fates else 1
            most += (
                np.bincount(each.post, each.weight).max() * moves * self.most_a_step(each.source)
            )
        return max(int(most), 1)

    def _known(
        self, positions: dict[str, np.ndarray], copies: Ints | None = None
    ) -> dict[str, Any]:
        """Return the names that an expression may use, as arrays over copies and cells."""
        copies = np.arange(self.n_copies) if copies is None else copies
        trial, condition = np.divmod(copies[:, None], self.n_conditions)
        known = {name: values[None] for name, values in positions.items()}
        for name, values in self.conditions.values.items():
            table = np.broadcast_to(values, (len(values), *self.conditions.shape[1:]))
            table = table.reshape(len(values), -1)
            if values.size == 1:
                known[name] = values.reshape(1, 1)
            elif len(values) == 1:
                known[name] = table[0, condition]
            else:
                known[name] = table[
                    self._input_channels[trial, positions.get("channel", 0)], condition
                ]
        return known

    @cached_property
    def _input_channels(self) -> Ints:
        """The channel of the spikes that each trial's channels came from."""
        layout = self.layout
        if layout.of_channel is None:
            raise InputError(
                "This network joins channels, so they cannot have values of their own."
            )
        channels = np.zeros(layout.n_trials * layout.n_channels, np.int64)
        channels[layout.of_channel] = np.arange(len(layout.of_channel))
        return channels.reshape(layout.n_trials, -1)

    def _value(
        self, place: str, expression: Expression, unit: str, known: dict[str, Any]
    ) -> Floats:
        if any(name not in known for name in expression.names):
            raise InputError(f"{place}: {expression.text!r} needs CFs. Give the spikes cf_hz.")
        values = np.asarray(expression(known), float)
        if expression:
            check_range(place, expression, unit, values)
        return values

    def _cells_a_channel(self, name: str) -> int:
        cells = self.gates[name].cells
        values = np.ones(1) if cells is None else cells(self.conditions.values)
        if np.ptp(values):
            raise InputError(f"gates.{name}.cells cannot be swept. Run each number by itself.")
        return int(values.max())

    def _eligible(self, pathway: Pathway) -> Ints:
        if pathway.source == NERVE:
            return self.layout.chosen(pathway)
        return np.arange(len(self._group(pathway.source).cells))

    def _group(self, name: str) -> Group:
        if name not in self.groups:
            gate = self.gates[name]
            if gate.mirrors:
                channels = self._group(gate.input).channels
                eligible = self._eligible(gate.inputs[0])
                channels = 0 * eligible if channels is None else channels[eligible]
            else:
                n_channels = self.layout.n_channels if gate.per_channel else 1
                channels = np.arange(n_channels).repeat(self._cells_a_channel(name))
            self.groups[name] = Group(
                channels=channels if gate.per_channel else None,
                cells=grouped({"": channels}, [""], len(channels)).places,
                axes={x: np.array(self.circuit.axes[x].values) for x in gate.axes},
                cf_hz=self.layout.cf_hz,
            )
        return self.groups[name]

    def _check_size(self) -> None:
        """Refuse a network that is too large by arithmetic alone, before any of it is made."""
        n_channels = self.layout.n_channels

        def sites(name: str) -> int:
            if name == NERVE or self.gates[name].mirrors:
                return self.layout.n_fibres if name == NERVE else sites(self.gates[name].input)
            return self._cells_a_channel(name) * (n_channels if self.gates[name].per_channel else 1)

        def places(axes: Any) -> int:
            return math.prod(len(self.circuit.axes[name].values) for name in axes)

        def sources(gate: Gate, pathway: Pathway) -> float:
            source = self.gates.get(pathway.source)
            axes = source.axes if source else ()
            along = places(x for x in axes if x not in gate.axes or x in pathway.across)
            has_channels = not source or source.per_channel
            is_local = pairs.stays_in_channel(pathway, has_channels, gate.per_channel)
            if pathway.count:
                return along * float(pathway.count(self.conditions.values).max())
            if pathway.same_cell or (gate.mirrors and pathway.role == "input"):
                return along * (n_channels if has_channels and not is_local else 1)
            return along * sites(pathway.source) / (n_channels if is_local else 1)

        cells = synapses = traced = 0.0
        for name, gate in self.gates.items():
            size = self.n_copies * sites(name) * places(gate.axes)
            cells += size
            synapses += size * sum(sources(gate, x) for x in (*gate.inputs, *gate.pathways))
            traced += size * len(gate.probes) * self.n_steps * self.record
        fits_in_memory(
            f"A network of {cells:,.0f} cells and {synapses:,.0f} synapses",
            _BYTES_A_CELL * cells + _BYTES_A_SYNAPSE * synapses + 8 * self.n_bins * cells,
            "Use fewer cells, channels, trials or places on an axis, or give its pathways a count.",
        )
        way_out = "Probe fewer cells, or run fewer trials or a shorter time."
        fits_in_memory(f"Traces of {traced:,.0f} values", 24 * traced, way_out)

    def _projection(self, name: str, pathway: Pathway) -> Projection:
        """Wire a pathway once for each choice of sources that the swept values come to."""
        known = self._known({})
        settings = [getattr(pathway, field)(known) for field in pairs.Choice._fields]
        by_copy = np.hstack([np.broadcast_to(x, (self.n_copies, 1)) for x in settings])
        choices, variant = np.unique(by_copy, axis=0, return_inverse=True)
        parts = [
            self._synapses(name, pathway, pairs.Choice(*choice), np.flatnonzero(variant == k))
            for k, choice in enumerate(choices)
        ]
        own = {x: np.concatenate([part[x] for part in parts]) for x in parts[0]}

        has_window = not self.gates[name].neuron and pathway.role != "input"
        if pathway.key.endswith(_OPENING):  # it opens at once, and for its whole window
            own["delay"] = own["window"] / 2
        first, last = self.reach(pathway.key, own["delay"], own["window"] if has_window else None)
        if not self.gates[name].neuron and (np.any(own["weight"] % 1) or np.any(own["weight"] < 0)):
            raise CircuitError(
                f"gates.{pathway.key}.weight: an ideal gate counts spikes. Use 0, 1, 2 and so on."
            )
        is_on = last >= first
        delays_s, windows_s = (x[is_on] for x in self.realised_s[pathway.key])
        means_s = (delays_s.mean(), windows_s.mean()) if is_on.any() else (np.nan, 0.0)
        self.realised_s[pathway.key] = np.array(means_s[0]), np.array(means_s[1])
        if pathway.role == "input" and not pathway.delay:
            del self.realised_s[pathway.key]
        own = own if is_on.all() else {x: values[is_on] for x, values in own.items()}
        first, last = first[is_on], last[is_on]
        if self.gates[name].neuron and pathway.window:  # a second synapse ends each pulse
            ends = first + np.minimum(nearest_step(own["window"] / self.dt_s), self.n_steps)
            first = np.append(first, ends.astype(np.int64))
            own = {x: np.append(y, -y if x == "weight" else y) for x, y in own.items()}
        needed = np.broadcast_to(pathway.spikes(known), (self.n_copies, self._group(name).size))
        return Projection(
            key=pathway.key,
            role=pathway.role,
            source=pathway.source,
            target=name,
            pre=own["pre"],
            post=own["post"],
            first=first,
            last=last if has_window else None,
            weight=own["weight"],
            needed=needed,
            fates=self._fates(pathway, own),
            depression=(own["use"], own["recovery"]) if pathway.use else None,
        )

    def _synapses(
        self, name: str, pathway: Pathway, choice: pairs.Choice, copies: Ints
    ) -> dict[str, np.ndarray]:
        """Return the cells and the settings of a pathway's synapses in some copies."""
        source, target = self._group(pathway.source), self._group(name)
        eligible = self._eligible(pathway)
        if self.gates[name].mirrors and pathway.role == "input":
            sites = eligible, np.arange(len(eligible))
        else:  # a pathway's draw stays the same when others are added
            rng = np.random.default_rng([self.seed, zlib.crc32(pathway.key.encode())])
            sites = pairs.site_pairs(pathway, source, eligible, target, choice, rng)
        pre, post = pairs.cell_pairs(pathway, source, target, sites)

        units = {"weight": "", "delay": "s", "window": "s"}
        units |= {"jitter": "s", "failure": ""} if pathway.jitter or pathway.failure else {}
        units |= {"use": "", "recovery": "s"} if pathway.use else {}
        named = {"channel", *(x for setting in units for x in getattr(pathway, setting).names)}
        theirs = source.positions | {f"{x}_pre": each for x, each in source.positions.items()}
        positions = {x: each[pre] for x, each in theirs.items() if x in named}
        positions |= {x: each[post] for x, each in target.positions.items() if x in named}
        known = self._known(positions, copies)

        def value(setting: str) -> Floats:
            expression = getattr(pathway, setting)
            return self._value(f"gates.{pathway.key}.{setting}", expression, units[setting], known)

        shape = len(copies), len(pre)
        is_kept = np.broadcast_to(value("weight") != 0, shape)
        if not is_kept.all():  # what has no weight is no synapse, and its delay may be anything
            known = {x: np.broadcast_to(each, shape)[is_kept] for x, each in known.items()}
        values = {
            x: np.broadcast_to(value(x), shape if is_kept.all() else is_kept.sum()) for x in units
        }
        sending = copies // self.n_conditions if pathway.source == NERVE else copies
        return {x: each.ravel() for x, each in values.items()} | {
            "pre": (sending[:, None] * source.size + pre)[is_kept],
            "post": (copies[:, None] * target.size + post)[is_kept],
        }

    def _fates(self, pathway: Pathway, own: dict[str, np.ndarray]) -> Fates | None:
        if "jitter" not in own or not (own["jitter"].any() or own["failure"].any()):
            return None
        channels = None
        seed = self.seed, zlib.crc32(pathway.key.encode())
        if not runs_as_network(self.circuit, self.spikes):  # as in its `Plan`
            source = self.groups[pathway.source]
            owner, cell = np.divmod(own["pre"], source.size)
            trial = owner if pathway.source == NERVE else owner // self.n_conditions
            channel = self._input_channels[trial, source.positions["channel"][cell]]
            channels = channel, self.spikes.n_channels
            keys = [x.key for gate in self.gates.values() for x in gate.pathways]
            seed = self.seed, keys.index(pathway.key) + 1
        return fates_of(own["jitter"] / self.dt_s, own["failure"], seed, self.n_steps, channels)

    def _check_depression(self) -> None:
        for each in self.projections:
            if each.depression and self.most_a_step(each.source) > 1:
                raise CircuitError(
                    f"gates.{each.key}.depression: a cell of its source can fire twice in a step. "
                    "Take it from fibres or membranes, with a dt_s below their shortest interval."
                )


def _soonest(projection: Projection) -> Link:
    """Return the link that tells the schedule how soon a projection acts."""
    steps = np.array(projection.first.min() - (projection.fates.reach if projection.fates else 0))
    return Link(projection.source, projection.role, steps, steps)
