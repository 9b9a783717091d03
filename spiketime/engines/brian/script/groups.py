"""Writing the nerve, ideal gates and membranes as Brian2 groups."""

from __future__ import annotations

import numpy as np

from spiketime._base.aliases import Ints
from spiketime._base.units import UNITS
from spiketime.engines.brian.ideal import one_spike_a_step
from spiketime.engines.brian.names import renamed, safe_names
from spiketime.engines.brian.script.draft import Draft, code
from spiketime.engines.brian.update import update_of
from spiketime.engines.wiring.plan import Projection
from spiketime.network.circuit import NERVE, Neuron, units_in


def write_nerve(draft: Draft) -> Ints:
    """Write the spike generator, and return the fibre that each of its neurons stands for."""
    plan = draft.plan
    steps, cells = plan.nerve_spikes
    neurons, fibre_of = one_spike_a_step(cells, steps, plan.n_cells(NERVE))
    draft.add("", f"# The nerve: {_sizes(draft, NERVE)}.")
    if len(fibre_of) > plan.n_cells(NERVE):
        draft.add("# Further neurons carry the spikes of a fibre that fires twice in a step.")
    times = f"{draft.stored('nerve_steps', steps)} * clock.dt"
    size = str(len(fibre_of))
    draft.make(NERVE, "SpikeGeneratorGroup", size, draft.stored("nerve_fibres", neurons), times)
    draft.firing[NERVE].append(NERVE)
    return fibre_of


def window_of(draft: Draft, projection: Projection) -> str:
    """Return the variable that counts the spikes in a pathway's window."""
    alike = [x for x in draft.plan.onto(projection.target) if x.role == projection.role]
    return f"{projection.role}{alike.index(projection)}"


def write_ideal_gate(draft: Draft, gate: str) -> None:
    """Write neurons that fire in each step in which the gate rule lets any spike through."""
    plan, name = draft.plan, draft.groups[gate]
    variables = ["arrived : integer", "passing : integer"]
    conditions, required, settings = [], [], []
    for each in (x for x in plan.onto(gate) if x.role != "input"):
        held = window_of(draft, each)
        variables.append(f"{held} : integer")
        needed = draft.value(f"{name}_{held}_needs", each.needed.ravel().astype(int))
        if np.ptp(each.needed):
            variables.append(f"{held}_needs : integer (constant)")
            settings.append(f"{name}.{held}_needs = {needed}")
            needed = f"{held}_needs"
        if each.role == "veto":
            conditions.append(f"{held} < {needed}")
        else:
            required.append(f"{held} >= {needed}")
    if (at_least := plan.gates[gate].at_least) == len(required):
        conditions += required
    elif at_least:
        conditions.append(f"{' + '.join(f'int({x})' for x in required) or 0} >= {at_least}")
    conditions += _within_the_run(draft, gate)
    passing = f"arrived * int({' and '.join(conditions)})" if conditions else "arrived"

    draft.add("", f"# {name}: {_sizes(draft, gate)}.")
    draft.add("# An ideal gate fires once for all the spikes of a step: `passing` is their number.")
    size = str(plan.n_cells(gate))
    draft.make(name, "NeuronGroup", size, code(variables), 'threshold="passing > 0"', 'reset=""')
    rule = draft.name(f"{name}_rule")
    lines = code([f"passing = {passing}", "arrived = 0"])
    draft.call(rule, f"{name}.run_regularly", lines, draft.named(rule))
    draft.add(*settings)
    draft.firing[gate] += [rule, f'{name}.thresholder["spike"]']


def write_digits(draft: Draft, gate: str, n_digits: int) -> str:
    """Write neurons that fire the binary digits of a gate's `passing`, and return their name."""
    source = draft.groups[gate]
    name = draft.name(f"{source}_digits")
    size = draft.plan.n_cells(gate) * n_digits
    variables = code(["passing : integer (linked)", "worth : integer (constant)"])
    threshold = 'threshold="(passing // worth) % 2 == 1"'
    draft.add("", f"# A number of spikes from {source} goes down a delay line as binary digits.")
    draft.make(name, "NeuronGroup", str(size), variables, threshold, 'reset=""')
    draft.add(
        f'{name}.passing = linked_var({source}, "passing", index=np.arange({size}) // {n_digits})',
        f"{name}.worth = 2 ** (np.arange({size}) % {n_digits})",
    )
    draft.firing[gate].append(f'{name}.thresholder["spike"]')
    return name


