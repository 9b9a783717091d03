"""A whole script: the lines that build a network, and around them those that run and draw it."""

from __future__ import annotations

import ast
import textwrap
from typing import NamedTuple

import brian2
import numpy as np

from spiketime.engines.brian.names import safe_names
from spiketime.engines.brian.script import groups
from spiketime.engines.brian.script.draft import Draft, number
from spiketime.engines.brian.script.synapses import SynapseWriter
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.network.circuit import NERVE, OUT

DATA_FILE = "network.npz"
_HEAD = '''\
"""A spiking network in Brian2, exported from a spiketime circuit.

{data} holds the input spikes, and who is wired to whom. Run this file to simulate
the network, draw raster.png if Matplotlib is there, and print how many spikes left `out`.
"""

from pathlib import Path

import numpy as np
from brian2 import (
{imports}
)

NAME = {name!r}
DESCRIPTION = {description!r}

prefs.codegen.target = "numpy"  # "cython" is quicker, if you have a compiler
seed({seed})
folder = Path(__file__).parent
data = np.load(folder / "{data}")
'''
_TAIL = """
network.run(duration, namespace={{}})

try:
    from matplotlib import pyplot as plt
except ImportError:
    print("There is no raster, as Matplotlib is not installed.")
else:
    figure, axes = plt.subplots(
        len(monitors), sharex=True, figsize=(7, 0.6 + 1.3 * len(monitors)), layout="constrained"
    )
    for ax, (name, monitor) in zip(axes, monitors.items()):
        ax.plot(monitor.t / ms, monitor.i, "|", color="black", markersize=2)
        ax.set(xlim=(0, duration / ms), ylim=(-0.5, len(monitor.source) - 0.5), ylabel="Cell")
        ax.set_title(name, loc="left", parse_math=False)
    axes[-1].set_xlabel("Time (ms)")
    figure.suptitle(NAME, parse_math=False)
    figure.savefig(folder / "raster.png", dpi=200)

print(int({total}))
"""


class Script(NamedTuple):
    """Code that makes `network`, `duration`, `monitors` and `probes` from the arrays in `data`."""

    body: str
    data: dict[str, np.ndarray]
    groups: dict[str, str]  # the script's name for the nerve and each gate


def script_of(plan: NetworkPlan, *, is_shared: bool = False, to_draw: bool = False) -> Script:
    """Write a network. If it is `to_draw`, all spikes and each probe's first cell are watched."""
    draft = Draft(plan, is_shared)
    draft.groups = {name: draft.name(name) for name in (NERVE, OUT)}
    draft.groups |= {name: draft.name(name) for name in plan.gates if name != OUT}
    draft.call("clock", "Clock", number(plan.dt_s, "s"), draft.named("network_clock"))
    synapses = SynapseWriter(draft, groups.write_nerve(draft))
    for name in plan.order:
        if name != NERVE and (neuron := plan.gates[name].neuron):
            groups.write_membranes(draft, name, neuron)
        elif name != NERVE:
            groups.write_ideal_gate(draft, name)
    for projection in plan.projections:
        synapses.write(projection)
    _write_turns(draft)
    _write_monitors(draft, to_draw or is_shared, to_draw)

    steps = plan.n_steps + max(plan.lags.values())
    draft.add("", "network = Network(", _wrapped([*draft.objects, "monitors", "probes"]), ")")
    draft.add(f"duration = {draft.time('duration', np.array([steps]))}")
    return Script("\n".join(draft.lines) + "\n", draft.arrays, draft.groups)


def stand_alone(plan: NetworkPlan, script: Script) -> str:
    """Return the text of a file that needs only Brian2, NumPy and the data."""
    out = f"monitors[{OUT!r}]".replace("'", '"')
    tail = _TAIL.format(
        total=f"{out}.num_spikes" if plan.gates[OUT].neuron else f"sum({out}.passing)"
    )
    named = [x for x in ast.walk(ast.parse(script.body + tail)) if isinstance(x, ast.Name)]
    imports = {x.id for x in named if hasattr(brian2, x.id)} - {"np", "plt", "print", "int", "sum"}
    imports -= {x.id for x in named if isinstance(x.ctx, ast.Store)} | {"data", "len", "zip"}
    head = _HEAD.format(
        data=DATA_FILE,
        imports=_wrapped(sorted({*imports, "prefs", "seed"})),
        name=plan.circuit.name,
        description=plan.circuit.description,
        seed=plan.seed % 2**32,
    )
    return head + script.body + tail


def _write_turns(draft: Draft) -> None:
    draft.add(
        "",
        "# Brian2 would test every threshold, and then deliver every spike. Here the groups take",
        "# turns, so that a spike can cross several of them within one step.",
        "turns = [",
        *(_wrapped(draft.firing[name] + draft.sending[name]) for name in draft.plan.order),
        "]",
        "for order, turn in enumerate(turns):",
        '    turn.when, turn.order = "thresholds", order',
    )


def _write_monitors(draft: Draft, watches_all: bool, to_draw: bool) -> None:
    plan = draft.plan
    watched = [
        x for x in plan.order if x in (OUT, *plan.kept) or (watches_all and x in plan.circuit.gates)
    ]
    draft.add("", "monitors = {")
    for gate in [NERVE] * to_draw + watched:
        group = draft.groups[gate]
        counted = 'variables="passing", ' * (gate != NERVE and not plan.gates[gate].neuron)
        named = draft.named(draft.name(f"{group}_spikes"))
        draft.add(f"    {_literal(gate)}: SpikeMonitor({group}, {counted}{named}),")
    draft.add("}")

    probes = []
    for gate in watched if plan.record or to_draw else ():
        if (neuron := plan.gates[gate].neuron) and (probed := plan.gates[gate].probes):
            group = draft.groups[gate]
            variables = ", ".join(f'"{safe_names(neuron)[x]}"' for x in probed)
            options = (
                f"record={'[0]' if to_draw else True}, {draft.named(draft.name(f'{group}_probe'))}"
            )
            probes.append(f"    {_literal(gate)}: StateMonitor({group}, [{variables}], {options}),")
    remark = "  # of the first cell; record=True takes all" * to_draw
    draft.add(*([f"probes = {{{remark}", *probes, "}"] if probes else ["probes = {}"]))


def _literal(text: str) -> str:
    return f'"{text}"' if text.isascii() and text.isidentifier() else repr(text)


def _wrapped(items: list[str]) -> str:
    return textwrap.indent(
        textwrap.fill(", ".join(items) + ",", 96, break_long_words=False), "    "
    )
