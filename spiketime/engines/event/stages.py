"""Laying a network's gates out in stages, as the kernel takes them."""

from __future__ import annotations

import copy
import graphlib
import zlib
from collections.abc import Collection, Iterator

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import fits_in_memory
from spiketime.engines.event.rows import TAP
from spiketime.engines.event.stepping import MEMBER, QUIRK, SYNAPSE, Stage
from spiketime.engines.membranes.group_program import GroupProgram, ideal_program, membrane_program
from spiketime.engines.membranes.machine_code import LANES
from spiketime.engines.membranes.program import Synapse
from spiketime.engines.wiring.plan import NetworkPlan, Projection

_MOST_PLACES = 2**31
_LINE_BYTES = 64
_CELLS_A_TILE = 512  # whose state fits in the fastest cache


def stages_of(plan: NetworkPlan) -> Iterator[list[str]]:
    """Yield the gates of each loop, and each gate that is in none, after all that feed them."""
    from scipy.sparse.csgraph import connected_components

    links = [[plan.order.index(x) for x in (each.source, each.target)] for each in plan.projections]
    feeds = np.zeros((len(plan.order),) * 2)
    for source, target in links:
        feeds[source, target] = 1
    _, stage = connected_components(feeds, connection="strong")
    sorter = graphlib.TopologicalSorter({each: [] for each in stage})
    for source, target in links:
        if stage[source] != stage[target]:
            sorter.add(stage[target], stage[source])
    for each in sorter.static_order():
        names = [name for name, own in zip(plan.order, stage, strict=True) if own == each]
        if names[0] in plan.gates:
            yield names


