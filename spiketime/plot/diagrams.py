"""Drawing a circuit.

The gates stand in a row. Vetoes arch above it and required pathways below, each through a box
with its delay. Lines rise and fall only beside gates, and boxes lie only between them, so no line
ever crosses a box. Lengths are inches at full size.
"""

from __future__ import annotations

import graphlib
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from spiketime.network.circuit import NERVE, OUT, Circuit, Gate, Pathway
from spiketime.network.summary import convergence_of, quirks_of, size_of
from spiketime.plot.look import BLACK, BLUE, GREEN, RED, axes_or_current, new_figure, style

_PITCH = 0.13
_CHARACTER = 0.066
_LINE = 0.135
_GATE_HEIGHT = 0.42
_FONT_PT = 8
_COLOURS = {"veto": RED, "require": BLUE, "input": BLACK, "opener": GREEN}
_LABEL_CHARACTERS = 22


@dataclass
class _Arch:
    source: int  # places in the row; the nerve's is 0
    target: int
    role: str
    label: str
    lane: int = 0  # above the row if positive

    @property
    def span(self) -> tuple[int, int]:
        """Its ends, counting a gate as 2i and the taps after it as 2i + 1."""
        ends = (2 * self.source + 1, 2 * self.target)
        return min(ends), max(ends)

    @property
    def returns(self) -> bool:
        return self.source >= self.target


class _Layout:
    def __init__(self, circuit: Circuit) -> None:
        self.row = row = _row(circuit)
        self.labels = [_gate_label(circuit, name) for name in row]
        self.arches: list[_Arch] = []
        self.in_line: dict[int, str] = {}  # the label of an input from the place just before
        for place, name in enumerate(row[1:], start=1):
            gate = circuit.gates[name]
            for each in (*gate.inputs, *gate.pathways):
                label = _pathway_label(circuit, gate, each)
                source = row.index(each.source)
                if each.role == "input" and source == place - 1 and place not in self.in_line:
                    self.in_line[place] = label
                else:
                    self.arches.append(_Arch(source, place, each.role, label))
                if each.opener:
                    label = f"opens {each.role}\nfor {each.opener.window.text}"
                    self.arches.append(_Arch(row.index(each.opener.source), place, "opener", label))
        self._assign_lanes()
        self.lane_height = 0.16 + _LINE * _tallest(arch.label for arch in self.arches)
        in_the_row = _tallest([*self.labels, *self.in_line.values()])
        self.gate_height = max(_GATE_HEIGHT, 0.12 + _LINE * in_the_row)

        # Along the row, each place has: incoming boxes, the gate, returning boxes, taps.
        self.gate = []
        self.taps = []
        self.boxes_in = []
        self.boxes_back = []
        x = 0.0
        for place, label in enumerate(self.labels):
            ending = [arch for arch in self.arches if arch.target == place]
            leaving = [arch for arch in self.arches if arch.source == place]
            boxes = [a.label for a in ending if not a.returns] + [self.in_line.get(place, "")]
            width = _widest(boxes) + 0.3 if place else 0
            self.boxes_in.append(x + width / 2)
            x += width
            width = max(_widest([label]) + 0.12, _PITCH * (len(ending) + 1))
            self.gate.append((x, x + width))
            x += width
            width = _widest(a.label for a in leaving if a.returns) + 0.05
            self.boxes_back.append(x + width / 2)
            x += width
            self.taps.append((x, x + _PITCH * (len(leaving) + 1)))
            x = self.taps[-1][1]
        self.width = x + 0.75
        lanes = [0] + [arch.lane for arch in self.arches]
        margin = max(0.27, self.lane_height / 2, self.gate_height / 2 + 0.03)
        self.limits = (self.y(min(lanes)) - margin, self.y(max(lanes)) + margin)

    def y(self, lane: int) -> float:
        return lane * self.lane_height + (self.gate_height / 2 - 0.03) * int(np.sign(lane))

    def ends(self, arch: _Arch) -> tuple[float, float]:
        """Return where an arch leaves the row and where it lands; outer arches enclose inner."""
        side = [other for other in self.arches if (other.lane > 0) == (arch.lane > 0)]

        def spread(group: list[_Arch], zone: tuple[float, float], sign: int) -> float:
            # Arches that run to the right of the zone use its right-hand part.
            group.sort(key=lambda a: sign * (-1 if a.returns else 1) * (100 - abs(a.lane)))
            slot = next(i for i, other in enumerate(group) if other is arch) + 1
            return zone[0] + (zone[1] - zone[0]) * slot / (len(group) + 1)

        return (
            spread([a for a in side if a.source == arch.source], self.taps[arch.source], 1),
            spread([a for a in side if a.target == arch.target], self.gate[arch.target], -1),
        )

    def _assign_lanes(self) -> None:
        for arch in sorted(self.arches, key=lambda each: each.span[1] - each.span[0]):
            low, high = arch.span
            taken = {a.lane for a in self.arches if a.span[0] <= high and low <= a.span[1]}
            step = 1 if arch.role == "veto" else -1
            while arch.lane in taken:
                arch.lane += step


