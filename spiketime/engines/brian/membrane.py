"""Gates with a membrane as Brian2 objects: one cell a fibre, all with the same pooled pathways."""

from __future__ import annotations

import math

import brian2
import numpy as np

from spiketime._base.aliases import Ints
from spiketime._base.units import UNITS
from spiketime.engines.brian.names import renamed, safe_names
from spiketime.engines.brian.parts import Parts, Phase
from spiketime.engines.interface import DIVERGED
from spiketime.engines.plan import GateNode
from spiketime.network.circuit import NERVE, Neuron


def add_membranes(parts: Parts, name: str, neuron: Neuron) -> None:
    """Add the cells, and the group that pools them."""
    values = parts.plan.conditions.values
    units = parts.plan.circuit.parameters
    names = safe_names(neuron)
    neuron = renamed(neuron, names)
    constants = {names[x]: (values[x], UNITS[units[x]].name) for x in neuron.parameters}
    constants["refractory_time"] = (neuron.refractory(values), "second")
    swept = {each: pair for each, pair in constants.items() if pair[0].size > 1}
    declarations = [f"{each} : {unit} (constant)" for each, (_, unit) in swept.items()]
    group = parts.add_relay(name, parts.within_run(name))
    lag = parts.lags[name]
    late = f"t_in_timesteps >= {lag} and " if lag else ""
    cells = parts.make(
        brian2.NeuronGroup,
        len(group) * parts.fibres,
        "\n".join([neuron.equations, *declarations]),
        threshold=f"{late}({neuron.threshold})",
        events={"begin": f"t_in_timesteps == {lag}"} if lag else {},
        reset=neuron.reset,
        refractory="refractory_time",
        method=neuron.method,
        namespace={
            each: value.item() * getattr(brian2, unit, 1)
            for each, (value, unit) in constants.items()
            if each not in swept
        },
    )
    for each, (value, _) in swept.items():
        setattr(cells, f"{each}_", parts.flat(value, name).repeat(parts.fibres))
    for variable, expression in neuron.initial.items():
        getattr(cells, variable).set_item(slice(None), expression, namespace={})
    if lag:
        _begin_afresh(cells, neuron)
    cells.set_event_schedule("spike", **parts.turn(name, Phase.CELLS_FIRE))
    parts.pool(name, cells, np.arange(len(cells)) // parts.fibres)
    parts.most_in_a_step[name] = parts.fibres


def _begin_afresh(cells: brian2.NeuronGroup, neuron: Neuron) -> None:
    """Give cells that run late their initial values when their own time 0 comes."""
    lines = []
    for index, variable in enumerate(_states(cells)):
        cells.namespace[f"zero_{index}"] = brian2.Quantity(0, dim=cells.variables[variable].dim)
        lines.append(f"{variable} = zero_{index}")
    lines += [f"{variable} = {value}" for variable, value in neuron.initial.items()]
    cells.set_event_schedule("begin", when="start", order=0)
    cells.run_on_event("begin", "\n".join(lines), when="start", order=1)


def _states(cells: brian2.NeuronGroup) -> list[str]:
    """Return the user's variables that hold a value from step to step."""
    equations = cells.user_equations
    stored = equations.names - equations.subexpr_names
    return sorted(name for name in stored if "constant" not in equations[name].flags)


def has_diverged(cells: brian2.NeuronGroup) -> bool:
    """Return whether any variable has ended as NaN or absurdly large."""
    values = [cells.variables[name].get_value() for name in _states(cells)]
    return not (np.abs(values) < DIVERGED).all()


def wire_membranes(parts: Parts, name: str, gate: GateNode, neuron: Neuron, cell_of: Ints) -> None:
    """Connect each cell's own input and the pathways. `cell_of` is as from `add_nerve`."""
    cells = parts.cells[name]
    fibres = parts.fibres
    direct = gate.links[0]
    neuron = renamed(neuron, safe_names(neuron))

    def effect(role: str, factor: str = "") -> str:
        return "\n".join(f"{x}_post += {factor}({step})" for x, step in neuron.effects[role])

    heard = (parts.feeders(direct, name)[:, None] * fibres + np.arange(fibres)).ravel()
    pairs = (heard, np.arange(len(cells)))
    if direct.source == NERVE:  # where a fibre may have several generator neurons
        copies = math.prod(parts.shapes[name][1:])
        listeners = np.argsort(heard, kind="stable").reshape(-1, copies)
        pairs = (np.arange(len(cell_of)).repeat(copies), listeners[cell_of].ravel())
    parts.connect(
        parts.cells[direct.source],
        cells,
        effect("input"),
        pairs,
        parts.extra_steps(direct, name),
        (direct.source, Phase.POOL),
        namespace=cells.namespace,
    )

    for link in gate.links[1:]:
        felt = parts.fed(link, name) & parts.flat(link.weight != 0, name)
        targets = np.flatnonzero(felt.repeat(fibres))
        if targets.size:
            parts.carry(
                link,
                name,
                cells,
                targets,
                parts.flat(link.first, name)[targets // fibres],
                effect(link.role, "{count} * pathway_weight * "),
                {"pathway_weight": parts.flat(link.weight, name)[targets // fibres]},
                cells.namespace,
            )
