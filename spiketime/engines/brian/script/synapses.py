"""Writing a network's projections as Brian2 synapses."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spiketime._base.aliases import Ints
from spiketime._base.checks import fits_in_memory
from spiketime.engines.brian.names import renamed, safe_names
from spiketime.engines.brian.script.draft import Draft, code
from spiketime.engines.brian.script.groups import window_of, write_digits
from spiketime.engines.wiring.plan import Projection
from spiketime.network.circuit import NERVE

_BYTES_A_SYNAPSE = 200
_OWN_NAMES = {"weight", "resources", "use", "recovery", "move", "base", "back", "fate", "kept"}


class _Sender(NamedTuple):
    """The neurons that carry a projection's spikes."""

    group: str
    cell_of: Ints  # the source's cell that each stands for
    spikes: str = ""  # how many one of theirs is worth, if not 1


class SynapseWriter:
    """Writes projections. `fibre_of` gives the fibre of each of the generator's neurons."""

    def __init__(self, draft: Draft, fibre_of: Ints) -> None:
        self._draft = draft
        self._plan = draft.plan
        self._senders = {NERVE: _Sender(NERVE, fibre_of)}

    def write(self, projection: Projection) -> None:
        """Write one pathway. A window opens and closes by two of Brian2's own."""
        draft = self._draft
        target = draft.groups[projection.target]
        name = draft.name(f"{draft.groups[projection.source]}_{projection.role}_{target}")
        delays = self._delays(projection)
        sender = self._sender(projection, delays)
        neurons, rows, moves = self._lines(projection, sender)
        own = self._prefix(projection)

        # Each constant is its values and their unit. Each pathway's effect is a product.
        constants: dict[str, tuple[np.ndarray, str]] = {}
        model, factors, namespace = [], [sender.spikes], []
        if np.any(projection.weight != 1):
            weights = projection.weight[rows]
            is_ideal = not self._plan.gates[projection.target].neuron
            constants[f"{own}weight"] = weights.astype(int) if is_ideal else weights, ""
            factors.append(f"{own}weight")
        if projection.depression:
            use, recovery_s = projection.depression
            constants |= {f"{own}use": (use[rows], ""), f"{own}recovery": (recovery_s[rows], "s")}
            model.append(
                f"d{own}resources/dt = (1 - {own}resources) / {own}recovery : 1 (event-driven)"
            )
            factors.append(f"{own}resources")
        if projection.target in draft.namespaces:
            namespace.append(f"**{draft.namespaces[projection.target]}")

        a_cell = len(projection.pre) / self._plan.n_cells(projection.target)
        draft.add(
            "", f"# {name}: {a_cell:.3g} {'source' if a_cell == 1 else 'sources'} for each cell."
        )
        if fates := projection.fates:
            table = draft.name(f"{name}_fates")
            draft.add("# A table says by how many steps each spike moves, and which are lost.")
            draft.add("# There is a synapse for each possible move.")
            stored = draft.stored(table, fates.table)
            draft.call(table, "TimedArray", stored, "dt=clock.dt", draft.named(table))
            namespace.append(f'"{own}fate": {table}')
            back = delays[next(iter(delays))][rows] + moves - fates.offset[rows]
            constants[f"{own}back"] = back + self._plan.lags[projection.source], ""
            constants |= {f"{own}move": (moves, ""), f"{own}base": (fates.base[rows], "")}
            if "closes" in delays:
                constants["width"] = (delays["closes"] - delays["opens"])[rows], ""
            factors.append(f"{own}kept")

        for each, (values, unit) in constants.items():
            kind = "second" if unit else "integer" if values.dtype.kind == "i" else "1"
            model.append(f"{each} : {kind} (constant)")
        effects = {x: code(self._effect(projection, x, factors, own)) for x in delays}
        on_pre = (
            effects.get("pre") or "{" + ", ".join(f'"{x}": {effects[x]}' for x in effects) + "}"
        )
        arguments = [sender.group, target, *[code(model)] * bool(model), f"on_pre={on_pre}"]
        if namespace:
            whole = namespace[0][2:] if not fates else f"{{{', '.join(namespace)}}}"
            arguments.append(f"namespace={whole}")
        draft.make(name, "Synapses", *arguments)
        pre = draft.stored(f"{name}_i", neurons.astype(np.int32))
        post = draft.stored(f"{name}_j", projection.post[rows].astype(np.int32))
        draft.call("", f"{name}.connect", f"i={pre}", f"j={post}")
        for each, (values, unit) in constants.items():
            draft.add(f"{name}.{each} = {draft.value(f'{name}_{each}', values, unit)}")
        if projection.depression:
            draft.add(f"{name}.{own}resources = 1")
        for pathway, steps in delays.items():
            if (steps := steps[rows] + moves).any():
                draft.add(f"{name}.{pathway}.delay = {draft.time(f'{name}_{pathway}', steps)}")
            draft.sending[projection.source].append(f"{name}.{pathway}")

    def _delays(self, projection: Projection) -> dict[str, Ints]:
        """Return the steps of each of Brian2's pathways."""
        plan = self._plan
        # An ideal gate that has had its turn counts what arrives in its next one.
        is_late = not plan.is_early(projection) and not plan.gates[projection.target].neuron
        extra = plan.lag_across(projection) - is_late
        if projection.last is None:
            return {"pre": projection.first + extra}
        return {"opens": projection.first + extra, "closes": projection.last + 1 + extra}

    def _sender(self, projection: Projection, delays: dict[str, Ints]) -> _Sender:
        source = projection.source
        if source == NERVE:
            return self._senders[NERVE]
        cells = np.arange(self._plan.n_cells(source))
        most = self._plan.most_a_step(source)
        is_one_enough = projection.last is not None and projection.needed.max() == 1
        if most == 1 or is_one_enough:
            return _Sender(self._draft.groups[source], cells)
        if not (projection.fates or any(steps.any() for steps in delays.values())):
            return _Sender(self._draft.groups[source], cells, "passing_pre")
        if source not in self._senders:  # `passing` will have changed when the spike arrives
            digits = write_digits(self._draft, source, most.bit_length())
            self._senders[source] = _Sender(digits, cells.repeat(most.bit_length()), "worth_pre")
        return self._senders[source]

    def _lines(self, projection: Projection, sender: _Sender) -> tuple[Ints, Ints, Ints]:
        """Return, for each of Brian2's synapses, its neuron, its synapse of ours and its move."""
        reach = projection.fates.reach if projection.fates else 0
        neurons_a_cell = np.bincount(sender.cell_of)
        repeats = neurons_a_cell[projection.pre]
        size = int(repeats.sum()) * (2 * reach + 1)
        what = f"The {size:,} synapses of {projection.key} in Brian2"
        fits_in_memory(what, _BYTES_A_SYNAPSE * size, "Use the event engine, or less jitter.")
        rows = np.arange(len(repeats)).repeat(repeats)
        place = np.arange(len(rows)) - (repeats.cumsum() - repeats)[rows]
        first = (neurons_a_cell.cumsum() - neurons_a_cell)[projection.pre[rows]]
        neurons = sender.cell_of.argsort(kind="stable")[first + place]
        moves = np.arange(-reach, reach + 1)
        return neurons.repeat(len(moves)), rows.repeat(len(moves)), np.tile(moves, len(rows))

    def _prefix(self, projection: Projection) -> str:
        """Return what keeps a synapse's names apart from those of its cells."""
        gates = [self._plan.gates.get(x) for x in (projection.source, projection.target)]
        neurons = [gate.neuron for gate in gates if gate and gate.neuron]
        return "pathway_" * any(_OWN_NAMES & {*x.variables, *x.parameters} for x in neurons)

    def _effect(
        self, projection: Projection, pathway: str, factors: list[str], own: str
    ) -> list[str]:
        """Return what a spike does on arriving."""
        lines = []
        if fates := projection.fates:
            sent = f"t_in_timesteps - {own}back{' - width' * (pathway == 'closes')}"
            fate = f"{own}fate(({own}base + ({sent}) % {fates.period}) * dt)"
            lines.append(f"{own}kept = int({fate} == {own}move)")
        share = " * ".join(filter(None, factors))
        if neuron := self._plan.gates[projection.target].neuron:
            for variable, amount in renamed(neuron, safe_names(neuron)).effects[projection.role]:
                lines.append(f"{variable}_post += {f'{share} * ({amount})' if share else amount}")
        else:
            variable = "arrived" if pathway == "pre" else window_of(self._draft, projection)
            lines.append(f"{variable}_post {'-' if pathway == 'closes' else '+'}= {share or 1}")
        if projection.depression:
            lines.append(f"{own}resources *= 1 - {own}use{f' * {own}kept' * bool(fates)}")
        return lines