class StageBuilder:
    """Makes a `stage`, to be taken `afresh`, and says which `sources` it reads, and how far back.

    The gates that come as `signals` are no such sources, and have `taps`.
    """

    def __init__(self, plan: NetworkPlan, names: list[str], signals: Collection[str]) -> None:
        self._plan = plan
        self.names = names
        incoming = [each for name in names for each in plan.onto(name)]
        self.sources = list(
            dict.fromkeys(x.source for x in incoming if x.source not in (*names, *signals))
        )
        has_loop = any(each.source in names for each in incoming)
        copies = max(1, _CELLS_A_TILE // sum(plan.groups[name].size for name in names))
        copies = min(copies, plan.n_copies)

        self._members = members = np.zeros(len(names), MEMBER)
        members["n_cells"] = [plan.n_cells(name) for name in names]
        sizes = [copies * plan.groups[name].size for name in names]
        members["a_tile"] = sizes if has_loop else np.minimum(members["n_cells"], _CELLS_A_TILE)
        self._n_tiles = int(-(-members["n_cells"][0] // members["a_tile"][0]))
        self._inlets: dict[str, int] = {}  # by projection
        programs, states, shared = zip(*(self._gate(plan, x, members) for x in names), strict=True)

        members["lag"] = [plan.lags[name] for name in names]
        members["first_cell"] = _starts(members["n_cells"])
        members["state_at"] = _starts([x.shape[1] for x in states])
        members["shared_at"] = _starts([x.shape[1] for x in shared])
        columns = members["n_cells"] * [len(x.probes) for x in programs] * plan.record
        members["trace_at"] = _starts(columns)
        self._quirks = [np.zeros(0, QUIRK)]
        self._fates = [np.zeros(0, np.int32)]
        self.history_steps = _longest(plan, [x for x in incoming if x.source not in names])

        outer, tiles = self._synapses(
            [x for x in incoming if x.source in self.sources], self.sources
        )
        order = tiles.argsort(kind="stable")
        self.taps, summed = self._taps([x for x in incoming if x.source in signals])
        within = [each for each in incoming if each.source in names]
        inner, _ = self._synapses(within, names)
        inner = inner[inner["source"].argsort(kind="stable")]
        ring_places, inner["place"] = np.unique(inner["place"], return_inverse=True)
        members["ring_from"] = ring_places.searchsorted(members["state_at"])
        members["ring_to"] = [*members["ring_from"][1:], len(ring_places)]
        ring_shape = self._n_tiles, 1 + _longest(plan, within), len(ring_places)
        way_out = "Shorten the delays within the loop, or use the brian2 engine."
        fits_in_memory(
            f"The loop through {names[0]}", 8 * np.prod(ring_shape, dtype=float), way_out
        )
        self.stage = Stage(
            members=members,
            state=np.zeros((self._n_tiles, 0)),
            shared=np.zeros((self._n_tiles, 0)),
            outer=outer[order],
            outer_edges=tiles[order].searchsorted(np.arange(self._n_tiles + 1)),
            summed_places=summed[:, 1].copy(),
            summed_edges=summed[:, 0].searchsorted(np.arange(self._n_tiles + 1)),
            inner=inner,
            inner_edges=inner["source"].searchsorted(np.arange(members["n_cells"].sum() + 1)),
            ring=np.zeros(ring_shape),
            ring_places=ring_places.astype(np.int64),
            quirks=np.concatenate(self._quirks),
            fates=np.concatenate(self._fates),
            traces=np.zeros((plan.n_steps if columns.any() else 0, columns.sum())),
            n_steps=plan.n_steps,
            seed=0,
        )

    def afresh(self, plan: NetworkPlan) -> StageBuilder:
        """Return a copy that is ready to run, for a plan that has the same wiring."""
        members = self._members.copy()
        _, states, shared = zip(*(self._gate(plan, x, members) for x in self.names), strict=True)
        assert (members["rows"] == self._members["rows"]).all()  # which the synapses point into
        fresh = copy.copy(self)
        key = [plan.seed, zlib.crc32(self.names[0].encode())]
        fresh.stage = self.stage._replace(
            members=members,
            state=_aligned(np.hstack(states)),
            shared=_aligned(np.hstack(shared)),
            ring=np.zeros_like(self.stage.ring),
            quirks=self.stage.quirks.copy(),
            traces=np.zeros(self.stage.traces.shape),
            seed=int(np.random.default_rng(key).integers(2**62)),
        )
        return fresh

    def _gate(
        self, plan: NetworkPlan, name: str, members: np.ndarray
    ) -> tuple[GroupProgram, Floats, Floats]:
        """Return a gate's program, and its part of each tile's state and shared rows."""
        gate = plan.gates[name]
        incoming = sorted(plan.onto(name), key=lambda each: plan.order.index(each.source))
        if gate.neuron:
            kinds = list(dict.fromkeys((each.role, plan.is_early(each)) for each in incoming))
            self._inlets |= {x.key: kinds.index((x.role, plan.is_early(x))) for x in incoming}
            constants = plan.constants(name)
            inlets = [Synapse(role, k, is_early) for k, (role, is_early) in enumerate(kinds)]
            # With `set` they may differ in another run, and all runs must have the same rows.
            cells_differ = bool(gate.settings) or any(x.size > 1 for x in constants.values())
            program = membrane_program(plan.circuit, name, gate, inlets, cells_differ)
            values = {row: constants[own] for row, own in program.parameters.items()}
            refractory = np.floor(constants[""] / plan.dt_s + 1e-3)  # as Brian2 rounds it
            values |= {"dt": np.array(plan.dt_s), "_refractory": refractory, "_cells": np.ones(1)}
        else:
            windows = [each for each in incoming if each.role != "input"]
            self._inlets |= {x.key: 1 + k for k, x in enumerate(windows)}
            program = ideal_program([each.role for each in windows], gate.at_least)
            values = {f"_needed{1 + k}": x.needed.ravel() for k, x in enumerate(windows)}

        member = members[self.names.index(name)]
        member["start"] = program.start.address if program.start else 0
        member["step"] = program.step.address
        member["rows"] = len(program.own)
        member["first_variable"] = program.variables.start
        member["first_noise"] = program.noises.start
        member["first_probe"] = program.probes.start
        member["end_of_probes"] = program.probes.stop

        vectors = -(-member["a_tile"] // LANES)
        # The lanes beyond a tile's cells repeat its last one, so that their numbers stay sound.
        within = np.minimum(np.arange(vectors * LANES), member["a_tile"] - 1)
        cells = member["a_tile"] * np.arange(self._n_tiles)[:, None] + within
        cells = np.minimum(cells, member["n_cells"] - 1).reshape(self._n_tiles, vectors, LANES)
        state = np.zeros((self._n_tiles, vectors, len(program.own), LANES))
        shared = np.zeros((self._n_tiles, len(program.shared), LANES))
        for row, each in values.items():
            if row in program.own:
                state[:, :, program.own.index(row)] = each[cells] if each.size > 1 else each
            else:
                shared[:, program.shared.index(row)] = each
        return program, state.reshape(self._n_tiles, -1), shared.reshape(self._n_tiles, -1)

    def _synapses(self, incoming: list[Projection], sources: list[str]) -> tuple[np.ndarray, Ints]:
        """Return some projections' synapses, and the tile of each. A window is two synapses."""
        plan = self._plan
        first_cells = dict(zip(sources, _starts(list(map(plan.n_cells, sources))), strict=True))
        tables, tiles = [np.zeros(0, SYNAPSE)], [np.zeros(0, np.int64)]
        for each in incoming:
            member = self._members[self.names.index(each.target)]
            tile, cell = np.divmod(each.post, member["a_tile"])
            vector, lane = np.divmod(cell, LANES)
            row = 1 + (0 if each.last is None and not member["start"] else self._inlets[each.key])
            opening = np.zeros(len(each.pre), SYNAPSE)
            opening["source"] = first_cells[each.source] + each.pre
            opening["place"] = member["state_at"] + (vector * member["rows"] + row) * LANES + lane
            opening["delay"] = each.first + plan.lag_across(each)
            opening["weight"] = each.weight
            opening["quirk"] = self._quirks_of(each)
            tables.append(opening)
            tiles.append(tile)
            if each.last is not None:
                closing = opening.copy()
                closing["delay"] = each.last + 1 + plan.lag_across(each)
                closing["weight"] = -each.weight
                tables.append(closing)
                tiles.append(tile)
        return np.concatenate(tables), np.concatenate(tiles)

    def _taps(self, incoming: list[Projection]) -> tuple[dict[str, np.ndarray], Ints]:
        """Return each source's taps, and the tile and place of each row that they add to."""
        sources = dict.fromkeys(each.source for each in incoming)
        found = {x: self._synapses([y for y in incoming if y.source == x], [x]) for x in sources}
        keys = {x: tiles * _MOST_PLACES + table["place"] for x, (table, tiles) in found.items()}
        places = np.unique(np.concatenate([np.zeros(0, np.int64), *keys.values()]))
        taps = {}
        for name, (table, _) in found.items():
            own = np.zeros(len(table), TAP)
            own["target"], own["row"] = places.searchsorted(keys[name]), table["source"]
            own["column"], own["weight"] = -table["delay"], table["weight"]
            taps[name] = own[own["target"].argsort(kind="stable")]
        return taps, np.column_stack(np.divmod(places, _MOST_PLACES))

    def _quirks_of(self, projection: Projection) -> Ints | int:
        """Keep what a projection's synapses have beyond a weight, and return where."""
        if not (projection.fates or projection.depression):
            return -1
        quirks = np.zeros(len(projection.pre), QUIRK)
        if fates := projection.fates:
            quirks["base"] = fates.base + sum(map(len, self._fates))
            quirks["offset"] = (fates.offset - self._plan.lags[projection.source]) % fates.period
            quirks["period"] = fates.period
            self._fates.append(fates.table)
        if projection.depression:
            quirks["use"], recovery_s = projection.depression
            quirks["recovery_steps"] = recovery_s / self._plan.dt_s
            quirks["resources"] = 1
        first = sum(map(len, self._quirks))
        self._quirks.append(quirks)
        return first + np.arange(len(quirks))


def _longest(plan: NetworkPlan, projections: list[Projection]) -> int:
    """Return the most steps after which a spike on these arrives, or closes its window."""
    steps = [x.reach_steps + (x.last is not None) + plan.lag_across(x) for x in projections]
    return max([0, *steps])


def _aligned(values: Floats) -> Floats:
    """Return a copy that starts on a cache line, so that no vector straddles two."""
    room = np.empty(values.size + _LINE_BYTES // 8)
    moved = room[-room.ctypes.data % _LINE_BYTES // 8 :][: values.size].reshape(values.shape)
    moved[:] = values
    return moved


def _starts(sizes: list[int] | Ints) -> Ints:
    return np.cumsum([0, *sizes])[:-1]
