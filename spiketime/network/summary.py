"""A circuit's groups and wiring in words, for `circuits show` and the diagram."""

from __future__ import annotations

from spiketime.network.circuit import Circuit, Expression, Gate, Pathway


def size_of(circuit: Circuit, name: str) -> str:
    """Return how many cells a gate has, as in "4 x 41 (lag) a channel"."""
    gate = circuit.gates[name]
    along = [f"{len(circuit.axes[axis].values)} ({axis})" for axis in gate.axes]
    if gate.mirrors:
        is_of_fibres = gate.input not in circuit.gates or circuit.gates[gate.input].mirrors
        return f"{' x '.join(along) or 1} a {'fibre' if is_of_fibres else 'source'}"
    cells = [_amount(circuit, gate.cells)] if gate.cells else []
    return f"{' x '.join([*cells, *along]) or 1} {'a channel' if gate.per_channel else 'in all'}"


def convergence_of(circuit: Circuit, gate: Gate, pathway: Pathway) -> list[str]:
    """Return which of the source's cells feed one of a gate's: none, if its whole channel."""
    source = circuit.gates.get(pathway.source)
    words = [f"{pathway.ear} ear{'s' * (pathway.ear == 'both')}"] if pathway.ear else []
    if pathway.fibre_types:
        words.append(f"{'/'.join(pathway.fibre_types)} spontaneous")
    if pathway.count:
        spread = f", SD {_amount(circuit, pathway.spread_oct)} oct" * bool(pathway.spread_oct)
        words.append(f"{_amount(circuit, pathway.count)} drawn{spread}")
    elif pathway.same_cell:
        words.append("cell to cell")
    if "channel" in pathway.across or (not gate.per_channel and (not source or source.per_channel)):
        words.append("all channels")
    axes = [*(source.axes if source else ())]
    axes += circuit.gates[pathway.opener.source].axes if pathway.opener else ()
    summed = [x for x in dict.fromkeys(axes) if x not in gate.axes or x in pathway.across]
    return words + [f"every {axis}" for axis in summed]


def inhibits(pathway: Pathway) -> bool:
    """Return whether a pathway is a veto, or else has a weight that is written as negative."""
    return (pathway.role == "veto") != pathway.weight.text.startswith("-")


def quirks_of(pathway: Pathway) -> list[str]:
    """Return what a pathway has beyond its sources, delay, window and weight."""
    words = [word for word in ("jitter", "failure") if getattr(pathway, word)]
    words += ["depression"] * bool(pathway.use)
    if pathway.channel:
        words.append(f"channel + {pathway.channel.text}")
    if pathway.spikes.text != "1":
        words.append(f"{pathway.spikes.text} spikes")
    return words


def summary(circuit: Circuit) -> list[str]:
    """Return a line for each gate, and under it one for each pathway with its sign."""
    lines = []
    for name, gate in circuit.gates.items():
        kind = f"{gate.neuron.name} cells" if gate.neuron else "ideal gates"
        lines.append(f"{name}: {kind}, {size_of(circuit, name)}")
        for each in (*gate.inputs, *gate.pathways):
            usual = "one to one" if gate.mirrors and each.role == "input" else "all in its channel"
            is_shared = each.source in circuit.gates and not circuit.gates[each.source].per_channel
            words = convergence_of(circuit, gate, each) or ["all" if is_shared else usual]
            words += [f"delay {each.delay.text}"] * bool(each.delay)
            words += [f"weight {each.weight.text}"] * (each.weight.text != "1") + quirks_of(each)
            words += [f"while {each.opener.source} fires"] if each.opener else []
            sign = "-" if inhibits(each) else "+"
            lines.append(f"  {sign} {each.role} from {each.source}: {', '.join(words)}")
    return ["".join(x if x.isprintable() else " " for x in line) for line in lines]


def _amount(circuit: Circuit, expression: Expression) -> str:
    """Return a setting's value by default, or its text if it has none."""
    if not set(expression.names) <= circuit.defaults.keys():
        return expression.text
    return f"{float(expression(circuit.defaults)):g}"
