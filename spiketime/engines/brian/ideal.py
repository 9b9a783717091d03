"""The nerve, ideal gates and unreliable axons as Brian2 objects."""

from __future__ import annotations

import math

import brian2
import numpy as np

from spiketime._base.aliases import Ints
from spiketime.engines.brian.parts import Parts, Phase
from spiketime.engines.plan import AxonNode, GateNode
from spiketime.network.circuit import NERVE
from spiketime.spikes.spikes import Spikes
from spiketime.spikes.steps import steps_of


def add_nerve(parts: Parts, spikes: Spikes) -> Ints:
    """Add the spike generator and the pools that it feeds; return each generator's cell."""
    steps = steps_of(spikes, parts.plan.dt_s)
    _, crowding = np.unique(spikes.channels * parts.plan.n_steps + steps, return_counts=True)
    parts.most_in_a_step[NERVE] = int(crowding.max(initial=1))
    neurons, cell_of = one_spike_a_step(spikes.cells, steps, spikes.n_cells)
    generator = parts.make(
        brian2.SpikeGeneratorGroup,
        len(cell_of),
        neurons,
        (steps + parts.lags[NERVE]) * parts.clock.dt,
        **parts.turn(NERVE, Phase.CELLS_FIRE),
    )
    parts.add_relay(NERVE)
    parts.pool(NERVE, generator, cell_of // parts.fibres)
    return cell_of


def add_pooled_nerve(parts: Parts, spikes: Spikes) -> None:
    """Add pools that look up each step's spikes in a table, which is quicker than a generator."""
    plan = parts.plan
    n_rows = parts.lags[NERVE] + plan.n_steps + 1  # Brian2 repeats the last, which stays empty
    places = (steps_of(spikes, plan.dt_s) + parts.lags[NERVE]) * spikes.n_channels + spikes.channels
    counts = np.bincount(places, minlength=n_rows * spikes.n_channels).reshape(n_rows, -1)
    parts.most_in_a_step[NERVE] = int(counts.max(initial=1))
    parts.add_relay(
        NERVE, table=brian2.TimedArray(counts, parts.clock.dt, name=parts.name("table"))
    )


def add_gate(parts: Parts, name: str, gate: GateNode) -> None:
    """Add neurons whose threshold is the gate rule.

    Pathway k is active until step `until{k}`; or, if it must hold several spikes, while it has
    `held{k}` of them.
    """
    variables = []
    rule = []
    required = []
    for k, link in enumerate(gate.links[1:], start=1):
        if link.spikes.max() > 1:
            variables += [f"held{k} : integer", f"needed{k} : integer (constant)"]
            active = f"held{k} >= needed{k}"
            silent = f"held{k} < needed{k}"
        else:
            variables += [f"until{k} : integer", f"width{k} : integer (constant)"]
            active = f"until{k} > t_in_timesteps"
            silent = f"until{k} <= t_in_timesteps"
        if link.role == "veto":
            rule.append(silent)
        else:
            required.append(f"int({active})")
    if gate.at_least:
        rule.append(f"{' + '.join(required)} >= {gate.at_least}")
    parts.add_relay(name, rule, variables)


def wire_gate(parts: Parts, name: str, gate: GateNode) -> None:
    """Connect a gate's input and pathways."""
    group = parts.groups[name]
    neurons = np.arange(len(group))
    parts.carry(gate.links[0], name, group, neurons, 0, "arrived_post += {count}")
    for k, link in enumerate(gate.links[1:], start=1):
        on = parts.fed(link, name)
        if link.spikes.max() > 1:
            setattr(group, f"needed{k}", parts.flat(link.spikes, name))
            if not on.any():
                continue
            for sign, steps in (("+", link.first), ("-", link.last + 1)):
                effect = f"held{k}_post {sign}= {{count}}"
                parts.carry(link, name, group, neurons[on], parts.flat(steps, name)[on], effect)
            continue
        if not on.any():
            continue
        width = parts.flat(link.last - link.first + 1 + parts.is_late(link, name), name)
        setattr(group, f"width{k}", width)
        same_for_all = np.ptp(width[on]) == 0  # then no synapse need look it up
        parts.connect(
            parts.groups[link.source],
            group,
            f"until{k}_post = t_in_timesteps + {'width' if same_for_all else f'width{k}_post'}",
            (parts.feeders(link, name)[on], neurons[on]),
            parts.flat(link.first, name)[on] + parts.extra_steps(link, name),
            (link.source, Phase.SEND),
            namespace={"width": int(width[on][0])},
        )


def wire_axon(parts: Parts, name: str, axon: AxonNode) -> None:
    """Give each spike a synapse for every possible jitter, of which at most one transmits."""
    link = axon.links[0]
    shape = parts.shapes[name]
    moves = np.arange(link.first.min(), link.last.max() + 1)
    targets, possible = np.nonzero(abs(moves) <= parts.flat(link.last, name)[:, None])
    draws = zip(("chance", "scatter"), axon.draws(shape[0], parts.plan.n_steps), strict=True)
    tables = {
        table: brian2.TimedArray(values.T.copy(), parts.clock.dt, name=parts.name(table))
        for table, values in draws
    }
    sent = f"t - (move + {parts.lags[name] - parts.is_late(link, name)}) * dt, pool"
    kept = f"chance({sent}) >= failure and floor(jitter * scatter({sent}) + 0.5) == move"
    constants = {
        "move": moves[possible],
        "pool": targets // math.prod(shape[1:]),
        "failure": parts.flat(axon.failure, name)[targets],
        "jitter": parts.flat(axon.jitter_steps, name)[targets],
    }
    effect = f"arrived_post += {{count}} * int({kept})"
    parts.carry(link, name, parts.groups[name], targets, moves[possible], effect, constants, tables)


def one_spike_a_step(cells: Ints, steps: Ints, n_cells: int) -> tuple[Ints, Ints]:
    """Return a generator neuron for each spike, and the cell that each neuron stands for.

    A generator neuron cannot fire twice in a step, so a cell that does gets further neurons.
    """
    order = np.lexsort((steps, cells))
    opens = np.ones(len(order), bool)
    opens[1:] = (np.diff(cells[order]) != 0) | (np.diff(steps[order]) != 0)
    position = np.arange(len(order))
    repeats = np.empty_like(order)
    repeats[order] = position - np.maximum.accumulate(np.where(opens, position, 0))
    wanted = repeats * n_cells + cells
    in_use = np.union1d(np.arange(n_cells), wanted)
    return np.searchsorted(in_use, wanted), in_use % n_cells