def diagram(circuit: Circuit, ax: Axes | None = None) -> Axes:
    """Draw a circuit. Vetoes end in a bar and are orange; required pathways are blue arrows."""
    ax = axes_or_current(ax)
    layout = _Layout(circuit)
    ax.set(xlim=(-0.05, layout.width), ylim=layout.limits, aspect="equal")
    ax.set_axis_off()
    room = np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size) / ax.figure.dpi
    scale = min(1.2, room[0] / layout.width, room[1] / (layout.limits[1] - layout.limits[0]))
    text: dict[str, Any] = {
        "ha": "center",
        "va": "center",
        "fontsize": _FONT_PT * scale,
        "parse_math": False,
    }

    def tip(x: float, y: float, marker: str, color: str) -> None:
        ax.plot(x, y, marker=marker, color=color, markersize=6 * scale, markeredgewidth=0)

    def box_at(x: float, y: float, label: str, color: str) -> None:
        if label:
            frame = {"boxstyle": "square,pad=0.35", "fc": "white", "ec": color, "lw": scale}
            ax.text(x, y, label, bbox=frame, **text)

    for place, name in enumerate(layout.row):
        left, right = layout.gate[place]
        ax.text((left + right) / 2, 0, layout.labels[place], **text)
        if place:
            corner = (left, -layout.gate_height / 2)
            box = "round,pad=0,rounding_size=0.12"
            ax.add_patch(
                FancyBboxPatch(corner, right - left, layout.gate_height, box, fc="0.93", lw=scale)
            )
        leaving = [layout.ends(arch)[0] for arch in layout.arches if arch.source == place]
        end = max([right, *leaving])
        following = layout.row[place + 1] if place + 1 < len(layout.row) else None
        if place + 1 in layout.in_line:
            end = layout.gate[place + 1][0] - 0.045
            tip(end, 0, ">", BLACK)
            box_at(layout.boxes_in[place + 1], 0, layout.in_line[place + 1], BLACK)
        elif name == OUT and not following:
            end = layout.width - 0.6
            tip(end, 0, ">", BLACK)
            ax.text(end + 0.3, 0, "count", **text)
        ax.plot([right, end], [0, 0], color=BLACK, linewidth=scale)

    for arch in layout.arches:
        (start, stop) = layout.ends(arch)
        y = layout.y(arch.lane)
        color = _COLOURS[arch.role]
        landing = (layout.gate_height / 2 + 0.045) * (1 if arch.lane > 0 else -1)
        ax.plot([start, start, stop, stop], [0, y, y, landing], color=color, linewidth=scale)
        ax.plot(start, 0, "o", color=BLACK, markersize=3 * scale)
        if arch.role == "veto":
            ax.plot([stop - 0.035, stop + 0.035], [landing] * 2, color=color, linewidth=2 * scale)
        else:
            tip(stop, landing, "o" if arch.role == "opener" else "^", color)
        x = layout.boxes_back[arch.source] if arch.returns else layout.boxes_in[arch.target]
        box_at(x, y, arch.label, color)
    return ax


def circuit_figure(circuit: Circuit) -> Figure:
    """Draw a circuit under its name, in a figure of the size that it needs."""
    layout = _Layout(circuit)
    with style():
        figure = new_figure(layout.limits[1] - layout.limits[0] + 0.8, max(3.2, layout.width + 0.2))
        inch = 1 / figure.get_figheight()  # the key goes below, and the name above
        ax = figure.add_subplot(position=(0, 0.2 * inch, 1, 1 - 0.75 * inch))
        diagram(circuit, ax)
        figure.suptitle(circuit.name)
        key = "bar: veto    arrow: required    box: delay"
        if circuit.is_network:
            key = "black: input    bar: veto    blue arrow: required    box: sources and delay"
        figure.supxlabel(key, fontsize=7, color="0.35")
    return figure


def _row(circuit: Circuit) -> list[str]:
    """Order the gates so that as little as possible runs backwards."""
    gates = circuit.gates
    inputs = {name: [NERVE] for name in gates}
    links = [(name, each) for name, gate in gates.items() for each in gate.afferents]
    for name, pathway in sorted(links, key=lambda x: (x[1].role != "input", x[0] != OUT)):
        inputs[name].append(pathway.source)
        try:
            graphlib.TopologicalSorter(inputs).prepare()
        except graphlib.CycleError:
            inputs[name].pop()
    row = list(graphlib.TopologicalSorter(inputs).static_order())
    feeds_others = any(OUT in sources for sources in inputs.values())
    return row if feeds_others else sorted(row, key=lambda name: name == OUT)


def _gate_label(circuit: Circuit, name: str) -> str:
    if name == NERVE:
        return name
    gate = circuit.gates[name]
    required = sum(pathway.role == "require" for pathway in gate.pathways)
    lines = [name]
    if gate.neuron:
        lines.append(f"({gate.neuron.name})")
    elif required > 1:
        lines.append(f"{gate.at_least} of {required}")
    return "\n".join(lines + [size_of(circuit, name)] * circuit.is_network)


def _pathway_label(circuit: Circuit, gate: Gate, pathway: Pathway) -> str:
    lines = convergence_of(circuit, gate, pathway)
    if pathway.delay or not (circuit.is_network or pathway.role == "input"):
        lines.append(pathway.delay.text)
    if circuit.is_network and pathway.weight.text != "1":
        lines.append(f"weight {pathway.weight.text}")
    lines.append(", ".join(quirks_of(pathway)))
    if circuit.is_network:
        lines = [part for line in lines for part in textwrap.wrap(line, _LABEL_CHARACTERS)]
    return "\n".join(filter(None, lines))


def _tallest(labels: Iterable[str]) -> int:
    return max((label.count("\n") + 1 for label in labels), default=1)


def _widest(labels: Iterable[str]) -> float:
    lines = [line for label in labels for line in label.splitlines()]
    return max((len(line) * _CHARACTER + 0.14 for line in lines), default=0)