def write_membranes(draft: Draft, gate: str, neuron: Neuron) -> None:
    """Write a gate's cells. A parameter that differs among them is a variable."""
    plan, name = draft.plan, draft.groups[gate]
    states = update_of(plan.circuit, neuron).variables  # which also has Brian2 check the units
    names = safe_names(neuron) | {"": "refractory_time"}
    units = units_in(plan.circuit, neuron) | {"": "s"}
    own = renamed(neuron, names)
    equations = own.equations.splitlines()
    shared, settings = [], []
    for each, values in plan.constants(gate).items():
        value = draft.value(f"{name}_{names[each]}", values, units[each])
        if values.size > 1:
            equations.append(f"{names[each]} : {UNITS[units[each]].name} (constant)")
            settings.append(f"{name}.{names[each]} = {value}")
        else:
            shared.append(f'    "{names[each]}": {value},')

    draft.namespaces[gate] = namespace = draft.name(f"{name}_parameters")
    draft.add("", f"# {name}: {_sizes(draft, gate)}.", f"{namespace} = {{", *shared, "}")
    limits = _within_the_run(draft, gate)
    threshold = " and ".join([f"({own.threshold})", *limits]) if limits else own.threshold
    lag = plan.lags[gate]
    draft.make(
        name,
        "NeuronGroup",
        str(plan.n_cells(gate)),
        code(equations),
        f"threshold={code([threshold])}",
        f"reset={code(own.reset.splitlines())}",
        'refractory="refractory_time"',
        *[f'events={{"begin": "t_in_timesteps == {lag}"}}'] * bool(lag),
        f'method="{own.method}"',
        f"namespace={namespace}",
    )
    draft.add(*settings, *(f'{name}.{x} = "{value}"' for x, value in own.initial.items()))
    if lag:
        afresh = [f"{x} = 0 * {x}" for x in states] + [f"{x} = {y}" for x, y in own.initial.items()]
        draft.add(
            "# It runs late, as a window before it reaches into the future, and so begins afresh.",
            f'{name}.set_event_schedule("begin", when="start", order=-2)',
            f'{name}.run_on_event("begin", {code(afresh)}, when="start", order=-1)',
        )
    draft.firing[gate].append(f'{name}.thresholder["spike"]')


def _within_the_run(draft: Draft, gate: str) -> list[str]:
    """Return the conditions that keep a group's spikes to its own time, if any group runs late."""
    lags = draft.plan.lags
    begins = [f"t_in_timesteps >= {lags[gate]}"] * bool(lags[gate])
    ends = [f"t_in_timesteps < {lags[gate] + draft.plan.n_steps}"]
    return begins + ends * (lags[gate] < max(lags.values()))


def _sizes(draft: Draft, gate: str) -> str:
    """Return how a group's neurons are numbered, from what varies slowest."""
    plan = draft.plan
    group = plan.groups[gate]
    n_channels = 1 if group.channels is None else plan.layout.n_channels
    sizes = {"trials": plan.layout.n_trials}
    if gate != NERVE:
        sweeps = zip(plan.conditions.swept, plan.conditions.shape[1:], strict=True)
        sizes |= {f"values of {name}": size for name, size in sweeps}
    if group.channels is None or not np.ptp(np.bincount(group.channels, minlength=n_channels)):
        sizes |= {"channels": n_channels, "cells": len(group.cells) // n_channels}
    else:
        sizes["cells"] = len(group.cells)
    sizes |= {f"values of {name}": len(values) for name, values in group.axes.items()}
    return " x ".join(f"{size} {what}" for what, size in sizes.items() if size > 1) or "one cell"
